// Places chosen weights among the pieces that are on the rotor.
/** @import {Complex, Finding, Weight} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
/** @import {Standing} from "./ledger.js" */
/** @import {Mounting} from "./mounting.js" */
/** @import {Order, Refit} from "./refitting.js" */
import { abs, add, minus } from "./complex.js";
import { BONDED, piecesOf, standing, without } from "./ledger.js";
import { closeEnough } from "./mounting.js";
import { number } from "./numbers.js";
import { refit } from "./refitting.js";
import { planeAllowances } from "./tolerance.js";

const MOST_HANDLED = 2.5; // times the correction: enough to make one piece of it and an old one like it

/**
 * What one plane has to get, and how closely.
 * @typedef {object} Task
 * @property {Mounting} mounting
 * @property {Complex} total
 * @property {Weight[]} present The last run's weights in it.
 * @property {number} allowed
 * @property {number} error Of fitting a piece, relative to it.
 * @property {boolean} trim It then disturbs the weights on the rotor as little as it can.
 */

/** @type {(task: Task, change: Complex, rotor: Standing, size: number) => Order} */
function orderOf({ mounting, allowed, error, trim }, change, rotor, size) {
  const holed = mounting.holes.length > 0;
  // Moving heavy old pieces for the sake of a light correction would bring more error than it is worth.
  const mostHandled = Math.max(allowed / 2 / (holed ? error / 2 : error), MOST_HANDLED * size * (holed ? 2 : 1));
  const [there, loose] = [piecesOf(rotor), mounting.loose(rotor.old)];
  return { mounting, change, there, loose, precision: closeEnough(size, allowed), tidy: !trim, mostHandled };
}

/** @type {(task: Task) => {rotor: Standing, order: Order, way: Refit}} */
function planFor(task) {
  const { mounting, total, present } = task;
  const now = standing(mounting.ledger, present);
  const addition = minus(total, mounting.net(present));
  const own = now.own.filter((each) => !mounting.isGone(each));
  if (!task.trim) {
    // Trial weights come off, but what is gone stays gone.
    const rotor = { ...now, own: without(now.own, own) };
    const change = rotor.own.length || rotor.takenOff.length ? add(addition, mounting.net(own)) : total;
    const order = orderOf(task, change, rotor, abs(total));
    return { rotor, order, way: refit(order) };
  }
  const onTop = orderOf(task, addition, now, abs(addition));
  const way = refit(onTop);
  const welded = BONDED.includes(mounting.plane.fixing ?? "");
  const fallsShort = way.overCap || (way.miss > onTop.precision.slack && !welded);
  if (!own.length || !fallsShort) return { rotor: now, order: onTop, way };
  const order = { ...onTop, loose: [...onTop.loose, ...own] };
  return { rotor: now, order, way: refit(order) };
}

/** @type {(task: Task) => {weights: Weight[], findings: Finding[]}} */
function placed(task) {
  const { mounting } = task;
  const { rotor, order, way } = planFor(task);
  const ownOff = way.off.filter((each) => !each.old);
  const weights = [
    ...rotor.takenOff.map((each) => each.weight),
    ...way.off.filter((each) => each.old).map((each) => mounting.undoing(each)),
    ...without(rotor.own, ownOff),
    ...way.on.map((each) => mounting.weight(each)),
  ];
  const message =
    `The ${mounting.stock.length ? "stock and free holes" : "free places"} of plane ${mounting.plane.name} can make ` +
    `its correction only to within ${number(way.miss, 2)} g of ${number(abs(order.change))} g. ` +
    "The prediction shows what that leaves; other masses or places would do better.";
  return { weights, findings: way.miss > 1.25 * order.precision.slack ? [{ code: "placement_misses", message }] : [] };
}

/**
 * Return all the weights for the next run.
 * @param {Analysis} analysis
 * @param {Complex[]} total
 * @param {boolean} trim
 */
export function fitOut({ problem, assumed, estimate, regression }, total, trim) {
  const allowances = planeAllowances(problem, estimate.coefficients);
  const planes = problem.inGrams(total).map((grams, plane) => {
    const mounting = problem.mounting(plane);
    const present = mounting.among(assumed);
    return placed({ mounting, total: grams, present, allowed: allowances[plane], error: regression.fitting, trim });
  });
  return { weights: planes.flatMap((each) => each.weights), findings: planes.flatMap((each) => each.findings) };
}
