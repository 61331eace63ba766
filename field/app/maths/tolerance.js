// What a job allows: the grade's tolerance where it is judged, the target as a weight, and the size of a trial.
/** @import {Complex, Matrix, Maybe} from "../types.js" */
/** @import {Problem} from "./problem.js" */
import { abs, scale, total } from "./complex.js";
import { held, number, present } from "./numbers.js";
import { angularSpeed, GRAVITY } from "./zones.js";

export const USUAL_GRADE = 6.3;
// A trial's bounds, in units of the whole rotor's permissible unbalance.
export const FIRST_TRIAL = [1, 4];
export const HEAVIEST_TRIAL = 10;

const AIMED_AT = [1.15, 3.5];
const LOW_SPEED_RPM = 500;
const API_617_TOP_RPM = 25_000;

/**
 * Where a rotor is judged.
 * @typedef {object} Places
 * @property {number[]} allowed In g·mm.
 * @property {number[][]} transfer Places by planes: what each plane's unbalance amounts to at each place.
 * @property {boolean} atBearings Or else at the correction planes themselves.
 */

/** @type {(grade: number, mass: number, rpm: number) => number} In g·mm, after ISO 21940-11. */
export const permissibleUnbalance = (grade, mass, rpm) => ((1000 * grade) / angularSpeed(rpm)) * mass;

/** @type {(places: Places, unbalance: Complex[]) => Complex[]} */
export const moved = ({ transfer }, unbalance) =>
  transfer.map((shares) => total(unbalance.map((each, plane) => scale(each, shares[plane]))));

/** @type {(centre: number, span: number, isHeld: boolean) => number[]} */
function bearingShares(centre, span, isHeld) {
  const shares = [Math.abs(span - centre) / span, Math.abs(centre) / span];
  return isHeld ? shares.map((share) => held(share, 0.3, centre >= 0 && centre <= span ? 0.7 : 1.3)) : shares;
}

/**
 * That is so on an overhung rotor, and where two planes lie on one side of the centre of mass.
 * @type {(positions: number[] | null, centre: Maybe<number>, span: Maybe<number>) => boolean}
 */
function isJudgedAtBearings(positions, centre, span) {
  const end = span ?? Infinity;
  const [first, furthest] = positions ? [Math.min(...positions), Math.max(...positions)] : [NaN, NaN];
  if (centre == null) return furthest < 0 || first > end;
  return (
    centre < 0 || centre > end || (Boolean(span) && positions?.length === 2 && (centre < first || centre > furthest))
  );
}

/** @type {(problem: Problem, positions: number[] | null, isHeld: boolean) => number[]} */
function planeShares({ planes, rotor }, positions, isHeld) {
  const { cm_position_mm: centre, bearing_span_mm: span } = rotor;
  if (planes.length !== 2) return planes.map(() => 1 / planes.length);
  const shares = centre != null && span ? bearingShares(centre, span, isHeld) : [0.5, 0.5];
  const apart = positions ? positions[1] - positions[0] : 0;
  const factor = span && Math.abs(apart) > span ? span / Math.abs(apart) : 1;
  return (apart < 0 ? shares.reverse() : shares).map((share) => share * factor);
}

/**
 * Return where the rotor is judged, or null if the sheet does not say enough.
 * @param {Problem} problem
 * @returns {Places | null}
 */
export function permissible(problem) {
  const { rotor, planes, rpm } = problem;
  const { mass_kg: mass, cm_position_mm: centre, bearing_span_mm: span, grade, tolerance_rule: rule } = rotor;
  if (!mass || !rpm || !(grade || rule === "api_617") || !problem.radii.every(Boolean)) return null;
  const whole =
    rule === "api_617" ? (6350 * mass) / Math.min(rpm, API_617_TOP_RPM) : permissibleUnbalance(grade ?? 0, mass, rpm);
  const stated = planes.flatMap((plane) => plane.position_mm ?? []);
  const positions = stated.length === planes.length ? stated : null;
  const isHeld = (rule ?? "iso_21940") === "iso_21940";
  if (!isJudgedAtBearings(positions, centre, span)) {
    const allowed = planeShares(problem, positions, isHeld).map((share) => share * whole);
    return { allowed, transfer: planes.map((one) => planes.map((other) => Number(one === other))), atBearings: false };
  }
  if (centre == null || !span || !positions) return null;
  const transfer = [positions.map((each) => 1 - each / span), positions.map((each) => each / span)];
  return { allowed: bearingShares(centre, span, isHeld).map((share) => share * whole), transfer, atBearings: true };
}

/**
 * Return the error in each plane, in grams, that by itself would use up the grade, the target or a limit; or 0.
 * @type {(problem: Problem, coefficients: Matrix) => number[]}
 */
export function planeAllowances(problem, coefficients) {
  const target = problem.sheet.target_amplitude;
  const places = permissible(problem);
  return problem.levers.map((lever, plane) => {
    const byLevel = coefficients.map((row, at) => abs(row[plane]) / Math.min(problem.limits[at], target ?? Infinity));
    // A target decides when the job is done, so beside one the grade counts by half.
    const byGrade = places?.allowed.map(
      (allowed, place) => Math.abs(places.transfer[place][plane]) / Math.max(allowed * (target ? 2 : 1), 1e-30),
    );
    const used = Math.max(...byLevel, ...(byGrade ?? []));
    return used > 0 ? 1 / used / lever : 0;
  });
}

/** @param {Problem} problem Return the fastest speed that a trial will be run at. */
export const trialSpeed = (problem) => Math.max(0, ...present([...problem.speeds.flat(), ...problem.rowSpeeds]));

/** @type {(grams: number, unit: number) => number} */
export const heldFirstTrial = (grams, unit) => held(grams, AIMED_AT[0] * unit, AIMED_AT[1] * unit);

/**
 * Return a plane's bounds for trials, in grams at its radius; or null where the sheet does not say enough.
 * @param {Problem} problem
 * @param {number} plane
 */
export function trialLimits(problem, plane) {
  const { mass_kg: mass, service_rpm: service, grade } = problem.rotor;
  const [rpm, radius] = [trialSpeed(problem), problem.radii[plane]];
  if (!mass || !rpm || !radius) return null;
  const unit = permissibleUnbalance(grade ?? USUAL_GRADE, mass, rpm) / radius;
  const fastest = Math.max(rpm, service ?? 0);
  const byRule =
    fastest < LOW_SPEED_RPM
      ? (0.1 * mass * GRAVITY) / (radius * 1e-6 * angularSpeed(fastest) ** 2)
      : (1000 * mass * 3) / ((radius / 10) * (fastest / 100) ** 2);
  return { unit, byRule, advised: heldFirstTrial(byRule, unit) };
}

/**
 * Return what an unbalance pulls, as a share of the rotor's weight and in words.
 * @param {Problem} problem
 * @param {number} unbalance In g·mm.
 * @param {number} rpm
 */
export function pullOf({ rotor }, unbalance, rpm) {
  const force = unbalance * 1e-6 * angularSpeed(rpm) ** 2;
  const share = rotor.mass_kg ? force / (GRAVITY * rotor.mass_kg) : 0;
  const ofWeight = share ? `, ${number(100 * share, 2)} % of the rotor's weight` : "";
  return { share, words: `${number(force)} N at ${number(rpm, 4)} rpm${ofWeight}` };
}
