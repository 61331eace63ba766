// What is known before a job's own runs: coefficients that are given with it, or those that the server prepared.
/** @import {AtSpeed, Coefficient, Complex, Finding, Matrix, PriorBundle, Spreads} from "../types.js" */
/** @import {Problem} from "./problem.js" */
import { abs, add, angle, conj, over, scale, square, times, vector, ZERO } from "./complex.js";
import { columnsOf, matrixOf } from "./matrices.js";
import { least, number, sum } from "./numbers.js";

export const ANY_TURN = 1; // the spread of a common factor from which its angle counts as unknown
export const SPEED_WARNING = 0.02;
export const SAME_SPEED = 0.05;

const GIVEN_SPREAD = 0.1;
const SHARED_SPREAD = 0.15;
const BY_BEARING = 0.4;

/** @type {Spreads} */
const USUAL_SPREADS = { reading: 0.04, jobs: 0, width: 1.2 };

/** @typedef {{mean: Matrix, covariance: Matrix[]}} Belief Of each row's coefficients. */

/**
 * @typedef {object} Prior
 * @property {Belief | null} belief
 * @property {Spreads} spreads
 * @property {string} source
 * @property {string} origin
 * @property {Finding[]} findings
 * @property {number} common The spread of a factor that all the coefficients share.
 * @property {number} stray The chance that the tach stands elsewhere than they assume.
 * @property {boolean} borrowed They were not measured on this machine at this speed.
 * @property {string} unturned Why their common angle is unknown, if it is.
 * @property {boolean} otherQuantity
 * @property {number[]} floors Each row's error however small its reading is.
 */

/** @returns {Prior} */
export const nothingKnown = (spreads = USUAL_SPREADS) => ({
  belief: null,
  spreads,
  source: "runs",
  origin: "",
  findings: [],
  common: 0,
  stray: 0,
  borrowed: true,
  unturned: "",
  otherQuantity: false,
  floors: [],
});

/** @param {Matrix} mean Return the variance that a relative spread of 1 gives each coefficient. */
function scatter(mean) {
  const usual = columnsOf(mean).map((column) => sum(column.map(square)) / mean.length);
  return mean.map((row) => row.map((each, plane) => (1 - SHARED_SPREAD) * square(each) + SHARED_SPREAD * usual[plane]));
}

/**
 * Return a belief about coefficients that may differ from these by a further spread.
 * @param {Belief} belief
 * @param {number} spread
 * @param {number} byBearing The share of it that moves all of one point's coefficients alike.
 * @returns {Belief}
 */
export function widened({ mean, covariance }, spread, byBearing = 0) {
  const sizes = scatter(mean);
  /** @type {(row: number, one: number, other: number) => Complex} */
  const blur = (row, one, other) =>
    add(
      scale(times(mean[row][one], conj(mean[row][other])), byBearing),
      one === other ? [(1 - byBearing) * sizes[row][one], 0] : ZERO,
    );
  return {
    mean,
    covariance: covariance.map((matrix, row) =>
      matrixOf(matrix.length, (one, other) => add(matrix[one][other], scale(blur(row, one, other), spread ** 2))),
    ),
  };
}

/** @type {(belief: Belief, factor: Complex) => Belief} */
export const scaled = ({ mean, covariance }, factor) => ({
  mean: mean.map((row) => row.map((each) => times(each, factor))),
  covariance: covariance.map((matrix) => matrix.map((row) => row.map((each) => scale(each, square(factor))))),
});

/**
 * Return the prior of a sheet that brings its own coefficients, or null if it lacks some.
 * @type {(problem: Problem, known: Prior, coefficients?: Coefficient[]) => Prior | null}
 */
export function givenPrior(problem, known, coefficients = problem.sheet.coefficients ?? []) {
  const stated = problem.sheet.coefficients_common_spread;
  const entries = problem.rows.map(({ point, condition }, row) =>
    problem.planes.flatMap(({ name }, plane) =>
      coefficients
        .filter((each) => each.point === point.name && each.plane === name && (each.condition ?? null) === condition)
        .map((each) => {
          const factor = problem.scales[row] / (each.radius_mm ?? problem.levers[plane]);
          const value = problem.phase(vector(factor * each.amplitude_per_g, each.phase_deg));
          return { value, error: factor * (each.uncertainty_per_g ?? 0) };
        }),
    ),
  );
  if (entries.some((row) => row.length < problem.planes.length)) return null;
  const mean = entries.map((row) => row.map((each) => each.value));
  const covariance = scatter(mean).map((sizes, row) =>
    matrixOf(sizes.length, (one, other) => {
      const { error } = entries[row][one];
      const variance = error ? Math.max(error ** 2, 1e-8 * sizes[one]) : GIVEN_SPREAD ** 2 * sizes[one];
      return [one === other ? Math.max(variance, 1e-80) : 0, 0];
    }),
  );
  const common = stated ?? (coefficients.every((each) => each.uncertainty_per_g) ? 0 : GIVEN_SPREAD);
  const unturned = common >= ANY_TURN ? "The given coefficients may all be turned by any angle." : "";
  return {
    ...nothingKnown(known.spreads),
    belief: { mean, covariance },
    source: "given",
    origin: "Given with the job.",
    common: unturned ? 2 * GIVEN_SPREAD : Math.max(common, 1e-4),
    unturned,
    floors: known.floors,
  };
}

/**
 * Return what lies between the two steps on either side of a speed, or null if nothing is carried there.
 * @type {(steps: AtSpeed[], rpm: number) => (AtSpeed & {factor: Complex}) | null}
 */
function stepAt(steps, rpm) {
  const index = steps.findIndex((each) => each.rpm >= rpm);
  const [low, high] = [steps[index - 1], steps[index]];
  if (!low?.factor || !high?.factor) return null;
  const share = Math.log(rpm / low.rpm) / Math.log(high.rpm / low.rpm);
  const ratio = over(high.factor, low.factor);
  const turn = ((angle(ratio) + 180) % 360) - 180;
  return {
    rpm,
    factor: times(low.factor, vector(abs(ratio) ** share, turn * share)),
    common_spread: low.common_spread + share * (high.common_spread - low.common_spread),
    shape_spread: low.shape_spread + share * (high.shape_spread - low.shape_spread),
    from_rpm: (share < 0.5 ? low : high).from_rpm,
  };
}

/** @type {(bundle: PriorBundle, known: Prior) => Prior & {belief: Belief}} */
const asPrepared = (bundle, known) => ({
  ...known,
  belief: { mean: bundle.mean, covariance: bundle.covariance },
  source: bundle.source,
  origin: bundle.origin,
  findings: bundle.findings,
  common: bundle.common_spread,
  stray: bundle.stray,
  borrowed: bundle.borrowed,
  unturned: bundle.unturned,
  otherQuantity: bundle.other_quantity,
  floors: bundle.floors,
});

/** @type {(bundle: PriorBundle, rpm: number, known: Prior) => Prior | null} */
function carried(bundle, rpm, known) {
  const step = stepAt(bundle.by_speed, rpm);
  if (!step) return null;
  const prior = asPrepared(bundle, known);
  const gap = Math.abs(Math.log(rpm / step.from_rpm));
  const message =
    `The nearest stored coefficients were measured at ${number(step.from_rpm, 1)} rpm. Carried to this job's speed, ` +
    `they are uncertain by about ${number(100 * step.common_spread, 2)} % more, and hold only if no resonance lies ` +
    "between. At their own speed the shot is surer.";
  return {
    ...prior,
    belief: scaled(widened(prior.belief, step.shape_spread, BY_BEARING), step.factor),
    common: step.common_spread,
    borrowed: prior.borrowed || gap > SAME_SPEED,
    findings: [...prior.findings, ...(gap > SPEED_WARNING ? [{ code: "coefficients_speed_differs", message }] : [])],
  };
}

/**
 * Return the prior for a job's speed, from those that the server prepared for its rotor and setup.
 * @type {(problem: Problem, bundles: PriorBundle[], spreads?: Spreads) => Prior}
 */
export function preparedPrior(problem, bundles, spreads) {
  const known = nothingKnown(spreads);
  const speeds = new Map(problem.rows.map((row, index) => [row.condition, problem.rowSpeeds[index] ?? 0]));
  const gapOf = (/** @type {PriorBundle} */ { conditions }) =>
    Math.max(...conditions.map(({ name, rpm }) => Math.abs(Math.log((speeds.get(name) ?? 0) / (rpm ?? 1)))));
  const names = JSON.stringify([...speeds.keys()]);
  const alike = bundles.filter(({ conditions }) => JSON.stringify(conditions.map((each) => each.name)) === names);
  const bundle = least(alike, gapOf);
  if (!bundle) return known;
  const near = gapOf(bundle) <= SPEED_WARNING ? asPrepared(bundle, known) : null;
  const stored = bundle.conditions.map((each) => number(each.rpm ?? 0, 1)).join(" and ");
  const message =
    `Coefficients are stored for ${stored} rpm. They are not carried to this job's speed: it is too far, ` +
    "or a resonance may lie between. Make trial runs, or balance at the stored speed.";
  const unused = problem.weights.flat().some(abs) ? [] : [{ code: "coefficients_not_used", message }];
  return carried(bundle, problem.rowSpeeds[0] ?? 0, known) ?? near ?? { ...known, findings: unused };
}
