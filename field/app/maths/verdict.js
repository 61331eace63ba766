// The last run against the rotor's tolerance.
/** @import {Verdict} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
import { chanceWithin } from "./chances.js";
import { abs, addEach, conj, dot, minusEach, square } from "./complex.js";
import { apply, columnsOf, gainsOf, quadratic } from "./matrices.js";
import { last, least, number, present, sum } from "./numbers.js";
import { moved, permissible } from "./tolerance.js";

const CONFIDENT = 0.9; // a pass or a fail is called from this chance on
const RESOLVED = 0.15; // an instrument that shows a steady vector resolves it at least this well

/** @typedef {{verdict: Verdict, within: boolean}} Judgement `within`: the best estimate is within the tolerance. */

/** @type {(message: string) => Judgement} */
export const unjudged = (message) => ({ verdict: { status: "unverified", message, planes: [] }, within: false });

/**
 * Return the unbalance that is left at each place where the rotor is judged, and its variance.
 * @param {Analysis} analysis
 * @param {import("./tolerance.js").Places} places
 * @param {number[]} importance
 */
function residuals({ problem, estimate, regression }, places, importance) {
  const [gross, errors] = [last(problem.gross), last(problem.statedErrors)];
  const gains = gainsOf(estimate.coefficients, importance);
  const residual = apply(gains, last(problem.readings));
  const variances = estimate.rows.map(({ covariance }, row) => {
    const floor = Math.min(regression.floors[row], RESOLVED * Math.max(...gross));
    const ofCoefficients = covariance.slice(1).map((entries) => entries.slice(1));
    const ofReading = (regression.reading * gross[row]) ** 2 + floor ** 2 + errors[row] ** 2;
    return ofReading + quadratic(ofCoefficients, residual.map(conj));
  });
  const { weights } = estimate;
  const shared = minusEach(estimate.sharedError(addEach(weights, residual)), estimate.sharedError(weights));
  const gainsAtPlaces = columnsOf(columnsOf(gains).map((ofRow) => moved(places, ofRow)));
  return moved(places, residual).map((left, place) => ({
    size: abs(left),
    allowed: places.allowed[place],
    variance:
      sum(gainsAtPlaces[place].map((gain, row) => square(gain) * variances[row])) +
      square(dot(gainsAtPlaces[place], shared)),
  }));
}

/** @param {Analysis} analysis Return why nothing can be said of the last run, if so. */
function doubtOf(analysis) {
  const { problem, prior, suspects, offSpeed } = analysis;
  const crossed = suspects.some(
    ({ code, run }) => code === "sensors_swapped" && (run ?? problem.last) === problem.last,
  );
  if (crossed || analysis.doubtsItsRecord || offSpeed.length) return "The runs are in doubt.";
  const unproven = prior.otherQuantity && !problem.weights.flat().some(abs);
  return unproven ? "The stored coefficients were measured in another unit. A trial run must bear them out." : "";
}

/**
 * Return the points' importance for each verdict. Conditions at one speed, such as hot and cold, each get their own.
 * @param {import("./problem.js").Problem} problem
 */
function importances({ rows, rowSpeeds, speeds, importance, phased }) {
  const names = [...new Set(rows.map((row) => row.condition))];
  const firsts = names.map((name) => rows.findIndex((row) => row.condition === name));
  const stated = present(firsts.map((row) => (speeds.some((run) => run[row]) ? rowSpeeds[row] : null)));
  const shared = stated.some((one, at) => stated.slice(at + 1).some((other) => Math.abs(one / other - 1) <= 0.02));
  if (!shared || !phased) return [importance];
  return names.map((name) => importance.map((each, row) => (rows[row].condition === name ? each : 0)));
}

/** @typedef {ReturnType<typeof residuals>} Residuals */
/** @type {(left: Residuals) => boolean} */
const isWithin = (left) => left.every(({ size, allowed }) => size <= allowed);
/** @type {(left: Residuals) => number} */
const chanceOf = (left) => left.reduce((all, each) => all * chanceWithin(each.size, each.variance, each.allowed), 1);

/** @type {(analysis: Analysis) => Judgement} */
export function judge(analysis) {
  const { problem } = analysis;
  const places = permissible(problem);
  if (!places) {
    return unjudged("A verdict needs the rotor's mass, speed, grade and radii; for an overhung one, its geometry too.");
  }
  if (doubtOf(analysis)) return unjudged(doubtOf(analysis));
  const apart = importances(problem);
  if (apart.length > 1 && apart[0].filter(Boolean).length < problem.planes.length) {
    return unjudged("No condition by itself has as many points as there are planes.");
  }
  const inEach = apart.map((importance) => residuals(analysis, places, importance));
  const left = least(inEach, (each) => Number(isWithin(each)) + chanceOf(each)) ?? [];
  const [within, chance] = [isWithin(left), chanceOf(left)];
  if (!within && !analysis.checked) return unjudged("The correction has not been checked by a run yet.");
  const sure = within ? chance >= CONFIDENT : chance <= 1 - CONFIDENT;
  const doubt = `, but the chance that it is truly within is ${number(100 * chance, 1)} %`;
  const figures = left.map(({ size, allowed }) => ({ residual_gmm: size, permissible_gmm: allowed }));
  const verdict = {
    status: sure ? (within ? "passed" : "failed") : "borderline",
    message: `The residual unbalance is ${within ? "within" : "above"} the tolerance${sure ? "" : doubt}.`,
    planes: places.atBearings ? [] : figures.map((each, plane) => ({ ...each, plane: problem.planes[plane].name })),
    bearings: places.atBearings ? figures.map((each, place) => ({ ...each, bearing: "AB"[place] })) : [],
  };
  return { verdict, within };
}
