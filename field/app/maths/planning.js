// Plans a trial: within its bounds, in free places, and from the masses at hand.
/** @import {Complex, Next, Weight} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
/** @import {Mounting} from "./mounting.js" */
/** @import {Problem} from "./problem.js" */
/** @import {Refit} from "./refitting.js" */
/** @import {Trial} from "./trials.js" */
import { abs, add, angle, conj, dot, minus, minusEach, scale, vector } from "./complex.js";
import { BONDED, holds, piecesOf, REMOVAL, standing } from "./ledger.js";
import { columnsOf } from "./matrices.js";
import { between, last, least, nearest, number, present, upTo, wrap } from "./numbers.js";
import { combine } from "./placing.js";
import { heaviestTried } from "./questions.js";
import { refit } from "./refitting.js";
import { FIRST_TRIAL, HEAVIEST_TRIAL, heldFirstTrial, pullOf, trialLimits, trialSpeed } from "./tolerance.js";
import { LARGER } from "./trials.js";

const SLACKS = [0.35, 0.15, 0.04]; // of the mass aimed at: the loosest takes the fewest pieces
const CLEAR_EFFECT = 0.7; // of the vibration as found
const POSITIONS = 3; // that a trial goes round to, without phase
const UNCHECKED =
  "Whether its size is safe cannot be checked without the rotor's mass, the speed and the radius: start light.";

/**
 * The trial that is wanted in one plane, in grams.
 * @typedef {{plane: number, mass: number, degrees: number, least: number, most: number, mayTakeOff?: boolean}} Aim
 */

/**
 * Return the last run's weights less its trials. What was drilled or ground off cannot be put back.
 * @param {{problem: Problem, checked: boolean}} job
 */
export function keptWeights({ problem, checked }) {
  const { weights } = last(problem.runs);
  if (checked) return weights;
  const rotor = standing(problem.ledger, weights);
  const mountings = problem.planes.map((_, plane) => problem.mounting(plane));
  const gone = [
    ...mountings.flatMap((mounting) => mounting.among(rotor.own).filter((each) => mounting.isGone(each))),
    ...rotor.takenOff.filter(({ piece }) => BONDED.includes(piece.fixing ?? "")).map(({ weight }) => weight),
  ];
  return weights.filter((each) => holds([...gone, ...problem.runs[0].weights], each));
}

/**
 * Yield ways to make a trial, the plainest first.
 * @param {Mounting} mounting
 * @param {Aim} aim
 * @param {{there: Weight[], loose: Weight[], begun: Complex}} plane
 * @returns {Generator<Refit>}
 */
function* ways(mounting, aim, { there, loose, begun }) {
  const free = mounting.freeHoles(there);
  const places = abs(begun) ? [] : free.length ? free : mounting.holes;
  const degrees = least(places, (hole) => between(hole, aim.degrees)) ?? aim.degrees;
  const coarse = Number(`1e${Math.floor(Math.log10(aim.mass)) - 1}`);
  // The mass of an earlier trial is taken as it was weighed.
  const tenths = (aim.mass / coarse) * 10;
  const step = Math.abs(tenths - Math.round(tenths)) < 1e-6 ? coarse / 10 : coarse;
  for (const mass of [aim.mass, Math.sqrt(aim.least * aim.most), 0.9 * aim.most, 1.1 * aim.least]) {
    for (const slack of mounting.stock.length ? SLACKS : SLACKS.slice(1)) {
      const [change, precision] = [minus(vector(mass, degrees), begun), { slack: slack * mass, step }];
      yield refit({ mounting, change, there, loose, precision, tidy: false, mostHandled: Infinity });
    }
  }
  // An older piece makes a trial by itself, by coming off.
  yield* loose.map((each) => ({ off: [each], on: [], miss: 0 }));
}

/**
 * Return the weights to list beside those that are kept, and the trial that they come to.
 * @type {(problem: Problem, aim: Aim, kept: Weight[]) => {weights: Weight[], unbalance: number} | null}
 */
function make(problem, aim, kept) {
  const mounting = problem.mounting(aim.plane);
  const rotor = standing(mounting.ledger, mounting.among(kept));
  const gone = rotor.own.filter((each) => !holds(problem.runs[0].weights, each) && mounting.isGone(each));
  // Where material is removed, a trial is a piece that comes off again, unless the technician chose to drill it.
  mounting.removes &&= gone.length > 0;
  const limits = trialLimits(problem, aim.plane);
  const heaviest = limits ? HEAVIEST_TRIAL * limits.unit : 2 * aim.most;
  const [begun, loose] = [mounting.net(gone), aim.mayTakeOff ? mounting.loose(rotor.old) : []];
  for (const { off, on, overCap } of ways(mounting, aim, { there: piecesOf(rotor), loose, begun })) {
    const mass = abs(minus(add(begun, combine(on)), mounting.net(off)));
    const safe = !overCap && on.every((each) => Math.abs(each.mass_g) <= heaviest);
    if (!safe || mass < aim.least * (1 - 1e-9) || mass > aim.most * (1 + 1e-9)) continue;
    const weights = [...off.map((each) => mounting.undoing(each)), ...on.map((each) => mounting.weight(each))];
    return { weights, unbalance: mass * problem.levers[aim.plane] };
  }
  return null;
}

/** @type {(problem: Problem, plane: number, unbalance: number) => string} */
function pullWords(problem, plane, unbalance) {
  if (!trialLimits(problem, plane)) return UNCHECKED;
  const [rpm, service] = [trialSpeed(problem), problem.rotor.service_rpm ?? 0];
  const pull = pullOf(problem, unbalance, rpm);
  return present([
    `It pulls ${pull.words}.`,
    pull.share > 1 && "Warning: that is more than the rotor weighs. Fix it so that it holds, and stand clear.",
    service > 1.05 * rpm && `Run no faster with it on: it would pull ${pullOf(problem, unbalance, service).words}.`,
  ]).join(" ");
}

/** @type {(problem: Problem, aims: Aim[], kept: Weight[]) => Next | null} */
function plan(problem, aims, kept) {
  const made = present(aims.map((aim) => make(problem, aim, kept)));
  if (made.length < aims.length) return null;
  const { name, fixing } = problem.planes[aims[0].plane];
  const added = made.flatMap((each) => each.weights);
  const message = present([
    `Fit a trial weight in plane ${name}, and run again.`,
    REMOVAL.includes(fixing ?? "") && added.some((each) => each.mass_g > 0) && "Use a piece that comes off again.",
    pullWords(problem, aims[0].plane, Math.max(...made.map((each) => each.unbalance))),
  ]).join(" ");
  return { action: "trial", plane: name, message, weights: [...kept, ...added] };
}

/**
 * @param {Problem} problem
 * @param {number} plane
 * @param {{mass: number, degrees: number}} [wanted] Where something better is known than the rule.
 * @returns {Aim | null}
 */
function firstAim(problem, plane, wanted) {
  const limits = trialLimits(problem, plane);
  const mass = wanted?.mass ?? limits?.advised ?? heaviestTried(problem, plane, problem.runs.length);
  const degrees = wanted?.degrees ?? 0;
  if (!limits) return mass ? { plane, mass, degrees, least: mass / 2, most: 1.35 * mass } : null;
  const [least, most] = FIRST_TRIAL.map((factor) => factor * limits.unit);
  return { plane, mass: heldFirstTrial(mass, limits.unit), degrees, least, most };
}

/**
 * Ask for a trial in a plane, with its mass where that can be told; or say why none can be fitted.
 * @type {(problem: Problem, plane: number, aim: Aim | null, kept: Weight[]) => Next}
 */
function trialIn(problem, plane, aim, kept) {
  const mounting = problem.mounting(plane);
  const { name } = mounting.plane;
  if (!aim) {
    const message = `Fit a trial weight in plane ${name} that will change the vibration by 30 % or 30°. ${UNCHECKED}`;
    return { action: "trial", plane: name, message, weights: kept };
  }
  const room = mounting.roomBeside(piecesOf(standing(mounting.ledger, mounting.among(kept))));
  const lighter = aim.least / 4 < room && room < aim.mass && { ...aim, mass: room, least: room / 2, most: room };
  // Older pieces come off only where nothing else will do.
  for (const each of present([aim, { ...aim, mayTakeOff: true }, lighter])) {
    const planned = plan(problem, [each], kept);
    if (planned) return planned;
  }
  const message =
    `Plane ${name} needs a trial of ${number(aim.least, 2)} to ${number(aim.most, 2)} g, but its cap, its free holes ` +
    "or its stock allow none. Make up such a piece, free a hole, or have older pieces taken off.";
  return { action: "inspect", message, weights: kept };
}

/** @type {(analysis: Analysis, plane: number) => Next} */
export function firstTrial(analysis, plane) {
  const { problem, estimate, found } = analysis;
  const column = columnsOf(estimate.coefficients)[plane];
  const effect = analysis.determined ? Math.max(...column.map(abs)) : 0;
  // Rough coefficients still tell the mass that makes a clear change, and the side on which it helps.
  const towards = angle(problem.mirror(scale(dot(column.map(conj), found), -1)));
  const mass = (CLEAR_EFFECT * problem.level) / effect / problem.levers[plane];
  const wanted = effect ? { mass, degrees: (nearest(towards / 15) * 15) % 360 } : undefined;
  return trialIn(problem, plane, firstAim(problem, plane, wanted), keptWeights(analysis));
}

/**
 * Ask for a weak trial again, doubled or tripled. Return null where it may not, or cannot, be larger.
 * @type {(analysis: Analysis, weak: Trial) => Next | null}
 */
export function enlargedTrial(analysis, weak) {
  const { problem } = analysis;
  const count = weak.planes.length;
  const aims = weak.planes.map((plane) => {
    const tried = problem.inGrams(weak.change)[plane];
    const [mass, limits] = [abs(tried), trialLimits(problem, plane)];
    let [wanted, most] = [mass * (weak.share >= 0.2 ? 2 : 3), 3.5 * mass];
    // A trial that was far lighter than a first one should be proves nothing, however often it was enlarged.
    const tooLight = limits && mass * count < Math.max(0.9 * limits.unit, limits.advised / 2);
    if (limits) {
      wanted = Math.max(wanted, tooLight || weak.share < 0.05 ? limits.advised / count : 0);
      most = Math.min(Math.max(most, 1.15 * wanted), (HEAVIEST_TRIAL * limits.unit) / count);
    }
    if ((weak.enlarged && !tooLight) || most < LARGER * mass) return null;
    return { plane, mass: Math.min(wanted, 0.97 * most), degrees: angle(tried), least: LARGER * mass, most };
  });
  return aims.every(Boolean) ? plan(problem, present(aims), keptWeights(analysis)) : null;
}

/**
 * Without phase, the same mass goes round to three places in each plane. Return null once it has.
 * @type {(problem: Problem) => Next | null}
 */
export function trialWithoutPhase(problem) {
  const changes = problem.weights.map((on) => problem.inGrams(minusEach(on, problem.weights[0])));
  const alone = changes.filter((change) => change.filter(abs).length === 1);
  const triedIn = problem.planes.map((_, plane) => alone.map((change) => change[plane]).filter(abs));
  const plane = triedIn.findIndex((tried) => new Set(tried.map((each) => Math.round(angle(each)))).size < POSITIONS);
  if (plane < 0) return null;
  const [tried, kept] = [triedIn[plane], keptWeights({ problem, checked: false })];
  if (!tried.length) return trialIn(problem, plane, firstAim(problem, plane), kept);
  const places = upTo(POSITIONS).map((step) => wrap(angle(last(tried)) + (360 / POSITIONS) * step));
  const degrees = least(places, (place) => -Math.round(Math.min(...tried.map((each) => between(place, angle(each))))));
  const limits = trialLimits(problem, plane);
  const [floor, most] = limits ? [limits.unit, HEAVIEST_TRIAL * limits.unit] : [0, Infinity];
  const used = abs(last(tried));
  const mass = limits && (used < 0.9 * floor || used > most) ? limits.advised : used;
  const bounds = { least: Math.min(mass, Math.max(mass / 2, floor)), most: Math.min(1.5 * mass, most) };
  return trialIn(problem, plane, { plane, mass, degrees, ...bounds }, kept);
}
