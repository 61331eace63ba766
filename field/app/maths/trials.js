// Sizes a trial within the server's bounds, which are counted in the whole rotor's permissible unbalance.

/**
 * @typedef {{mass_kg?: number, service_rpm?: number, grade?: number}} Rotor
 * @typedef {{name: string, radius_mm?: number}} Plane
 * @typedef {{unit: number, first: number, most: number}} Limits In grams.
 */

const USUAL_GRADE = 6.3, GRAVITY = 9.80665, LOW_SPEED_RPM = 500;
const AIMED_AT = [1.15, 3.5], HEAVIEST = 10, LARGER = 1.4;

/** @param {number} rpm */
const angularSpeed = (rpm) => (rpm * Math.PI) / 30;

/** @param {number} grams */
const weighed = (grams) => Number(grams.toPrecision(2));

/**
 * @param {Rotor} rotor
 * @param {Plane} plane
 * @param {number | undefined} rpm The fastest speed that the trial is run at.
 * @returns {Limits | null} Null where the job does not say enough.
 */
export function trialLimits({ mass_kg: mass, service_rpm: service, grade }, { radius_mm: radius }, rpm) {
  if (!mass || !radius || !rpm) return null;
  const unit = (1000 * (grade ?? USUAL_GRADE) * mass) / (angularSpeed(rpm) * radius);
  const fastest = Math.max(rpm, service ?? 0);
  const byRule = fastest < LOW_SPEED_RPM
    ? (1e5 * GRAVITY * mass) / (radius * angularSpeed(fastest) ** 2)
    : (3e8 * mass) / (radius * fastest ** 2);
  const first = weighed(Math.min(Math.max(byRule, AIMED_AT[0] * unit), AIMED_AT[1] * unit));
  return { unit, first, most: HEAVIEST * unit };
}

/**
 * Return the mass to repeat a weak trial with, or null if there is to be no heavier one.
 * @param {number[]} tried The masses of the plane's weak trials.
 * @param {number} share How much the last one changed the vibration.
 * @param {Limits | null} limits
 * @param {number} room What the plane's cap leaves.
 * @returns {number | null}
 */
export function enlargedTrial(tried, share, limits, room) {
  const heaviest = Math.max(...tried);
  const provesNothing = limits !== null && heaviest < Math.max(0.9 * limits.unit, limits.first / 2);
  if (heaviest >= LARGER * Math.min(...tried) && !provesNothing) return null;
  const least = limits && (provesNothing || share < 0.05) ? limits.first : 0;
  const wanted = Math.max(heaviest * (share >= 0.2 ? 2 : 3), least);
  const mass = Math.min(weighed(Math.min(wanted, 0.95 * (limits?.most ?? Infinity))), room);
  return mass >= LARGER * heaviest ? mass : null;
}

/**
 * Say what a trial pulls, or that its size cannot be checked.
 * @param {number} grams
 * @param {Rotor} rotor
 * @param {Plane} plane
 * @param {number | undefined} rpm
 */
export function pullWords(grams, rotor, plane, rpm) {
  if (!rotor.mass_kg || !plane.radius_mm || !rpm) {
    return "Whether its size is safe cannot be checked without the rotor's mass, the speed and the radius.";
  }
  const newtons = grams * plane.radius_mm * 1e-6 * angularSpeed(rpm) ** 2;
  const percent = weighed((100 * newtons) / (GRAVITY * rotor.mass_kg));
  return `It pulls ${Number(newtons.toPrecision(3))} N at ${Math.round(rpm)} rpm, ${percent} % of the rotor's weight.`;
}
