// The mistakes that are known to spoil a job: what each would have done to the runs, and its remedy.
/** @import {Complex, Matrix} from "../types.js" */
/** @import {Problem} from "./problem.js" */
/** @import {Account} from "./regression.js" */
import { abs, add, addEach, conj, equal, minus, minusEach, scale, ZERO } from "./complex.js";
import { holds, standing } from "./ledger.js";
import { invert } from "./matrices.js";
import { number, sum, upTo } from "./numbers.js";
import { widened } from "./priors.js";
import { Regression } from "./regression.js";
import { causeOf, MEND_IT, mendedProblem, mendedReadings, moreOrdinary, retypings } from "./slips.js";
import { trialLimits } from "./tolerance.js";

export const MOVED_MARK = "phase_reference_moved";
export const OTHER_RESPONSE = "response_differs";
export const UNEXPLAINED = ["does_not_repeat", "coefficients_changed", "runs_disagree"];

const LIKELY = 0.01; // the odds of a common mistake, in one run, against none
const IN_ONE_PLANE = 0.6;
const CHANGED_SPREAD = 0.6;
const RECENT = 6; // how many runs back a mistake is looked for

/**
 * @typedef {object} Mistake
 * @property {string} code
 * @property {number | null} run The run that it spoiled; null where it concerns the stored coefficients.
 * @property {string} cause It reads on from "It looks as if".
 * @property {string} remedy
 * @property {number} logOdds
 * @property {boolean} [aboutWeights]
 */

/** @typedef {Mistake & {account: Account}} Variant */

/** @type {{code: string, share: number, slip: (weight: Complex) => Complex, how: string, remedy: string}[]} */
const FITTING_SLIPS = [
  {
    code: "angles_mirrored",
    share: 1,
    slip: conj,
    how: "counted the wrong way round",
    remedy: "Check which way this setup counts angles, and move the weights.",
  },
  {
    code: "weights_missing",
    share: 0.5,
    slip: () => ZERO,
    how: "not on the rotor",
    remedy: "Check that the weights were fitted, and are still there.",
  },
  {
    code: "weight_opposite",
    share: 1,
    slip: (weight) => scale(weight, -1),
    how: "180° out of place",
    remedy: "Check the zero mark, and whether material was removed where it should be added.",
  },
];

/** @type {(account: Account, runs: number[], change: (weights: Complex[]) => Complex[]) => Account} */
const withWeights = (account, runs, change) => ({
  ...account,
  weights: account.weights.map((on, run) => (runs.includes(run) ? change(on) : on)),
});

/** @type {(first: number, last: number) => number[]} */
const fromTo = (first, last) => upTo(last + 1).slice(Math.max(first, 0));

/** @type {(problem: Problem, account: Account, run: number) => Variant} */
export const unexplained = (problem, account, run) => ({
  code: "does_not_repeat",
  run,
  cause: `the machine changed by itself before run ${problem.numbers[run]}, or does not repeat`,
  remedy:
    "Check all runs so far for a mistyped weight or reading, then look for looseness, a sensor that moved, " +
    "and a machine still warming up. Run again without changing anything: the readings should repeat.",
  logOdds: Math.log(LIKELY),
  account: { ...account, steps: [...account.steps, run] },
});

/** @param {Problem} problem Return each pair of points, with the order that the rows take if the two change places. */
function sensorSwaps({ rows }) {
  const names = [...new Set(rows.map((row) => row.point.name))];
  const pairs = names.flatMap((one, index) => names.slice(index + 1).map((other) => [one, other]));
  return pairs.map(([one, other]) => {
    const shift = names.indexOf(other) - names.indexOf(one);
    const order = rows.map(({ point: { name } }, row) => row + (name === one ? shift : name === other ? -shift : 0));
    return { names: `${one} and ${other}`, order, logOdds: Math.log(LIKELY / pairs.length) };
  });
}

/**
 * Yield what may have happened since the prior's coefficients were measured.
 * @param {Regression} regression
 * @param {Account} account
 * @returns {Generator<Variant>}
 */
export function* inStoredCoefficients({ problem, prior: known }, account) {
  const { prior } = account;
  if (!prior) return;
  /** @type {(code: string, cause: string, remedy: string, logOdds: number, belief?: typeof prior) => Variant} */
  const variant = (code, cause, remedy, logOdds, belief = prior) => {
    return { code, run: null, cause, remedy, logOdds, account: { ...account, prior: belief } };
  };
  if (!known.unturned) {
    const cause = "the tach mark or the tach is not where it was when the coefficients were measured";
    const remedy = "Leave both where they are now. The coefficients are turned to suit, with no new trial runs.";
    yield variant(MOVED_MARK, cause, remedy, Math.log(Math.max(3 * LIKELY, known.stray)));
  }
  yield variant(
    OTHER_RESPONSE,
    "this machine's coefficients all differ from those expected by one factor",
    "Check the weights' masses and radii, the speed and the unit; then look for a loose foot or a crack.",
    Math.log((known.borrowed ? 5 : 1) * LIKELY),
  );
  const wider = widened(prior, CHANGED_SPREAD);
  const [before, after] = [prior, wider].map((each) => sum(each.covariance.map((row) => invert(row).logDeterminant)));
  yield variant(
    "coefficients_changed",
    "the machine no longer answers to weights as it did when the coefficients were measured",
    "Check the weights, sensors, supports and speed. If all are sound, new trial runs will settle it.",
    Math.log(2 * LIKELY) - (after - before),
    wider,
  );
  for (const { names, order, logOdds } of sensorSwaps(problem)) {
    const crossed = {
      mean: order.map((row) => prior.mean[row]),
      covariance: order.map((row) => prior.covariance[row]),
    };
    const cause = `sensors ${names} have changed places since the coefficients were measured`;
    yield variant("sensors_swapped", cause, "Check which cable goes where.", logOdds, crossed);
  }
}

/**
 * Yield the weights of recent runs that a run's record no longer lists.
 * @param {Problem} problem
 * @param {number} run
 */
function* forgotten(problem, run) {
  const seen = [...problem.runs[run].weights];
  for (const earlier of fromTo(run - RECENT, run - 1).reverse()) {
    const gone = problem.runs[earlier].weights.filter((each) => !holds(seen, each));
    seen.push(...gone);
    if (problem.net(gone).some(abs)) yield { earlier, net: problem.net(gone) };
  }
}

/**
 * Yield the ways in which the weights on the rotor may have differed from those recorded for a run.
 * @param {Problem} problem
 * @param {Account} account
 * @param {number} run
 * @returns {Generator<Variant>}
 */
export function* inWeights(problem, account, run) {
  const recorded = account.weights[run];
  const [listed, before] = [problem.runs[run].weights, problem.runs[run - 1].weights];

  /** @type {(code: string, weights: Complex[], cause: string, remedy: string, share: number) => Variant[]} */
  function variant(code, weights, cause, remedy, share) {
    if (minusEach(weights, recorded).every((each, plane) => abs(each) <= 1e-3 * abs(recorded[plane]))) return [];
    const mistake = { code, run, cause: `${cause} in run ${problem.numbers[run]}`, remedy, aboutWeights: true };
    return [{ ...mistake, logOdds: Math.log(LIKELY * share), account: withWeights(account, [run], () => weights) }];
  }

  const takeOff = "Look for it, and take it off.";
  for (const { earlier, net } of forgotten(problem, run)) {
    const cause = `the weight of run ${problem.numbers[earlier]} was still on`;
    yield* variant("trial_left_on", addEach(recorded, net), cause, takeOff, earlier === run - 1 ? 1 : 0.2);
  }
  const undoing = standing(problem.ledger, listed).takenOff.map((each) => each.weight);
  for (const piece of undoing.filter((each) => !holds(before, each)).slice(0, RECENT)) {
    const cause = `the older piece of ${number(-piece.mass_g)} g in plane ${piece.plane} was still on`;
    yield* variant("old_weight_left_on", minusEach(recorded, problem.net([piece])), cause, takeOff, 0.5);
  }

  // A slip may concern all the weights, or only those added to the ones that stayed on.
  const bases = [[], listed.filter((each) => holds(before, each)), undoing].map((each) => problem.net(each));
  for (const base of bases.filter((each, index) => bases.findIndex((other) => equal(each, other)) === index)) {
    const added = minusEach(recorded, base);
    const subject = base.some(abs) ? "the added weights" : "the weights";
    const planes = upTo(added.length).filter((plane) => abs(added[plane]));
    for (const { code, share, slip, how, remedy } of FITTING_SLIPS) {
      const slipped = addEach(base, added.map(slip));
      yield* variant(code, slipped, `${subject} were ${how}`, remedy, share);
      for (const plane of planes.length > 1 ? planes : []) {
        const weights = recorded.map((each, other) => (other === plane ? slipped[plane] : each));
        const cause = `the ${abs(base[plane]) ? "added " : ""}weight in plane ${problem.planes[plane].name} was ${how}`;
        yield* variant(code, weights, cause, remedy, IN_ONE_PLANE / added.length);
      }
    }
    if (added.length === 2) {
      const crossed = problem.levers.map((lever, plane) => scale(added[1 - plane], lever / problem.levers[1 - plane]));
      const remedy = "Check which plane is which, and move the weights.";
      yield* variant("planes_swapped", addEach(base, crossed), `${subject} for the planes were swapped`, remedy, 1);
    }
  }
}

/**
 * Yield mistakes that spoil a trial run, and so show only in a later one.
 * @param {Problem} problem
 * @param {Account} account
 * @param {number} run
 * @param {(number | null)[]} spoiled
 * @returns {Generator<Variant>}
 */
export function* inEarlierRuns(problem, account, run, spoiled) {
  for (const trial of fromTo(Math.max(1, run - RECENT), run - 1).filter((each) => !spoiled.includes(each))) {
    const left = [...forgotten(problem, trial)].find(({ earlier }) => earlier === trial - 1);
    if (!left) continue;
    const stillOn = `the weight of run ${problem.numbers[trial - 1]} was still on in run ${problem.numbers[trial]}`;
    for (const last of [trial, run]) {
      yield {
        code: "trial_left_on",
        run: trial,
        cause: last === run ? `${stillOn} and ever since` : stillOn,
        remedy: "If so, correct the runs that it spoiled, so that they list that weight.",
        logOdds: Math.log(0.2 * LIKELY),
        aboutWeights: true,
        account: withWeights(account, fromTo(trial, last), (on) => addEach(on, left.net)),
      };
    }
  }
}

/** @type {(problem: Problem, plane: number, typed: number, factor: number) => boolean} */
function nearerATrial(problem, plane, typed, factor) {
  const limits = trialLimits(problem, plane);
  if (!limits) return factor < 1;
  const ratio = typed / problem.levers[plane] / limits.advised;
  return ratio > 0 && Math.abs(Math.log(ratio * factor)) < Math.abs(Math.log(ratio));
}

/** @type {(weights: Matrix, plane: number, count: number) => number} */
const heaviest = (weights, plane, count) => Math.max(...weights.slice(0, count).map((on) => abs(on[plane])));

/**
 * Yield slips of a weight's decimal point, where mending one brings it near to what was advised.
 * @param {Problem} problem
 * @param {Account} account
 * @param {number} run
 * @param {Complex[]} ideal
 * @returns {Generator<Variant>}
 */
export function* inTypedWeights(problem, account, run, ideal) {
  const recent = fromTo(Math.max(1, run - RECENT), run);
  for (const { first, piece } of recent.flatMap((first) =>
    problem.runs[first].weights.map((piece) => ({ first, piece })),
  )) {
    const runs = fromTo(first, problem.last).filter((each) => holds(problem.runs[each].weights, piece));
    if (holds(problem.runs[first - 1].weights, piece) || runs.some((each) => problem.runs[each].confirmed)) continue;
    const plane = problem.planes.findIndex((each) => each.name === piece.plane);
    const typed = problem.net([piece])[plane];
    // A mass may also have been typed in another unit, and be out by any power of ten.
    const power = abs(typed) && abs(ideal[plane]) ? Math.round(Math.log10(abs(typed) / abs(ideal[plane]))) : 1;
    for (const factor of [...new Set([-1, 1, -power])].filter(Boolean).map((each) => 10 ** each)) {
      const changed = withWeights(account, runs, (on) =>
        on.map((each, other) => (other === plane ? add(each, scale(typed, factor - 1)) : each)),
      );
      const [mended, asTyped] = [changed, account].map(({ weights }) =>
        abs(minus(weights[first][plane], ideal[plane])),
      );
      if (!(first === run ? mended < 0.4 * asTyped : nearerATrial(problem, plane, abs(typed), factor))) continue;
      // What was advised rests on the trial, which may be the one that slipped.
      const tried = heaviest(account.weights, plane, run);
      const otherWay = first === run && trialLimits(problem, plane) && nearerATrial(problem, plane, tried, 1 / factor);
      // An account must not be favoured only because its coefficients are larger.
      const growth = heaviest(changed.weights, plane, run + 1) / heaviest(account.weights, plane, run + 1);
      const rescaled = account.prior || !growth ? 0 : 2 * problem.rows.length * Math.log(growth);
      const mass = Math.abs(piece.mass_g);
      yield {
        code: "weight_mistyped",
        run: first,
        cause:
          `the ${number(mass)} g in plane ${piece.plane} was mistyped in run ${problem.numbers[first]}: ` +
          `the readings are those of ${number(mass * factor)} g`,
        remedy: "Weigh it again. If so, correct the runs that list it; that takes no start.",
        logOdds: Math.log((otherWay ? 0.1 : 0.5) * LIKELY) + rescaled,
        aboutWeights: true,
        account: changed,
      };
    }
  }
}

/**
 * Yield the slips of the pen that may have spoiled one point's readings.
 * @param {Regression} regression
 * @param {Account} account
 * @param {number} run
 * @param {number} row
 * @returns {Generator<Variant>}
 */
export function* inTypedReadings({ problem, prior }, account, run, row) {
  const first = account.prior ? 1 : Math.min(problem.planes.length, run) + 1;
  for (const index of new Set([0, ...fromTo(run - RECENT, run)])) {
    for (const slip of retypings(problem, index, row, true)) {
      // The noise that is expected, and how ordinary the machine is, both go by the readings' sizes.
      const resized = slip.factor <= 0.4 || slip.factor >= 2.5;
      const variance = resized ? new Regression(mendedProblem(problem, slip), prior).variance : null;
      yield {
        code: "reading_mistyped",
        run: index,
        cause: causeOf(problem, slip),
        remedy: MEND_IT,
        logOdds: Math.log(slip.odds) + (resized ? moreOrdinary(problem, slip, first) : 0),
        account: { ...account, readings: mendedReadings(problem, slip, account.readings), variance },
      };
    }
  }
}

/**
 * @param {Problem} problem
 * @param {Account} account
 * @param {number} run
 * @param {(number | null)[]} spoiled
 * @returns {Generator<Variant>}
 */
export function* inSensors(problem, account, run, spoiled) {
  const { scales } = problem;
  for (const index of fromTo(run - RECENT, run).filter((each) => !spoiled.includes(each))) {
    for (const { names, order, logOdds } of sensorSwaps(problem)) {
      const crossed = order.map((from, row) => scale(account.readings[index][from], scales[row] / scales[from]));
      yield {
        code: "sensors_swapped",
        run: index,
        cause: `sensors ${names} were swapped in run ${problem.numbers[index]}`,
        remedy: "Check which cable goes where. If so, correct that run, with its readings the right way round.",
        logOdds: logOdds - (index < run ? Math.log(5) : 0),
        account: { ...account, readings: account.readings.map((each, other) => (other === index ? crossed : each)) },
      };
    }
  }
}
