// Chooses the total weights by least squares, within the planes' caps, and refuses where the runs support none.
/** @import {Complex, Finding, Matrix} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
/** @import {Problem} from "./problem.js" */
import { abs, addEach, conj, dot, minus, minusEach, norm, scale, square } from "./complex.js";
import { codesOf } from "./diagnosis.js";
import { without } from "./ledger.js";
import { apply, beside, columnsOf, directionsOf, leastSquares } from "./matrices.js";
import { OTHER_RESPONSE } from "./mistakes.js";
import { number, sum, upTo } from "./numbers.js";
import { ABSURD_SHARE } from "./questions.js";

const DEPENDENT = 0.2; // Darlow's limit on a plane's own share of its effect
const SINGULAR = 0.02;
const SLACK = 1e-6;
const MOST_SWEEPS = 20_000;

/**
 * @typedef {object} Choice
 * @property {Complex[] | null} total Null: the runs support no answer, and the last finding says why.
 * @property {number} risk The error that one check in ten will show, relative to the vibration as found.
 * @property {Complex[] | null} fallback Where the planes act much alike, the total without the weaker one.
 * @property {boolean} capped
 * @property {Finding[]} findings
 */

/**
 * Set each plane in turn to its best weight within its cap, until none moves. That finds the least sum of squares.
 * @param {Matrix} coefficients
 * @param {Complex[]} vibration
 * @param {number[]} importance
 * @param {Complex[]} start
 * @param {number[]} caps
 */
function withinCaps(coefficients, vibration, importance, start, caps) {
  const columns = columnsOf(coefficients);
  const weighed = columns.map((column) => column.map((each, row) => scale(conj(each), importance[row] ** 2)));
  const weights = [...start];
  for (const _ of upTo(MOST_SWEEPS)) {
    const before = [...weights];
    for (const plane of upTo(weights.length)) {
      const left = addEach(vibration, apply(coefficients, weights));
      const best = minus(weights[plane], scale(dot(weighed[plane], left), 1 / dot(weighed[plane], columns[plane])[0]));
      weights[plane] = scale(best, Math.min(1, caps[plane] / abs(best)));
    }
    if (norm(minusEach(weights, before)) <= 1e-11 * norm(weights)) break;
  }
  return weights;
}

/** @param {Problem} problem Return what may come off each capped plane, and what the other older pieces leave of it. */
function roomIn(problem) {
  const mountings = problem.planes.map((_, plane) => problem.mounting(plane));
  const loose = mountings.flatMap((each) => (each.cap < Infinity ? each.loose(each.ledger) : []));
  const grams = mountings.map((each) => Math.max(each.roomBeside(without(each.ledger, loose)), 1e-6 * each.cap));
  return { loose: problem.net(loose), room: grams.map((each, plane) => each * problem.levers[plane]) };
}

/** @param {Analysis} analysis Return the share of each plane's effect that no stronger plane has too (Darlow 1982). */
function independence({ problem, estimate }) {
  const columns = columnsOf(estimate.coefficients).map((column, plane) =>
    column.map((each, row) => scale(each, problem.importance[row] * problem.levers[plane])),
  );
  const strongestFirst = [...columns].sort((one, other) => norm(other) - norm(one));
  return columns.map((column, plane) => {
    const own = norm(beside(column, directionsOf(strongestFirst.slice(0, strongestFirst.indexOf(column)))));
    const variances = estimate.rows.map(
      (row, at) => abs(row.covariance[plane + 1][plane + 1]) * problem.importance[at] ** 2,
    );
    const buried = own / problem.levers[plane] < Math.sqrt(sum(variances) / variances.length);
    return { share: own / norm(column) || 0, buried };
  });
}

/** @type {(analysis: Analysis, total: Complex[]) => Finding[]} The reasons for which there is no answer. */
function refusals(analysis, total) {
  const { problem, prior, kinds } = analysis;
  const tried = columnsOf(problem.weights).map((column) => Math.max(...column.map(abs)));
  const codes = codesOf(analysis.story);
  const rescaled =
    codes.includes("coefficients_changed") || (codes.includes(OTHER_RESPONSE) && kinds.includes("check"));
  if (rescaled && Math.max(...total.map(abs)) > 3 * Math.max(...tried)) {
    const message = "The weights did far less than they should have. Scaling them up from that would be a guess.";
    return [{ code: "implausible_correction", message }];
  }
  const inflated = !prior.belief && total.some((each, plane) => abs(each) > 3 * tried[plane]);
  if (
    independence(analysis).some(({ share, buried }) => share < SINGULAR || (share <= DEPENDENT && buried && inflated))
  ) {
    const message =
      "The sensors cannot tell the planes apart, so weights for all of them would be guesswork. " +
      "Balance with fewer planes, choose planes further apart, or put a sensor on each bearing.";
    return [{ code: "singular", message }];
  }
  const most = problem.rotor.mass_kg ? 1000 * problem.rotor.mass_kg * ABSURD_SHARE : 1e7;
  const message =
    "The runs call for a weight that no such rotor can need. " +
    "Check the units of the masses, and whether this vibration is unbalance at all.";
  return problem.inGrams(total).some((each) => abs(each) > most) ? [{ code: "implausible_correction", message }] : [];
}

/** @type {(analysis: Analysis, total: Complex[]) => Finding[]} */
function cautions(analysis, total) {
  const { problem, prior } = analysis;
  const shares = independence(analysis);
  return problem.planes.flatMap(({ name }, plane) => {
    const growth = abs(total[plane]) / Math.max(...problem.weights.map((on) => abs(on[plane])));
    const alike =
      `Plane ${name} does almost nothing that the other cannot do: only ${number(100 * shares[plane].share, 1)} % ` +
      "of its effect is its own. That makes the weights larger and less sure.";
    const large =
      `The correction in plane ${name} is ${number(growth, 1)} times the heaviest weight tried there. ` +
      "A small error in the readings becomes a large one in it: fit it so that it can come off again.";
    return [
      ...(shares[plane].share <= DEPENDENT ? [{ code: "dependent_planes", message: alike }] : []),
      ...(!prior.belief && growth > 5 ? [{ code: "large_correction", message: large }] : []),
    ];
  });
}

/** @type {(analysis: Analysis, planes: number[]) => {total: Complex[], capped: boolean}} Use only these planes. */
function bestIn({ problem, estimate }, planes) {
  const all = roomIn(problem);
  const loose = all.loose.map((each, plane) => scale(each, Number(planes.includes(plane))));
  const room = planes.map((plane) => all.room[plane]);
  const coefficients = estimate.coefficients.map((row) => planes.map((plane) => row[plane]));
  const bare = estimate.predict(loose.map((each) => scale(each, -1)));
  const free = leastSquares(coefficients, bare, problem.importance);
  const capped = free.some((each, place) => square(each) > (room[place] * (1 + SLACK)) ** 2);
  const weights = capped ? withinCaps(coefficients, bare, problem.importance, free, room) : free;
  return { total: loose.map((each, plane) => minus(weights[planes.indexOf(plane)] ?? [0, 0], each)), capped };
}

/** @type {(analysis: Analysis) => Complex[] | null} */
function withoutDependentPlanes(analysis) {
  const shares = independence(analysis);
  const kept = upTo(shares.length).filter((plane) => shares[plane].share > DEPENDENT);
  return kept.length && kept.length < shares.length ? bestIn(analysis, kept).total : null;
}

/**
 * Choose for a job whose coefficients are all known.
 * @type {(analysis: Analysis) => Choice}
 */
export function choose(analysis) {
  const { problem, estimate } = analysis;
  const { total, capped } = bestIn(analysis, upTo(problem.planes.length));
  const variance = analysis.roughness * Math.max(...estimate.variance(total));
  const refused = refusals(analysis, total);
  const findings = refused.length ? refused : cautions(analysis, total);
  return {
    total: refused.length ? null : total,
    risk: Math.sqrt(Math.log(10) * variance) / problem.level,
    fallback: refused.some(({ code }) => code !== "singular") ? null : withoutDependentPlanes(analysis),
    capped,
    findings,
  };
}
