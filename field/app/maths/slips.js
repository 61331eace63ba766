// The ways in which a reading is mistyped, and how much likelier a machine becomes once one is mended.
/** @import {Complex, Matrix, Reading} from "../types.js" */
/** @import {Problem} from "./problem.js" */
import { abs, add, addEach, minus, minusEach, norm } from "./complex.js";
import { apply, columnsOf, leastSquares } from "./matrices.js";
import { number, sum, upTo } from "./numbers.js";
import { baseRun, readingAt } from "./problem.js";
import { measureOf, velocities } from "./zones.js";

export const HIGH_MM_S = 20;
export const MEND_IT = "Compare it with the instrument. If it is wrong, correct the run; that takes no start.";

// The odds of each slip in one typed number, against none.
const DECIMAL_ODDS = 0.004;
const SWAP_ODDS = 0.002;

// What an ordinary machine is like, as in balancing/job/ordinary.py.
const LOG_SCALES = upTo(48).map((step) => -9 + step / 4);
const LOG_LIVELINESS = upTo(7).map((step) => -1.5 + step / 2);
const LEFT = 0.15;
const LINK = LOG_SCALES.map((found) =>
  LOG_SCALES.map((effect) => (1 + ((effect - found - Math.log(0.6)) / 0.9) ** 2 / 5) ** -3),
);

/** @typedef {{run: number, row: number, typed: Reading, meant: Reading, odds: number, factor: number}} Slip */

/** @param {string} text Return the numbers in which two neighbours among the leading digits have changed places. */
function swapped(text) {
  const places = upTo(text.length).filter((place) => /\d/.test(text[place]));
  const first = places.findIndex((place) => text[place] !== "0");
  const leading = places.slice(Math.max(0, first - 1)).slice(0, 3);
  return leading.slice(1).flatMap((other, index) => {
    const [digits, one] = [[...text], leading[index]];
    [digits[one], digits[other]] = [digits[other], digits[one]];
    return text[one] === text[other] ? [] : [Number(digits.join(""))];
  });
}

/**
 * Return what a reading may have been, unless someone has confirmed its run.
 * @type {(problem: Problem, run: number, row: number, swaps: boolean) => Slip[]}
 */
export function retypings(problem, run, row, swaps) {
  const typed = readingAt(problem.runs[run].readings, problem.rows[row]);
  if (!typed?.amplitude || problem.runs[run].confirmed) return [];
  const [size, phase] = [typed.amplitude, typed.phase_deg ?? 0];
  /** @type {(odds: number, amplitude: number, phase_deg?: number) => Slip} */
  const slip = (odds, amplitude, phase_deg = phase) => {
    return { run, row, typed, odds, meant: { ...typed, amplitude, phase_deg }, factor: amplitude / size };
  };
  const decimal = [0.1, 10].map((factor) => slip(DECIMAL_ODDS * factor ** 2, size * factor));
  if (!swaps) return decimal;
  const sizes = swapped(number(size, 6)).filter((each) => each && (each <= 0.85 * size || each >= 1.18 * size));
  const phases = swapped(Math.abs(phase).toFixed(1).padStart(5, "0"));
  return [
    ...decimal,
    ...sizes.map((each) => slip((SWAP_ODDS * each) / size, each)),
    ...phases
      .filter((each) => each <= 360 && Math.abs(each - Math.abs(phase)) > 10)
      .map((each) => slip(SWAP_ODDS, size, phase < 0 ? -each : each)),
  ];
}

/** @type {(problem: Problem, slip: Slip, readings: Matrix) => Matrix} */
export function mendedReadings(problem, { run, row, typed, meant }, readings) {
  const mended = readings.map((each) => [...each]);
  mended[run][row] = add(mended[run][row], minus(problem.vectorOf(meant, row), problem.vectorOf(typed, row)));
  return mended;
}

/** @type {(problem: Problem, slip: Slip) => Problem} */
export function mendedProblem(problem, { typed, meant }) {
  const mend = (/** @type {Reading} */ each) => (each === typed ? meant : each);
  return problem.withRuns(problem.runs.map((run) => ({ ...run, readings: run.readings.map(mend) })));
}

/** @type {(problem: Problem, slip: Slip) => string} It reads on from "It looks as if". */
export function causeOf(problem, { run, row, typed, meant }) {
  const where = `${problem.rows[row].name} in run ${problem.numbers[run]}`;
  const [what, was, would] =
    meant.amplitude === typed.amplitude
      ? ["phase", `${typed.phase_deg}°`, `${meant.phase_deg}°`]
      : ["amplitude", number(typed.amplitude, 4), number(meant.amplitude, 4)];
  return `the ${what} at ${where} was mistyped: ${was} does not fit the other runs, and ${would} would`;
}

/** @type {(problem: Problem, row: number, reading: Reading) => number} In mm/s RMS, or 0 if its unit does not tell. */
export const velocityOf = (problem, row, reading) =>
  velocities(reading, measureOf(problem.sheet.setup, problem.rows[row].point), problem.rowSpeeds[row]).once ?? 0;

/**
 * With more points than planes, score how much of the vibration as found the trials' effects can cancel.
 * @type {(found: Complex[], changes: Matrix, planes: number) => number}
 */
function logCurable(found, changes, planes) {
  const spare = found.length - planes;
  if (spare <= 0 || changes.length < planes || !found.some(abs)) return 0;
  const [effects, alike] = [columnsOf(changes), found.map(() => 1)];
  const share = norm(addEach(found, apply(effects, leastSquares(effects, found, alike)))) / norm(found);
  return Math.log(Math.exp(-spare * (2 * Math.log(LEFT) + 3 * Math.log1p((share / LEFT) ** 2 / 2))) + Math.exp(-1));
}

/**
 * Score the vibration as found and each trial's effect, over all the scales that they may have.
 * @type {(sizes: number[][], inQuestion: number) => number}
 */
function logDensity(sizes, inQuestion) {
  /** @type {(run: number[], logScale: number, liveliness: number) => number} Student's distribution. */
  const score = (run, logScale, liveliness) =>
    sum(
      run.map((size, row) => {
        const log = logScale + (row === inQuestion ? liveliness : 0);
        return -2 * log - 4 * Math.log1p((size ** 2 * Math.exp(-2 * log)) / 3);
      }),
    );
  const scores = sizes.map((run) => LOG_LIVELINESS.map((lively) => LOG_SCALES.map((log) => score(run, log, lively))));
  const tops = scores.map((run) => Math.max(...run.flat()));
  const byLiveliness = LOG_LIVELINESS.map((lively, place) => {
    const [found, ...trials] = scores.map((run, index) => run[place].map((each) => Math.exp(each - tops[index])));
    const joint = found.map((chance, at) =>
      trials.reduce((product, trial) => product * sum(trial.map((each, to) => each * LINK[at][to])), chance),
    );
    return Math.exp(-0.5 * (lively / 0.5) ** 2) * sum(joint);
  });
  return Math.log(sum(byLiveliness) + 1e-300) + sum(tops);
}

/**
 * Return the log of the factor by which mending a reading makes the first so many runs likelier.
 * @type {(problem: Problem, slip: Slip, count: number) => number}
 */
export function moreOrdinary(problem, slip, count) {
  if (slip.run >= count) return 0;
  /** @type {(readings: Matrix, reading: Reading) => number} */
  function score(readings, reading) {
    const trials = upTo(count).slice(1);
    const changes = trials.map((run) => minusEach(readings[run], readings[baseRun(problem.weights, run)]));
    const sizes = [readings[0], ...changes].map((run) => run.map((each) => abs(each) / problem.level));
    const tooHigh = Math.log(Math.max(velocityOf(problem, slip.row, reading) / HIGH_MM_S, 1)) / 0.6;
    return logDensity(sizes, slip.row) + logCurable(readings[0], changes, problem.planes.length) - tooHigh ** 2 / 2;
  }
  return score(mendedReadings(problem, slip, problem.readings), slip.meant) - score(problem.readings, slip.typed);
}
