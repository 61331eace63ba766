// A sheet as numbers in one convention: phase is a lag, angles run against rotation, and weights are unbalances.
/** @import {Complex, Maybe, Point, Reading, Run, Sheet, Weight} from "../types.js" */
import { abs, angle, conj, minus, scale, total, vector, ZERO } from "./complex.js";
import { ledgerOf } from "./ledger.js";
import { Mounting } from "./mounting.js";
import { least, present, sum } from "./numbers.js";
import { amplitudeFactor, measureOf } from "./zones.js";

/** @typedef {{point: Point, condition: string | null, name: string}} Row One point that counts, in one condition. */

/** @param {number[]} speeds Return the middle of those that most agree on; of equal groups, the earliest. */
function usualSpeed(speeds) {
  const groups = speeds.map((speed) => speeds.filter((each) => Math.abs(each / speed - 1) <= 0.02));
  const alike = (least(groups, (each) => -each.length) ?? []).sort((one, other) => one - other);
  return alike.length ? (alike[(alike.length - 1) >> 1] + alike[alike.length >> 1]) / 2 : null;
}

/** @type {(readings: Reading[], row: Row) => Reading | undefined} */
export const readingAt = (readings, { point, condition }) =>
  readings.find((each) => each.point === point.name && (each.condition ?? null) === condition);

/** A sheet's sound runs. Readings are in the setup's unit, with runout taken out; tables of them are runs by rows. */
export class Problem {
  /** @param {Sheet} sheet Its runs are in their true order. */
  constructor(sheet) {
    const { setup } = sheet;
    this.sheet = sheet;
    this.rotor = sheet.rotor ?? {};
    this.planes = sheet.planes;
    this.ledger = ledgerOf(sheet);
    this.runs = sheet.runs.filter((run) => !run.void);
    this.numbers = this.runs.map((run) => sheet.runs.indexOf(run) + 1);
    this.last = this.runs.length - 1;

    const all = this.runs.flatMap((run) => run.readings);
    const conditions = [...new Set(all.map((each) => each.condition ?? null))];
    const points = setup.points.filter((point) => point.importance !== 0);
    /** @type {Row[]} */
    this.rows = (conditions.length ? conditions : [null]).flatMap((condition) =>
      points.map((point) => ({ point, condition, name: condition ? `${point.name} (${condition})` : point.name })),
    );
    this.importance = this.rows.map(({ point }) => point.importance ?? 1);
    this.phased = all.every((each) => each.phase_deg != null);

    const stated = [...this.runs.flatMap((run) => run.weights), ...(sheet.coefficients ?? [])];
    this.radii = this.planes.map(
      (plane) => plane.radius_mm ?? stated.find((each) => each.plane === plane.name)?.radius_mm,
    );
    this.levers = this.radii.map((radius) => radius ?? 1);
    this.weights = this.runs.map((run) => this.net(run.weights));

    const given = this.runs.map((run) => this.rows.map((row) => readingAt(run.readings, row)));
    this.speeds = given.map((readings, run) => readings.map((each) => each?.rpm ?? this.runs[run].rpm));
    this.rowSpeeds = this.rows.map(
      (_, row) => usualSpeed(present(this.speeds.map((each) => each[row]))) ?? this.rotor.service_rpm,
    );
    this.speedGaps = this.speeds.map((speeds) =>
      speeds.map((speed, row) => (speed ? Math.abs(speed / (this.rowSpeeds[row] ?? speed) - 1) : 0)),
    );
    const factors = this.rows.map(({ point }, row) =>
      amplitudeFactor(measureOf(setup, point), measureOf(setup), this.rowSpeeds[row]),
    );
    this.comparable = factors.every(Boolean);
    this.complete = given.every((readings) => readings.every(Boolean));
    this.scales = factors.map((factor) => factor ?? 1);
    this.runout = this.rows.map((row, index) => this.vectorOf(this.runoutAt(row, conditions), index));
    this.readings = given.map((each) => each.map((one, row) => minus(this.vectorOf(one, row), this.runout[row])));
    this.gross = given.map((each) => each.map((one, row) => (one?.amplitude ?? 0) * this.scales[row]));
    this.statedErrors = given.map((each) => each.map((one, row) => (one?.uncertainty ?? 0) * this.scales[row]));
    /** The largest reading as found. */
    this.level = Math.max(0, ...(this.readings[0] ?? []).map(abs)) || Math.max(0, ...this.gross.flat()) || 1;
    this.limits = this.rows.map(({ point }, row) => (point.limit ?? Infinity) * this.scales[row]);
  }

  /** The speed that the rotor is balanced for: its service speed, or else the fastest measured. */
  get rpm() {
    return this.rotor.service_rpm ?? (Math.max(0, ...present(this.rowSpeeds)) || null);
  }

  /** @param {number} plane */
  mounting(plane) {
    return new Mounting(this.planes[plane], this.radii[plane], this.ledger);
  }

  /** @param {Complex} value Turn a reading between the setup's convention and the inner one. */
  phase(value) {
    return this.sheet.setup.phase === "lag" ? value : conj(value);
  }

  /** @param {Complex} value The same for a weight. */
  mirror(value) {
    return this.sheet.setup.weight_angles === "against_rotation" ? value : conj(value);
  }

  /**
   * @param {Maybe<Reading>} reading
   * @param {number} row
   */
  vectorOf(reading, row) {
    return reading ? scale(this.phase(vector(reading.amplitude, reading.phase_deg ?? 0)), this.scales[row]) : ZERO;
  }

  /**
   * A point's runout holds in every condition, unless it is given for each.
   * @param {Row} row
   * @param {(string | null)[]} conditions
   */
  runoutAt(row, conditions) {
    const own = (this.sheet.runout ?? []).filter((each) => each.point === row.point.name);
    return readingAt(own, row) ?? own.find((each) => !each.condition || !conditions.includes(each.condition));
  }

  /**
   * Return each plane's unbalances.
   * @param {Weight[]} weights
   * @returns {Complex[][]}
   */
  unbalances(weights) {
    return this.planes.map(({ name }, plane) =>
      weights
        .filter((each) => each.plane === name)
        .map(({ mass_g, angle_deg, radius_mm }) => {
          const lever = (this.radii[plane] && radius_mm) || this.levers[plane];
          return this.mirror(vector(mass_g * lever, angle_deg));
        }),
    );
  }

  /** @param {Weight[]} weights Return what they add up to on each plane. */
  net(weights) {
    return this.unbalances(weights).map((each) => (abs(total(each)) > 1e-9 * sum(each.map(abs)) ? total(each) : ZERO));
  }

  /** @param {Weight[]} weights Return the weight in each plane that errors of fitting go by. */
  handled(weights) {
    // A hole leaves only the mass to err.
    const share = (/** @type {number} */ plane) => (this.planes[plane].holes ? 0.5 : 1);
    return this.unbalances(weights).map((each, plane) =>
      Math.max(abs(total(each)), share(plane) * Math.hypot(...each.map(abs))),
    );
  }

  /** @param {Complex[]} net Return it as grams at each plane's radius, in the setup's convention. */
  inGrams(net) {
    return net.map((each, plane) => this.mirror(scale(each, 1 / this.levers[plane])));
  }

  /** @param {Complex[]} net Return each plane's weight as one piece. */
  asWeights(net) {
    return this.inGrams(net)
      .map((grams, plane) => this.mounting(plane).weight({ mass_g: abs(grams), angle_deg: angle(grams) }))
      .filter((each) => each.mass_g);
  }

  /** @param {Run[]} runs Return the same job with these in place of its sound runs. */
  withRuns(runs) {
    const all = this.sheet.runs.map((run) => runs[this.runs.indexOf(run)] ?? run);
    return new Problem({ ...this.sheet, runs: all });
  }
}

/**
 * Return the earlier run from which a run differs in the fewest planes; of equal ones, the earliest.
 * @type {(weights: Complex[][], run: number) => number}
 */
export function baseRun(weights, run) {
  const differing = weights
    .slice(0, run)
    .map((on) => on.filter((each, plane) => abs(minus(each, weights[run][plane]))));
  return differing.indexOf(least(differing, (planes) => planes.length));
}
