// Questions typed numbers that no spare run can test, since any such number would go straight into the weights.
/** @import {Finding, Weight} from "../types.js" */
/** @import {Problem} from "./problem.js" */
import { abs, equal, minus, minusEach } from "./complex.js";
import { least, number, present, upTo } from "./numbers.js";
import { baseRun } from "./problem.js";
import { causeOf, HIGH_MM_S, MEND_IT, moreOrdinary, retypings, velocityOf } from "./slips.js";
import { HEAVIEST_TRIAL, permissibleUnbalance, trialLimits, USUAL_GRADE } from "./tolerance.js";

export const ABSURD_SHARE = 0.1; // of the rotor's mass
export const IF_RIGHT = "If it is right, confirm the run.";

const ABSURD_TOLERANCES = 300;
const FAR_HEAVIER = 4; // than the advised trial
const OUT_OF_LINE = 2.5; // times all the other amplitudes at its point

/**
 * Whether a weight is far more than a rotor of this mass could carry at its speed.
 * @type {(problem: Problem, weight: Weight) => boolean}
 */
export function isImpossible(problem, weight) {
  const { mass_kg: mass, grade } = problem.rotor;
  if (!mass) return false;
  const radius = weight.radius_mm ?? problem.radii[problem.planes.findIndex((each) => each.name === weight.plane)];
  const rpm = Math.max(0, ...present(problem.rowSpeeds));
  const heavy = Math.abs(weight.mass_g) > 1000 * mass * ABSURD_SHARE;
  if (!radius || !rpm) return heavy;
  const unit = permissibleUnbalance(Math.max(grade ?? 0, USUAL_GRADE), mass, rpm) / radius;
  return Math.abs(weight.mass_g) / unit > (heavy ? HEAVIEST_TRIAL : ABSURD_TOLERANCES);
}

/** @type {(problem: Problem) => Finding[]} */
const impossibleWeights = (problem) =>
  problem.runs.flatMap(({ weights }, index) =>
    weights
      .filter((each) => isImpossible(problem, each))
      .map(({ plane, mass_g }) => {
        const run = problem.numbers[index];
        const message =
          `Run ${run} lists ${number(mass_g)} g in plane ${plane}, which a rotor of ${problem.rotor.mass_kg} kg ` +
          "cannot have run with. Correct the run.";
        return { code: "weight_impossible", message, plane, run };
      }),
  );

/**
 * Return the heaviest change of weight in the first so many runs, as grams in this plane.
 * @type {(problem: Problem, plane: number, count: number) => number}
 */
export function heaviestTried({ weights, radii, levers }, plane, count) {
  const changes = weights.slice(0, count).map((on) => minusEach(on, weights[0]));
  const comparable = changes.flatMap((on) => on.filter((_, other) => !radii[other] === !radii[plane]));
  return Math.max(...comparable.map(abs)) / levers[plane];
}

/**
 * Question a plane's only trial mass if it is about ten times the advised one, or a tenth of it.
 * @type {(problem: Problem, plane: number) => Finding | null}
 */
function oddTrial(problem, plane) {
  const { weights, readings } = problem;
  const masses = weights.map((on) => abs(minus(on[plane], weights[0][plane])) / problem.levers[plane]);
  const [runs, mass] = [upTo(masses.length).filter((run) => masses[run]), Math.max(...masses)];
  if (!runs.length || runs.some((run) => mass - masses[run] > 1e-6 * mass || problem.runs[run].confirmed)) return null;
  const limits = trialLimits(problem, plane);
  const advised = limits?.advised ?? heaviestTried(problem, plane, runs[0]);
  if (!advised) return null;
  const ratio = mass / advised;
  const power = 10 ** Math.round(Math.log10(ratio));
  const effect = Math.max(...minusEach(readings[runs[0]], readings[baseRun(weights, runs[0])]).map(abs));
  const tenfold = power > 1 && ratio / power >= 0.8 && ratio / power <= 1.25;
  // Someone who follows the published rule has not slipped.
  const tooHeavy =
    limits && ratio >= FAR_HEAVIER && mass > HEAVIEST_TRIAL * limits.unit && Math.abs(mass / limits.byRule - 1) > 0.1;
  const tooLight = limits && ratio <= 1 / 8 && effect >= 0.3 * problem.level;
  if (!(tenfold || tooHeavy || tooLight)) return null;
  const [run, { name }] = [problem.numbers[runs[0]], problem.planes[plane]];
  const message =
    `Run ${run} lists ${number(mass)} g in plane ${name}, where about ${number(advised, 2)} g was advised. ` +
    `Weigh it again. If it was mistyped, correct the run; that takes no start. ${IF_RIGHT}`;
  return { code: "weight_mistyped", message, plane: name, run };
}

/** @type {(problem: Problem, row: number) => import("./slips.js").Slip[]} */
const outOfLine = (problem, row) =>
  problem.gross.flatMap((amplitudes, run) => {
    const others = problem.gross.filter((_, other) => other !== run).map((each) => each[row]);
    const high = amplitudes[row] > OUT_OF_LINE * Math.max(...others);
    const low = OUT_OF_LINE * amplitudes[row] < Math.min(...others);
    return high || low ? retypings(problem, run, row, false).filter((each) => each.factor < 1 === high) : [];
  });

/**
 * Find an amplitude whose tenth, or tenfold, makes an ordinary machine of a freak one.
 * @type {(problem: Problem) => Finding | null}
 */
function oddReading(problem) {
  const { weights, rows } = problem;
  const count = weights.length;
  const repeated = weights.some((on, run) => weights.slice(0, run).some((other) => equal(on, other)));
  if (count < 2 || count > problem.planes.length + 1 || repeated) return null;
  // Any two readings of one point are a machine's, unless one is beyond belief.
  const weighed = rows
    .flatMap((_, row) => outOfLine(problem, row))
    .filter((slip) => rows.length > 1 || count > 2 || velocityOf(problem, slip.row, slip.typed) > HIGH_MM_S)
    .map((slip) => {
      const sure = slip.factor > 1 ? 10 : 1.5; // a lucky trial gives a low reading too
      return { slip, odds: Math.log(slip.odds / sure) + moreOrdinary(problem, slip, count) };
    });
  const best = least(weighed, (each) => -each.odds);
  if (!(best?.odds > 0)) return null;
  const message = `It looks as if ${causeOf(problem, best.slip)}. ${MEND_IT} ${IF_RIGHT}`;
  return { code: "reading_mistyped", message, run: problem.numbers[best.slip.run] };
}

/**
 * Return the first thing that must be asked about a job, if there is any.
 * @param {Problem} problem
 * @param {boolean} hasPrior
 * @returns {Finding | undefined}
 */
export function questionAbout(problem, hasPrior) {
  const odd = hasPrior ? [] : problem.planes.map((_, plane) => oddTrial(problem, plane));
  const reading = !hasPrior && problem.phased && oddReading(problem);
  return present([...impossibleWeights(problem), ...odd, reading])[0];
}
