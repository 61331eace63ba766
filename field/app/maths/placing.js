// Splits a weight onto holes, and works out the tolerance, as the server does.
import { abs, angle, scale } from "./complex.js";

const wrap = (degrees) => ((degrees % 360) + 360) % 360;
const between = (one, other) => Math.abs(wrap(one - other + 180) - 180);
const sin = (degrees) => Math.sin((degrees * Math.PI) / 180);
const least = (values, by) => values.reduce((best, value) => (by(value) < by(best) ? value : best));

export const holeAngles = ({ holes }) => (Number.isInteger(holes) ? Array.from({ length: holes }, (_, index) => (360 * index) / holes) : (holes ?? []).map(wrap));
export const holeNumber = (plane, degrees) => holeAngles(plane).findIndex((hole) => between(hole, degrees) <= 0.25) + 1;
export const freeHoles = (plane, taken = []) => holeAngles(plane).filter((hole) => [...(plane.blocked_deg ?? []), ...taken].every((each) => between(hole, each) > Math.min(2, 90 / holeAngles(plane).length)));

/**
 * How near pieces must come to a weight, and how finely they are weighed.
 * @param {number} grams
 * @param {number} allowed The error in grams that would use up the target or the grade; 0 if there is neither.
 * @returns {{slack: number, step: number}}
 */
export function closeEnough(grams, allowed) {
  const finest = Math.max(grams / 100, Math.min(grams, allowed) / 40, 1e-9);
  return { slack: Math.max(allowed / 4, 0.04 * grams), step: 10 ** Math.floor(Math.log10(finest) + 1e-9) };
}

export function place(plane, grams, taken, { slack, step }) {
  const sign = ["drill", "grind"].includes(plane.fixing) ? -1 : 1;
  const mass = abs(grams), where = angle(scale(grams, sign)), holes = freeHoles(plane, taken);
  const pieces = (...pairs) => pairs.map(([size, degrees]) => ({ mass_g: sign * Number((Math.round(size / step) * step).toFixed(9)), angle_deg: degrees })).filter((each) => each.mass_g);
  if (mass <= slack || (plane.holes && !holes.length)) return [];
  if (!plane.holes) return pieces([mass, Math.round(where) % 360]);
  const before = least(holes, (hole) => wrap(where - hole)), after = least(holes, (hole) => wrap(hole - where));
  const nearest = least([before, after], (hole) => between(hole, where)), gap = wrap(after - before), off = between(nearest, where);
  if (off < 0.25 || mass * sin(Math.min(off, 90)) <= slack || !gap || gap >= 170) return off < 89.9 ? pieces([mass * sin(90 - off), nearest]) : [];
  return pieces([(mass * sin(after - where)) / sin(gap), before], [(mass * sin(where - before)) / sin(gap), after]);
}

/**
 * Whether the rotor must be judged at its bearings, as an overhung one is. The tablet leaves that to the server.
 * @param {{bearing_span_mm?: number, cm_position_mm?: number}} rotor
 * @param {{position_mm?: number}[]} planes
 */
function judgedAtBearings({ bearing_span_mm: span, cm_position_mm: centre }, planes) {
  const positions = planes.map((plane) => plane.position_mm ?? NaN), end = span ?? Infinity;
  const [nearest, furthest] = [Math.min(...positions), Math.max(...positions)];
  if (centre == null) return furthest < 0 || nearest > end;
  return centre < 0 || centre > end || (Boolean(span) && planes.length === 2 && (centre < nearest || centre > furthest));
}

/** Return each plane's tolerance in g·mm, or null. */
export function permissible(rotor, planes, rpm) {
  const api = rotor.tolerance_rule === "api_617", { bearing_span_mm: span, cm_position_mm: centre } = rotor;
  if (!rotor.mass_kg || !rpm || !(api || rotor.grade) || !planes.every((plane) => plane.radius_mm) || judgedAtBearings(rotor, planes)) return null;
  const whole = rotor.mass_kg * (api ? 6350 / Math.min(rpm, 25000) : (30000 * rotor.grade) / (Math.PI * rpm));
  if (planes.length !== 2) return planes.map(() => whole / planes.length);
  let shares = span && centre != null ? [Math.abs(span - centre) / span, Math.abs(centre) / span] : [0.5, 0.5];
  if ((rotor.tolerance_rule ?? "iso_21940") === "iso_21940") shares = shares.map((share) => Math.min(Math.max(share, 0.3), 0.7));
  const apart = planes.every((plane) => plane.position_mm != null) ? planes[1].position_mm - planes[0].position_mm : 0;
  return (apart < 0 ? shares.reverse() : shares).map((share) => whole * share * (span && Math.abs(apart) > span ? span / Math.abs(apart) : 1));
}
