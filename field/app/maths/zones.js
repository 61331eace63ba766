// Units of vibration, and the zones that a velocity falls in.
/** @import {Maybe, Point, PointReading, Setup, Severity} from "../types.js" */

export const GRAVITY = 9.80665;

/** @type {Record<string, [number, number]>} Each unit's size in millimetres, per second to this power. */
const UNITS = {
  um: [0.001, 0],
  mil: [0.0254, 0],
  "mm/s": [1, 1],
  "in/s": [25.4, 1],
  "m/s2": [1000, 2],
  g: [1000 * GRAVITY, 2],
};
/** @type {Record<string, number>} */
const PER_PEAK = { rms: Math.SQRT1_2, peak: 1, peak_to_peak: 2 };
/** @type {Record<string, number[]>} ISO 20816-3, by group and support. */
const BOUNDARIES = {
  "1 rigid": [2.3, 4.5, 7.1],
  "1 flexible": [3.5, 7.1, 11],
  "2 rigid": [1.4, 2.8, 4.5],
  "2 flexible": [2.3, 4.5, 7.1],
};

/** @typedef {{unit: string, detection: string}} Measure */

/** @param {number} rpm */
export const angularSpeed = (rpm) => (rpm * Math.PI) / 30;

/** @type {(setup: Setup, point?: Partial<Point>) => Measure} */
export const measureOf = (setup, point = {}) => ({
  unit: point.unit ?? setup.unit,
  detection: point.detection ?? setup.detection,
});

/** @param {Measure} measure */
export const isDisplacement = ({ unit }) => UNITS[unit]?.[1] === 0;

/**
 * Return what a 1X amplitude is multiplied by to change its unit and detection, or null if that cannot be done.
 * @type {(source: Measure, target: Measure, rpm?: Maybe<number>) => number | null}
 */
export function amplitudeFactor(source, target, rpm) {
  const detection = PER_PEAK[target.detection] / PER_PEAK[source.detection];
  if (source.unit === target.unit) return detection;
  const [from, to] = [UNITS[source.unit], UNITS[target.unit]];
  if (!from || !to || (from[1] !== to[1] && !rpm)) return null;
  return ((detection * from[0]) / to[0]) * angularSpeed(rpm ?? 1) ** (to[1] - from[1]);
}

/**
 * Return a reading's broadband and 1X velocity in mm/s RMS, as far as each can be told.
 * Displacement is left out: it may be the shaft's, and the zones are the housing's.
 * @param {PointReading} reading
 * @param {Measure} measure
 * @param {Maybe<number>} rpm
 */
export function velocities(reading, measure, rpm) {
  const velocity = { unit: "mm/s", detection: "rms" };
  const overall = amplitudeFactor({ ...measure, detection: "rms" }, velocity);
  const factor = isDisplacement(measure) ? null : amplitudeFactor(measure, velocity, reading.rpm ?? rpm);
  const broadband = overall && reading.overall_rms != null ? reading.overall_rms * overall : reading.velocity_mm_s;
  const once = factor && reading.amplitude != null ? reading.amplitude * factor : null;
  return { broadband: broadband == null ? null : Math.max(broadband, once ?? 0), once };
}

/** @param {Maybe<Severity>} severity */
export const boundariesOf = (severity) =>
  severity?.boundaries_mm_s ?? BOUNDARIES[`${severity?.group ?? 2} ${severity?.support ?? "rigid"}`];

/** @type {(velocity: number, severity: Maybe<Severity>) => string} */
export const zoneOf = (velocity, severity) => "ABCD"[boundariesOf(severity).filter((each) => velocity > each).length];

/**
 * @typedef {object} Level
 * @property {string} point
 * @property {number} velocity In mm/s RMS.
 * @property {string} zone
 * @property {boolean} firstOrderOnly The true zone is then this one or worse.
 * @property {boolean} beyondBalancing It is in zone C or D mainly for what is not 1X.
 */

/**
 * Return the worst of the points that count, or null if no reading tells a velocity.
 * @param {PointReading[]} readings
 * @param {{setup?: Maybe<Setup>, severity?: Maybe<Severity>}} machine
 * @param {Maybe<number>} rpm
 * @returns {Level | null}
 */
export function worstLevel(readings, { setup, severity }, rpm) {
  const levels = readings.flatMap((reading) => {
    const point = setup?.points.find((each) => each.name === reading.point);
    const measure = setup ? measureOf(setup, point) : { unit: "other", detection: "rms" };
    const { broadband, once } = velocities(reading, measure, rpm);
    const velocity = broadband ?? once;
    if (velocity === null || point?.importance === 0) return [];
    const rest = Math.sqrt(velocity ** 2 - (once ?? velocity) ** 2);
    const beyondBalancing = zoneOf(rest, severity) >= "C" && rest > (once ?? 0);
    const zone = zoneOf(velocity, severity);
    return [{ point: reading.point, velocity, zone, firstOrderOnly: broadband === null, beyondBalancing }];
  });
  return levels.sort((one, other) => other.velocity - one.velocity)[0] ?? null;
}
