// The one regression behind every procedure: V = V0 + A·W, row by row, as in balancing/job/regression.py.
/** @import {Complex, Matrix} from "../types.js" */
/** @import {Belief, Prior} from "./priors.js" */
/** @import {Problem} from "./problem.js" */
import { abs, add, addEach, conj, dot, minus, minusEach, ONE, scale, square, times, total, ZERO } from "./complex.js";
import { apply, columnsOf, invert, matrixOf, quadratic } from "./matrices.js";
import { sum, upTo } from "./numbers.js";

const STEP_SPREAD = 0.5; // of a change that no weight explains, relative to the vibration as found
const SPEED_SENSITIVITY = 3;

/**
 * One version of what happened in a job: as recorded, or as a mistake would have it.
 * @typedef {object} Account
 * @property {Matrix} weights
 * @property {Matrix} readings
 * @property {Belief | null} prior
 * @property {number} common The spread of the factor that the prior's coefficients share.
 * @property {number[]} steps The runs before which the machine changed by itself.
 * @property {number[][] | null} variance Of the readings, where they are not as recorded.
 */

/**
 * The unknowns of a row are the first run's vibration, the coefficients, and any steps.
 * @typedef {{mean: Complex[], covariance: Matrix, shared: Complex[], known: boolean[]}} Unknowns
 * @typedef {Unknowns & {misfit: number}} RowFit
 */

/**
 * @typedef {object} Fit
 * @property {Account} account
 * @property {Matrix} design Runs by unknowns.
 * @property {RowFit[]} rows
 * @property {number} misfit χ².
 * @property {number} logVolume
 * @property {boolean} determined
 * @property {{value: Complex, variance: number}} factor What the runs say of the prior's common factor.
 */

/** What is known of a machine: its vibration with some weights on, and its coefficients. */
export class Estimate {
  /**
   * @param {Complex[]} weights
   * @param {Unknowns[]} rows Of the vibration, and then the coefficients.
   */
  constructor(weights, rows) {
    this.weights = weights;
    this.rows = rows;
    this.coefficients = rows.map(({ mean }) => mean.slice(1));
  }

  /**
   * Return the estimate for the machine as it stood in a run.
   * @param {Fit} fit
   * @param {number} run
   */
  static at({ account, design, rows }, run) {
    const weights = account.weights[run];
    const unit = matrixOf(design[0].length, (one, other) => (one === other ? ONE : ZERO));
    const change = [design[run], ...unit.slice(1, 1 + weights.length)];
    const changed = rows.map(({ mean, covariance, shared, known }) => ({
      mean: apply(change, mean),
      shared: apply(change, shared),
      known: known.slice(0, change.length),
      covariance: matrixOf(change.length, (one, other) => dot(change[one], apply(covariance, change[other].map(conj)))),
    }));
    return new Estimate(weights, changed);
  }

  get asFound() {
    return this.predict(this.weights.map(() => ZERO));
  }

  /** @param {Complex[]} weights */
  terms(weights) {
    return [ONE, ...minusEach(weights, this.weights)];
  }

  /** @param {Complex[]} weights */
  predict(weights) {
    return this.rows.map(({ mean }) => dot(mean, this.terms(weights)));
  }

  /** @param {Complex[]} weights Return the error that all rows make together, at its RMS size. */
  sharedError(weights) {
    return this.rows.map(({ shared }) => dot(shared, this.terms(weights)));
  }

  /** @param {Complex[]} weights */
  variance(weights) {
    const terms = this.terms(weights);
    return this.rows.map((row) => quadratic(row.covariance, terms.map(conj)) + square(dot(row.shared, terms)));
  }

  /**
   * Return the estimate made to pass through a run's readings.
   * @param {Complex[]} readings
   * @param {number[]} variance
   */
  through(readings, variance) {
    const rows = this.rows.map(({ mean, covariance, shared, known }, row) => ({
      known,
      mean: [readings[row], ...mean.slice(1)],
      shared: [ZERO, ...shared.slice(1)],
      covariance: matrixOf(mean.length, (one, other) =>
        one && other ? covariance[one][other] : [one || other ? 0 : variance[row], 0],
      ),
    }));
    return new Estimate(this.weights, rows);
  }
}

/** One row's equations, with its prior. */
class RowEquations {
  /**
   * @param {{design: Matrix, readings: Complex[], trust: number[]}} used Of the runs that take part.
   * @param {{precision: Matrix, expected: Complex[]}} prior
   */
  constructor({ design, readings, trust }, { precision, expected }) {
    this.design = design;
    this.readings = readings;
    this.trust = trust;
    this.prior = precision;
    this.expected = expected;
    const columns = columnsOf(design);
    this.weighed = columns.map((column) => column.map((each, run) => scale(conj(each), trust[run])));
    this.solved = invert(
      matrixOf(columns.length, (one, other) => add(precision[one][other], dot(this.weighed[one], columns[other]))),
    );
    this.effects = apply(design, expected);
    this.gaps = minusEach(readings, this.effects);
    this.yielding = this.pull(this.effects);
    /** What the prior's effects leave unexplained: only that tells of a factor that they share. */
    this.unexplained = minusEach(this.effects, apply(design, this.yielding)).map((each, run) =>
      scale(conj(each), trust[run]),
    );
  }

  /** @param {Complex[]} gaps Return how far the unknowns move for readings that are so far from what was expected. */
  pull(gaps) {
    return apply(this.solved.inverse, apply(this.weighed, gaps));
  }

  /**
   * @param {Complex} change Of the common factor.
   * @param {number} error Of that.
   * @returns {RowFit}
   */
  fitted(change, error) {
    const byFactor = minusEach(this.expected, this.yielding);
    const pulled = this.pull(this.gaps);
    const mean = addEach(this.expected, pulled).map((each, index) => add(each, times(change, byFactor[index])));
    const shift = pulled.map((each, index) => minus(each, times(change, this.yielding[index])));
    const left = minusEach(this.readings, apply(this.design, mean));
    return {
      mean,
      covariance: this.solved.inverse,
      known: this.solved.known,
      shared: byFactor.map((each) => scale(each, error)),
      misfit: sum(left.map((each, run) => this.trust[run] * square(each))) + quadratic(this.prior, shift),
    };
  }
}

/** Fits accounts of one job, each reading weighed by how precise it is. */
export class Regression {
  /**
   * @param {Problem} problem
   * @param {Prior} prior
   */
  constructor(problem, prior) {
    this.problem = problem;
    this.prior = prior;
    this.reading = prior.spreads.reading;
    this.fitting = 0.6 * this.reading;
    /** How many readings' worth of trust the spreads deserve. */
    this.certainty = Math.min(4 + prior.spreads.jobs / 4, 10);
    this.floors = problem.rows.map((_, row) => Math.max((this.reading / 4) * problem.level, prior.floors[row] ?? 0));
    this.stepVariance = (STEP_SPREAD * problem.level) ** 2;
    const { weights, readings } = problem;
    /** @type {Account} */
    this.recorded = { weights, readings, prior: prior.belief, common: prior.common, steps: [], variance: null };
    // Noise depends on what the weights do, so a first fit to the earliest runs finds that out.
    this.effects = problem.rows.map(() => problem.planes.map(() => 0));
    this.variance = this.runVariance();
    const fewest = prior.belief ? 1 : Math.min(problem.planes.length + 1, problem.runs.length);
    for (let count = fewest; count <= problem.runs.length; count++) {
      const { rows, determined } = this.fit(this.recorded, count);
      this.effects = rows.map(({ mean, known }) => mean.map((each, at) => (known[at] ? square(each) : 0)).slice(1));
      if (determined) break;
    }
    this.variance = this.runVariance();
  }

  /**
   * Return the variance of readings of this size, taken after fitting so much in each plane.
   * @param {number[]} amplitudes
   * @param {number[]} handled
   */
  noise(amplitudes, handled) {
    return amplitudes.map((amplitude, row) => {
      const byFitting = sum(handled.map((each, plane) => (this.fitting * each) ** 2 * this.effects[row][plane]));
      return (this.reading * amplitude) ** 2 + this.floors[row] ** 2 + byFitting;
    });
  }

  runVariance() {
    const { problem } = this;
    return problem.runs.map(({ weights }, run) =>
      this.noise(problem.gross[run], problem.handled(weights)).map((noise, row) => {
        const bySpeed = SPEED_SENSITIVITY * problem.speedGaps[run][row] * abs(problem.readings[run][row]);
        return noise + problem.statedErrors[run][row] ** 2 + bySpeed ** 2;
      }),
    );
  }

  /**
   * @param {Account} account
   * @param {number} row
   */
  priorOf({ prior, steps }, row) {
    const planes = this.problem.planes.length;
    const known = prior && invert(prior.covariance[row]).inverse;
    const precision = matrixOf(1 + planes + steps.length, (one, other) =>
      one > planes && one === other ? [1 / this.stepVariance, 0] : (known?.[one - 1]?.[other - 1] ?? ZERO),
    );
    return { precision, expected: precision.map((_, index) => prior?.mean[row][index - 1] ?? ZERO) };
  }

  /**
   * Fit the first so many runs, leaving some out.
   * @param {Account} account
   * @param {number[]} without
   * @returns {Fit}
   */
  fit(account, count = account.weights.length, without = []) {
    const { weights, steps, common } = account;
    const used = upTo(count).filter((run) => !without.includes(run));
    const design = weights.map((on, run) => [
      ONE,
      ...minusEach(on, weights[used[0]]),
      ...steps.map((step) => (run >= step ? ONE : ZERO)),
    ]);
    const equations = this.problem.rows.map((_, row) => {
      const readings = used.map((run) => account.readings[run][row]);
      const trust = used.map((run) => 1 / (account.variance ?? this.variance)[run][row]);
      return new RowEquations({ design: used.map((run) => design[run]), readings, trust }, this.priorOf(account, row));
    });

    // The fit is linear in the common factor, so one more unknown serves all rows.
    const free = Boolean(account.prior && common);
    const told = free ? Math.max(total(equations.map((each) => dot(each.unexplained, each.effects)))[0], 1e-30) : 0;
    const evidence = total(equations.map((each) => dot(each.unexplained, each.gaps)));
    const variance = free ? 1 / (told + common ** -2) : 0;
    const change = scale(evidence, variance);
    const rows = equations.map((each) => each.fitted(change, Math.sqrt(variance)));
    const volumes = equations.map((each) => each.solved.logDeterminant + steps.length * Math.log(this.stepVariance));
    return {
      account,
      design,
      rows,
      misfit: sum(rows.map((each) => each.misfit)) + (free ? square(change) / common ** 2 : 0),
      logVolume: sum(volumes) + Math.log1p(told * common ** 2),
      determined: rows.every(({ known }) => known.slice(1, 1 + weights[0].length).every(Boolean)),
      factor:
        told > 1e-6
          ? { value: add(ONE, scale(evidence, 1 / told)), variance: 1 / told + common ** 2 }
          : { value: ONE, variance: 1e30 },
    };
  }

  /**
   * Return how many more readings there are than a fit needs.
   * @param {Fit} fit
   */
  spareReadings({ rows, account }, count = this.problem.runs.length) {
    const planes = this.problem.planes.length;
    const known = sum(rows.map((row) => row.known.slice(0, 1 + planes).filter(Boolean).length));
    return Math.max(0, count * rows.length - known + (account.prior ? planes * rows.length : 0));
  }
}
