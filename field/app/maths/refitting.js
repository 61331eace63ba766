// Chooses which of a plane's pieces come off, and which go on, to change its unbalance by a given weight.
/** @import {Complex, MassAt, Weight} from "../types.js" */
/** @import {Mounting, Precision} from "./mounting.js" */
import { abs, add, minus, scale } from "./complex.js";
import { without } from "./ledger.js";
import { least, upTo } from "./numbers.js";
import { combine } from "./placing.js";

const HANDLING = 0.2; // what it costs to take a piece off or fit one, where leaving one more on the rotor costs 1
const MOST_LOOSE = 48;
const EVERY_CHOICE = 8; // up to so many loose pieces, every choice of them is weighed
const MOST_TRIED = 24;
const SHRINKING = [1, 0.99, 0.97, 0.93, 0.85, 0.7, 0.5]; // of the cap, until the pieces keep within it

/** @typedef {{off: Weight[], on: MassAt[], miss: number, overCap?: boolean}} Refit */

/**
 * What is asked of a plane.
 * @typedef {object} Order
 * @property {Mounting} mounting
 * @property {Complex} change
 * @property {Weight[]} there
 * @property {Weight[]} loose Those of them that may come off.
 * @property {Precision} precision
 * @property {boolean} tidy Leave the fewest pieces on the rotor; or else handle the fewest.
 * @property {number} mostHandled The root sum of squares of all that is moved.
 */

/** @type {(pieces: Weight[], size: number) => Weight[][]} */
const combinations = (pieces, size) =>
  size
    ? pieces.flatMap((each, index) => combinations(pieces.slice(index + 1), size - 1).map((rest) => [each, ...rest]))
    : [[]];

/** @param {Weight[]} loose */
function choicesOf(loose) {
  const sizes = upTo(loose.length + 1);
  if (loose.length <= EVERY_CHOICE) return sizes.flatMap((size) => combinations(loose, size));
  return [
    ...sizes.map((size) => loose.slice(0, size)),
    ...loose.slice(1).map((each) => [each]),
    ...loose.slice(0, -1).map((each) => without(loose, [each])),
  ];
}

/** @type {(order: Order, off: Weight[], masses: number[]) => number} */
function costOf(order, off, masses) {
  const moved = [...off.map((each) => abs(order.mounting.net([each]))), ...masses];
  const [handled, left] = [moved.length, order.there.length - off.length + masses.length];
  const rough = off.length > 0 && Math.hypot(...moved) > order.mostHandled;
  return 100 * Number(rough) + (order.tidy ? left + HANDLING * handled : handled + HANDLING * left);
}

/**
 * Return a floor under the cost of any way that takes these pieces off and comes close enough.
 * @type {(order: Order, off: Weight[]) => number}
 */
function leastCost(order, off) {
  const { mounting } = order;
  const lacking = abs(add(order.change, mounting.net(off))) - order.precision.slack;
  if (lacking <= 0) return costOf(order, off, []);
  const heaviest = mounting.stock.length ? Math.max(...mounting.stock) : Math.min(lacking, mounting.mostPiece);
  const count = Math.min(Math.ceil(lacking / heaviest), 360);
  return costOf(order, off, Array(count).fill(lacking / Math.max(count, 2)));
}

/** @type {(order: Order, off: Weight[]) => Refit} */
function afterTakingOff({ mounting, change, there, precision }, off) {
  const kept = without(there, off);
  const wanted = add(change, mounting.net(off));
  const room = Math.max(0, mounting.roomBeside(kept.filter((each) => each.old)));
  const own = mounting.net(kept.filter((each) => !each.old));
  const whole = add(own, wanted);
  for (const share of room ? SHRINKING : []) {
    const aim = abs(whole) ? minus(scale(whole, Math.min(1, (share * room) / abs(whole))), own) : wanted;
    const on = mounting.make(aim, kept, precision, abs(own) ? Infinity : room);
    // A piece that comes off only to go on again has not left room under the cap.
    const fitted = on.map((each) => mounting.weight(each));
    if (abs(add(own, combine(on))) <= room * (1 + 1e-9) && without(off, fitted).length === off.length) {
      return { off, on, miss: abs(minus(combine(on), wanted)) };
    }
  }
  return { off, on: [], miss: abs(wanted), overCap: abs(own) > room * (1 + 1e-9) };
}

/**
 * Return the cheapest way that comes close enough, or else that comes about as near as any.
 * @param {Order} order
 * @returns {Refit}
 */
export function refit(order) {
  const { slack } = order.precision;
  const lightestFirst = [...order.loose].sort((one, other) => Math.abs(one.mass_g) - Math.abs(other.mass_g));
  const loose = lightestFirst.slice(0, MOST_LOOSE);
  const choices = choicesOf(loose)
    .map((off) => ({ off, floor: leastCost(order, off) }))
    .sort((one, other) => one.floor - other.floor);
  const tried = [];
  let best = Infinity;
  for (const [place, { off, floor }] of choices.entries()) {
    if (floor >= best) break;
    if (place >= MOST_TRIED && ![0, loose.length].includes(off.length)) continue;
    const way = afterTakingOff(order, off);
    const masses = way.on.map((each) => each.mass_g);
    tried.push({ ...way, cost: costOf(order, off, masses) });
    if (way.miss <= slack && !way.overCap) best = Math.min(best, costOf(order, off, masses));
  }
  const allowed = tried.some((way) => !way.overCap) ? tried.filter((way) => !way.overCap) : tried;
  const closest = Math.min(...allowed.map((way) => way.miss));
  const near = allowed.filter((way) => way.miss <= (closest <= slack ? slack : closest + slack));
  return least(near, (way) => [way.cost, way.miss]);
}
