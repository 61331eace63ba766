// Splits a weight onto holes, and works out the tolerance and the trial mass, as the server does.
import { abs, angle, scale } from "./complex.js";

const wrap = (degrees) => ((degrees % 360) + 360) % 360;
const between = (one, other) => Math.abs(wrap(one - other + 180) - 180);
const sin = (degrees) => Math.sin((degrees * Math.PI) / 180);
const least = (values, by) => values.reduce((best, value) => (by(value) < by(best) ? value : best));

export const holeAngles = ({ holes }) => (Number.isInteger(holes) ? Array.from({ length: holes }, (_, index) => (360 * index) / holes) : (holes ?? []).map(wrap));
export const holeNumber = (plane, degrees) => holeAngles(plane).findIndex((hole) => between(hole, degrees) <= 0.25) + 1;
export const freeHoles = (plane, taken = []) => holeAngles(plane).filter((hole) => [...(plane.blocked_deg ?? []), ...taken].every((each) => between(hole, each) > 0.25));

export function place(plane, grams, taken) {
  const sign = ["drill", "grind"].includes(plane.fixing) ? -1 : 1;
  const mass = abs(grams), where = angle(scale(grams, sign)), holes = freeHoles(plane, taken);
  const pieces = (...pairs) => pairs.map(([size, degrees]) => ({ mass_g: sign * size, angle_deg: degrees }));
  if (!mass || (plane.holes && !holes.length)) return [];
  if (!plane.holes) return pieces([mass, where]);
  const before = least(holes, (hole) => wrap(where - hole)), after = least(holes, (hole) => wrap(hole - where));
  const nearest = least([before, after], (hole) => between(hole, where)), gap = wrap(after - before), off = between(nearest, where);
  if (off < 0.25 || !gap || gap >= 170) return off < 89.9 ? pieces([mass * sin(90 - off), nearest]) : [];
  return pieces([(mass * sin(after - where)) / sin(gap), before], [(mass * sin(where - before)) / sin(gap), after]);
}

/** Return each plane's tolerance in g·mm, or null. */
export function permissible(rotor, planes, rpm) {
  const api = rotor.tolerance_rule === "api_617", { bearing_span_mm: span, cm_position_mm: centre } = rotor;
  if (!rotor.mass_kg || !rpm || !(api || rotor.grade) || !planes.every((plane) => plane.radius_mm)) return null;
  const whole = rotor.mass_kg * (api ? 6350 / Math.min(rpm, 25000) : (30000 * rotor.grade) / (Math.PI * rpm));
  if (planes.length !== 2) return planes.map(() => whole / planes.length);
  let shares = span && centre != null ? [Math.abs(span - centre) / span, Math.abs(centre) / span] : [0.5, 0.5];
  if ((rotor.tolerance_rule ?? "iso_21940") === "iso_21940") shares = shares.map((share) => Math.min(Math.max(share, 0.3), centre < 0 || centre > span ? 1.3 : 0.7));
  const apart = planes.every((plane) => plane.position_mm != null) ? planes[1].position_mm - planes[0].position_mm : 0;
  return (apart < 0 ? shares.reverse() : shares).map((share) => whole * share * (span && Math.abs(apart) > span ? span / Math.abs(apart) : 1));
}

export function trialMass(rotor, plane, rpm) {
  if (!rotor.mass_kg || !rpm || !plane.radius_mm) return null;
  const grams = rpm < 500 ? (980665 * rotor.mass_kg) / (plane.radius_mm * ((rpm * Math.PI) / 30) ** 2) : (3e8 * rotor.mass_kg) / (plane.radius_mm * rpm ** 2);
  return Number(grams.toPrecision(2));
}
