// Judges the trial runs that were made, each by what it really changed.
/** @import {Complex} from "../types.js" */
/** @import {Problem} from "./problem.js" */
/** @import {Analysis} from "./analysis.js" */
import { abs, angle, conj, minus, minusEach, norm, scale, square, times } from "./complex.js";
import { beside, columnsOf, directionsOf } from "./matrices.js";
import { between, least, sum, upTo } from "./numbers.js";
import { baseRun } from "./problem.js";

export const LARGER = 1.4; // a trial counts as enlarged from this factor on

const CLEAR = 2; // times the noise

/**
 * What a run's weights did, at the point where that shows most clearly.
 * @typedef {object} Trial
 * @property {number} run
 * @property {Complex[]} change Of the weights, from the earlier run that is most like it.
 * @property {number[]} planes
 * @property {number} share The change of the vector, relative to the vibration before.
 * @property {number} clarity The same, relative to the noise.
 * @property {boolean} strong It changed some point by 30 % or 30°.
 * @property {boolean} enlarged A lighter one in the same planes was weak too.
 */

/** @param {Trial} trial Whether its effect is lost in the noise. */
export const isUseless = (trial) => trial.clarity < (trial.enlarged ? CLEAR : 1);

/** @type {(analysis: Analysis, run: number) => Trial} */
function trialOf({ problem, story: { account }, regression: { variance } }, run) {
  const base = baseRun(account.weights, run);
  const change = minusEach(account.weights[run], account.weights[base]);
  const points = account.readings[base].map((before, row) => {
    const [after, size] = [account.readings[run][row], Math.max(abs(before), 1e-9 * problem.level)];
    const clarity = abs(minus(after, before)) / Math.sqrt(variance[base][row] + variance[run][row]);
    const [growth, turn] = [Math.abs(abs(after) / size - 1), between(angle(times(after, conj(before))), 0)];
    const strong = (growth >= 0.3 - 1e-9 || turn >= 30 - 1e-9) && clarity > CLEAR;
    return { clarity, strong, share: abs(minus(after, before)) / size };
  });
  const planes = upTo(change.length).filter((plane) => abs(change[plane]));
  const strong = points.some((each) => each.strong);
  return { ...least(points, (each) => -each.clarity), run, change, planes, strong, enlarged: false };
}

/** @param {Complex[][]} changes Return them with each plane's largest as 1. */
function evened(changes) {
  const sizes = columnsOf(changes).map((column) => Math.max(...column.map(abs)) || 1);
  return changes.map((change) => change.map((each, plane) => scale(each, 1 / sizes[plane])));
}

/**
 * Return the heaviest trial of each plane, or set of planes, that nothing stronger stands in for.
 * @type {(analysis: Analysis) => Trial[]}
 */
export function weakTrials(analysis) {
  const { problem, prior, kinds } = analysis;
  const later = upTo(problem.runs.length).slice(1);
  const made = later.map((run) => trialOf(analysis, run)).filter((each) => each.planes.length);
  if (kinds.includes("check") || prior.belief || !made.length) return [];
  const changes = evened(made.map((each) => each.change));
  const shown = directionsOf(changes.filter((_, index) => made[index].strong));
  const weak = made.filter((_, index) => norm(beside(changes[index], shown)) > 0.03 * norm(changes[index]));
  const size = (/** @type {Trial} */ trial) => sum(problem.inGrams(trial.change).map(abs));
  return [...new Set(weak.map((each) => `${each.planes}`))].sort().map((planes) => {
    const group = weak.filter((each) => `${each.planes}` === planes);
    const heaviest = least(group.reverse(), (each) => -size(each));
    return { ...heaviest, enlarged: size(heaviest) >= LARGER * Math.min(...group.map(size)) };
  });
}

/**
 * Return the planes whose effect the job's own runs have not told apart from the others'.
 * @param {Analysis} analysis
 */
export function untriedPlanes({ problem, spoiled }) {
  const kept = problem.weights.filter((_, run) => !spoiled.includes(run));
  const directions = kept.length ? directionsOf(evened(kept.map((on) => minusEach(on, kept[0])))) : [];
  const reached = problem.planes.map((_, plane) =>
    Number(sum(directions.map((each) => square(each[plane]))).toFixed(6)),
  );
  return upTo(reached.length)
    .filter((plane) => reached[plane] < 0.999)
    .sort((one, other) => reached[one] - reached[other]);
}

/**
 * Return the plane whose trial best settles coefficients that are too rough for a shot; or null if none would help.
 * @type {(analysis: Analysis, total: Complex[]) => number | null}
 */
export function settlingPlane(analysis, total) {
  const { prior, estimate, kinds } = analysis;
  if (kinds.includes("check") || !(["machine", "type"].includes(prior.source) || prior.unturned)) return null;
  const errorIn = (/** @type {number} */ plane) =>
    Math.sqrt(
      sum(estimate.rows.map((row) => abs(row.covariance[plane + 1][plane + 1]) + square(row.shared[plane + 1]))),
    );
  const sizes = columnsOf(estimate.coefficients).map(norm);
  const rough = untriedPlanes(analysis).filter((plane) => errorIn(plane) > 3 * prior.spreads.reading * sizes[plane]);
  // A trial tells most in the plane that the correction leans on most.
  return least(rough, (plane) => -errorIn(plane) * abs(total[plane])) ?? null;
}

/**
 * Whether all weights so far were one pair, scaled and turned, but for how they were placed.
 * Such runs tell the two planes apart only in name.
 * @param {Problem} problem
 */
export function keepsToOnePair({ weights, planes }) {
  const changes = weights.map((on) => minusEach(on, weights[0])).filter(norm);
  if (planes.length !== 2 || changes.length < 2 || !changes[0].every(abs)) return false;
  const sizes = columnsOf(changes).map((column) => Math.max(...column.map(abs)));
  const [first, ...later] = changes.map((change) => change.map((each, plane) => scale(each, 1 / sizes[plane])));
  const strays = later.map((each) => norm(beside(each, directionsOf([first]))) / norm(each));
  return strays.some((each) => each > 1e-4) && strays.every((each) => each <= 0.06);
}
