// The reasons for which someone must look at the machine, or at the record, before the next start.
/** @import {Complex, Finding} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
/** @import {Problem} from "./problem.js" */
import { abs, equal, minus } from "./complex.js";
import { codesOf } from "./diagnosis.js";
import { samePieces } from "./ledger.js";
import { MOVED_MARK, OTHER_RESPONSE } from "./mistakes.js";
import { last, number, present } from "./numbers.js";
import { IF_RIGHT } from "./questions.js";
import { HIGH_MM_S } from "./slips.js";
import { moved, permissible, pullOf } from "./tolerance.js";
import { worstLevel } from "./zones.js";

export const TO_GO_ON = "To balance it all the same, confirm the run.";

const MISFITTED = ["angles_mirrored", "weights_missing", "weight_opposite", "planes_swapped", "old_weight_left_on"];
const CURED = "The later runs show that this was put right.";
const WILD_MM_S = 100;
const MANY_TOLERANCES = 100;
const DIFFERS = 0.295; // of the smaller reading: 30 %, however it was rounded

/** @typedef {{message: string, confirm_run?: number | null}} Stop */

/** @type {(analysis: Analysis) => Finding[]} */
export function findingsOf({ problem, story, rivals }) {
  const settled = !rivals.length && story.noticed !== problem.last;
  return [...[...story.mistakes].reverse(), ...rivals].map(({ code, run, cause, remedy }) => {
    const cured = settled && MISFITTED.includes(code) && run !== problem.last;
    return {
      code,
      message: `${rivals.length ? "It may be that" : "It looks as if"} ${cause}. ${cured ? CURED : remedy}`,
      run: run === null ? null : problem.numbers[run],
    };
  });
}

/** @type {(analysis: Analysis) => Stop | null} */
function surprise({ problem, prior, story, rivals, suspects }) {
  // A cause is settled once a later run has gone as the likeliest account predicted.
  const pressing = suspects.filter((each) => each.run === problem.last || story.noticed === problem.last);
  const harmless = prior.borrowed ? [MOVED_MARK, OTHER_RESPONSE] : [MOVED_MARK];
  if (!pressing.length || (!rivals.length && pressing.every((each) => harmless.includes(each.code)))) return null;
  if (rivals.length) {
    return {
      message: "The last run was not as predicted, and more than one cause fits. Check each before the next start.",
    };
  }
  const { code, run, cause, remedy } = last(pressing);
  if (run !== null && ["reading_mistyped", "weight_mistyped"].includes(code)) {
    return { message: `It looks as if ${cause}. ${remedy} ${IF_RIGHT}`, confirm_run: problem.numbers[run] };
  }
  return { message: `The last run was not as predicted. It looks as if ${cause}. ${remedy}` };
}

/** @type {(analysis: Analysis) => Stop | null} The last run differs by 30 % from the one before with its weights. */
function unrepeated({ problem, story }) {
  const { weights, readings, level, numbers } = problem;
  const earlier = weights
    .slice(0, -1)
    .map((each) => equal(each, last(weights)))
    .lastIndexOf(true);
  const asListed = (/** @type {number} */ run) => equal(story.account.weights[run], weights[run]);
  // A run that puts misfitted weights right is meant to differ.
  if (earlier < 0 || (!asListed(earlier) && asListed(problem.last))) return null;
  const differs = readings[earlier].some((one, row) => {
    const other = last(readings)[row];
    const smaller = Math.max(Math.min(abs(one), abs(other)), 0.01 * level);
    return abs(minus(one, other)) > Math.max(0.05 * level, DIFFERS * smaller);
  });
  const message =
    `Runs ${numbers[earlier]} and ${last(numbers)} list the same weights, yet differ by 30 % or more. Look for a ` +
    "mistyped reading, looseness, a sensor that moved, a resonance near this speed, and a machine still warming up.";
  return differs ? { message } : null;
}

/**
 * Return the gravest reason not to trust the runs as they stand.
 * @type {(analysis: Analysis) => Stop | null}
 */
export function doubtOfTheRuns(analysis) {
  const { problem, offSpeed, story } = analysis;
  if (offSpeed.length)
    return { message: `Run ${problem.numbers[last(offSpeed)]} was at another speed. Void it, and repeat it.` };
  const differs = unrepeated(analysis);
  if (differs && codesOf(story).every((code) => code === "does_not_repeat")) return differs;
  return surprise(analysis) ?? differs;
}

/**
 * Return why a job that reads well cannot be called done.
 * @type {(analysis: Analysis) => Stop | null}
 */
export function doubtOfTheRecord(analysis) {
  if (!analysis.doubtsItsRecord) return null;
  const { cause, remedy } = last(analysis.story.mistakes);
  return surprise(analysis) ?? { message: `It looks as if ${cause}. ${remedy}` };
}

/**
 * Return why balancing is not the first thing to do, until someone goes ahead with it all the same.
 * @type {(problem: Problem) => Stop | null}
 */
export function notUnbalance({ sheet, runs, numbers, rpm }) {
  if (runs.some((run) => run.confirmed || !samePieces(run.weights, runs[0].weights))) return null;
  const level = worstLevel(runs[0].readings, sheet, runs[0].rpm ?? rpm);
  const notFirstOrder =
    level?.beyondBalancing &&
    `Most of the vibration at ${level.point} is not 1X, so balancing will not cure it. ` +
      "Look at the spectrum for misalignment, looseness or bearing damage.";
  const reason = sheet.inspect_first || notFirstOrder;
  return reason ? { message: `${reason} ${TO_GO_ON}`, confirm_run: numbers[0] } : null;
}

const CHECK_IT = "check its decimal point and unit, and look for damage.";

/**
 * The worst 1X velocity of a job's only run, unless someone has confirmed that run.
 * @param {Problem} problem
 */
function loneLevel(problem) {
  const [run, ...others] = problem.runs;
  if (others.length || run.confirmed) return null;
  const firstOrder = run.readings.map((each) => ({ ...each, overall_rms: null, velocity_mm_s: null }));
  return worstLevel(firstOrder, problem.sheet, problem.rpm)?.velocity ?? 0;
}

/** @param {number} worst */
const reads = (worst) =>
  `The run reads ${number(worst)} mm/s RMS, which is ${worst > WILD_MM_S ? "hardly possible" : "very high"}.`;

/**
 * The trial's size does not rest on the run, so the job goes on.
 * @type {(problem: Problem) => Finding[]}
 */
export function doubtBeforeATrial(problem) {
  const worst = loneLevel(problem) ?? 0;
  const message = `${reads(worst)} Before the next start, ${CHECK_IT}`;
  return worst > WILD_MM_S ? [{ code: "unusually_high", message, run: problem.numbers[0] }] : [];
}

/**
 * Doubt a shot that rests on one unusually high run. One that `stops` must be confirmed before any weight is fitted.
 * @type {(problem: Problem, total: Complex[]) => (Finding & {stops: boolean}) | null}
 */
export function doubtOfALoneRun(problem, total) {
  const worst = loneLevel(problem);
  if (worst === null) return null;
  const places = permissible(problem);
  const excess = places ? Math.max(...moved(places, total).map((each, at) => abs(each) / places.allowed[at])) : 0;
  if (worst <= HIGH_MM_S && excess <= MANY_TOLERANCES) return null;
  const stops = worst > WILD_MM_S || (worst > HIGH_MM_S && heavyPulls(problem, total).length > 0);
  const message = present([
    worst > HIGH_MM_S ? reads(worst) : `The correction is ${number(excess, 2)} times the tolerance.`,
    `The weights rest on this one run: ${CHECK_IT}`,
    stops && `If it was mistyped, correct the run. ${IF_RIGHT}`,
  ]).join(" ");
  return { code: "unusually_high", message, run: problem.numbers[0], stops };
}

/**
 * Warn of each correction that pulls more than the rotor weighs, at the fastest speed that it will see.
 * @type {(problem: Problem, total: Complex[]) => Finding[]}
 */
export function heavyPulls(problem, total) {
  const rpm = Math.max(0, ...present([problem.rotor.service_rpm, ...problem.rowSpeeds]));
  return problem.planes.flatMap(({ name }, plane) => {
    const pull = pullOf(problem, abs(total[plane]), rpm);
    const message =
      `Warning: the correction in plane ${name} pulls more than the rotor weighs: ${pull.words}. In the wrong place, ` +
      "or if it flies off, it can wreck the machine. Check the readings and the zero mark, and stand clear.";
    return problem.radii[plane] && pull.share > 1 ? [{ code: "heavy_correction", message }] : [];
  });
}
