// From a weight to what is fitted: split, set on a ring, or drilled out. A weight is its mass in g, at its angle.
/** @import {Complex, Drill, MassAt, Maybe, Plane} from "../types.js" */
import { abs, angle, minus, total, vector } from "./complex.js";
import { between, dusted, least, nearest, radians, sum, turned, upTo, wrap } from "./numbers.js";

export const DRILL_PITCH = 1.5; // between the centres of neighbouring holes, in diameters

const ON_THE_HOLE_DEG = 0.25;
const STEEL_G_CM3 = 7.85;

/** @param {number} degrees */
const sin = (degrees) => Math.sin(radians(degrees));

/** @param {MassAt[]} pieces */
export const combine = (pieces) => total(pieces.map((each) => vector(each.mass_g, each.angle_deg)));

/** @param {Plane} plane Its holes' angles, in the order in which they are numbered. */
export const holeAngles = ({ holes }) =>
  typeof holes === "number" ? upTo(holes).map((index) => (360 * index) / holes) : (holes ?? []).map(wrap);

/** @type {(plane: Plane, degrees: number) => number} Counted from 1; 0 where there is no hole. */
export const holeNumber = (plane, degrees) =>
  holeAngles(plane).findIndex((hole) => between(hole, degrees) <= 2 * ON_THE_HOLE_DEG) + 1;

/**
 * Return the two pieces at these angles that do what a weight does. A mass is negative if the weight lies outside them.
 * @type {(weight: Complex, first: number, second: number) => MassAt[]}
 */
export function splitAt(weight, first, second) {
  const size = abs(weight) / sin(turned(second - first));
  return [
    { mass_g: size * sin(second - angle(weight)), angle_deg: first },
    { mass_g: size * sin(angle(weight) - first), angle_deg: second },
  ];
}

/**
 * Split a weight onto the holes on either side of it, unless the nearest alone misses it by `slack` at most.
 * @type {(weight: Complex, holes: number[], slack: number) => MassAt[]}
 */
export function split(weight, holes, slack) {
  const [mass, where] = [abs(weight), angle(weight)];
  if (!mass || !holes.length) return [];
  const before = least(holes, (hole) => turned(where - hole));
  const after = least(holes, (hole) => turned(hole - where));
  const closest = least([before, after], (hole) => between(hole, where));
  const [gap, off] = [turned(after - before), between(closest, where)];
  const oneWillDo = off < ON_THE_HOLE_DEG || mass * sin(Math.min(off, 90)) <= slack;
  if (!oneWillDo && gap > 0 && gap < 170) return splitAt(weight, before, after);
  return off < 89.9 ? [{ mass_g: mass * Math.cos(radians(off)), angle_deg: closest }] : [];
}

/**
 * Split a weight onto holes that each take `most` at most. What a full one cannot hold goes to the next.
 * @type {(weight: Complex, holes: number[], most: number, slack: number) => MassAt[]}
 */
export function spread(weight, holes, most, slack) {
  const pieces = split(weight, holes, slack);
  const heaviest = least(pieces, (each) => -each.mass_g);
  if (!heaviest || heaviest.mass_g <= most) return pieces;
  const full = { mass_g: most, angle_deg: heaviest.angle_deg };
  const [left, free] = [minus(weight, combine([full])), holes.filter((hole) => hole !== full.angle_deg)];
  return abs(left) > slack ? [full, ...spread(left, free, most, slack)] : [full];
}

/**
 * Set a balance ring whose positions each take ± `most`, in steps.
 * @type {(weight: Complex, holes: number[], ring: {step: number, most: number}, slack: number) => MassAt[]}
 */
export function stepped(weight, holes, { step, most }, slack) {
  const settings = holes.map((hole) => ({ mass_g: 0, angle_deg: hole }));
  const top = Math.floor(most / step + 1e-9);
  for (const _ of holes) {
    // An unused position pushes at its own angle, or at the opposite one by going below neutral.
    const free = settings.filter((each) => !each.mass_g);
    const ways = new Map(
      [-1, 1].flatMap((sign) => free.map((each) => [wrap(each.angle_deg + (sign < 0 ? 180 : 0)), { each, sign }])),
    );
    const pieces = split(minus(weight, combine(settings)), [...ways.keys()], slack / 2);
    const full = pieces.filter((piece) => piece.mass_g > top * step);
    for (const piece of full.length ? full : pieces) {
      const way = ways.get(piece.angle_deg);
      if (way) way.each.mass_g = dusted(way.sign * Math.min(nearest(piece.mass_g / step), top) * step);
    }
    if (!full.length) break;
  }
  return settings.filter((each) => each.mass_g);
}

/**
 * Return the fewest equal holes that remove a mass, or null if they do not fit in a third of the circle.
 * @param {number} grams
 * @param {Drill} drill
 * @param {Maybe<number>} radius With it, the holes are made deeper for what their spread loses.
 * @returns {{count: number, depth_mm: number, spread_deg: number} | null}
 */
export function planDrilling(grams, drill, radius) {
  const { diameter_mm: diameter, max_depth_mm: deepest, point_angle_deg: point } = drill;
  const perMm = (((drill.density_g_cm3 ?? STEEL_G_CM3) / 1000) * Math.PI * diameter ** 2) / 4;
  const tip = point ? diameter / 2 / Math.tan(radians(point / 2)) : 0;
  const most = perMm * (deepest >= tip ? deepest - (2 * tip) / 3 : deepest ** 3 / (3 * tip ** 2));
  const pitch = radius ? (DRILL_PITCH * diameter) / radius : 0;
  for (let count = 1; count <= 200 && pitch * (count - 1) <= (2 * Math.PI) / 3; count++) {
    const worth = sum(upTo(count).map((index) => Math.cos(pitch * (index - (count - 1) / 2))));
    if (grams > worth * most * (1 + 1e-9)) continue;
    const length = grams / worth / perMm;
    const depth = length >= tip / 3 ? length + (2 * tip) / 3 : Math.cbrt(3 * tip ** 2 * length);
    return { count, depth_mm: depth, spread_deg: (pitch * (count - 1) * 180) / Math.PI };
  }
  return null;
}
