// The weights for the next start, held as the technician saw them, whatever a sync brings meanwhile.
/** @import {Result, Weight} from "../types.js" */
/** @import {Job} from "./view.js" */
import { get, put } from "../database.js";
import { minusEach, norm } from "../maths/complex.js";
import { samePieces, without } from "../maths/ledger.js";
import { Problem } from "../maths/problem.js";
import { lastWeights, startsOf } from "./view.js";

const SLIGHT = 0.03; // of the advised change; fitting and reading scatter by more
const USEFUL = 0.5; // of the vibration, which earlier advice may leave and still be worth a start
const HEAVIER = 1.5; // times the advised trial

/**
 * @typedef {object} Plan
 * @property {number} after The starts that were made before it.
 * @property {Weight[]} weights As advised.
 * @property {Pick<Result["next"], "action" | "message">} [advice] The words that came with them.
 * @property {Weight[]} [from] What is on the rotor before, if not the last run's weights.
 * @property {Weight[]} [chosen] As the technician has them, if otherwise.
 * @property {Weight[]} [instead] Earlier advice for the same start, which may have been fitted.
 * @property {string} [blank] The plane of a trial whose mass is left to the technician.
 * @property {boolean} [started] The technician has said what is on the rotor.
 */

/** @type {Map<string, Plan>} Plans that the tablet failed to store. */
const unstored = new Map();

/** @param {Plan} plan */
export const weightsOf = (plan) => plan.chosen ?? plan.weights;

/** @type {(job: Job) => Promise<Plan | null>} */
export async function planOf(job) {
  const plan = unstored.get(job.id) ?? (await get("settings", `advice:${job.id}`));
  return plan?.after === startsOf(job.sheet) ? plan : null;
}

/** @type {(job: Job, plan: Omit<Plan, "after">) => Promise<void>} */
export async function setPlan(job, plan) {
  const dated = { ...plan, after: startsOf(job.sheet) };
  await put("settings", `advice:${job.id}`, dated).then(
    () => unstored.delete(job.id),
    () => unstored.set(job.id, dated),
  );
}

/** @type {(result: Result) => Omit<Plan, "after">} */
export function planFrom({ next, assumed_weights: from }) {
  const suggested = without(next.weights, from).some((each) => each.plane === next.plane);
  const blank = next.action === "trial" && !suggested ? (next.plane ?? undefined) : undefined;
  return { weights: next.weights, advice: { action: next.action, message: next.message }, from, blank };
}

/** @type {(job: Job, one: Weight[], other: Weight[]) => number} By how much unbalance two lists of weights differ. */
function gap({ sheet }, one, other) {
  const problem = new Problem(sheet);
  return norm(minusEach(problem.net(one), problem.net(other)));
}

/** @type {(job: Job, result: Result) => Promise<Result>} Advice that was seen outlasts a slight change. */
export async function asSeen(job, result) {
  const [plan, { next, assumed_weights: from }] = [await planOf(job), result];
  if (plan?.advice?.action !== next.action || !["trial", "correct", "trim"].includes(next.action)) return result;
  if (samePieces(plan.weights, next.weights) || !samePieces(plan.from ?? [], from)) return result;
  const slight = gap(job, plan.weights, next.weights) <= SLIGHT * gap(job, next.weights, from);
  return slight ? { ...result, next: { ...next, ...plan.advice, weights: plan.weights } } : result;
}

/** @type {(job: Job, earlier: Weight[], result: Result) => boolean} By what is known now. */
export function mayStartWith(job, earlier, { next: { action, weights }, assumed_weights: from }) {
  const change = gap(job, weights, from);
  if (action === "wait" || action === "measure") return true;
  if (action === "trial") return gap(job, earlier, from) <= HEAVIER * change;
  return gap(job, earlier, weights) <= USEFUL * Math.max(change, gap(job, weights, []));
}

/**
 * Return weights that were advised for this start before, and may have been fitted, if they differ from these.
 * @type {(job: Job, plan: Plan | null, weights: Weight[]) => Weight[] | undefined}
 */
export function overtaken(job, plan, weights) {
  if (!plan || samePieces(plan.weights, weights)) return undefined;
  return samePieces(weightsOf(plan), plan.from ?? lastWeights(job.sheet)) ? undefined : weightsOf(plan);
}

/** @type {(job: Job, wanted: Omit<Plan, "after">) => Promise<void>} What was entered for the same advice is kept. */
export async function adopt(job, wanted) {
  const plan = await planOf(job);
  const same = plan && samePieces(plan.weights, wanted.weights) && plan.blank === wanted.blank;
  await setPlan(job, same ? { ...plan, ...wanted } : { ...wanted, instead: overtaken(job, plan, wanted.weights) });
}
