// A job in a planned stop: its weights are recorded as fitted, and the normal restart checks them.
/** @import {Weight} from "../types.js" */
/** @import {Job} from "./view.js" */
import { last } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { ofKind } from "../state.js";
import { soundRuns } from "./view.js";

/** @param {Job} job Return its stop, while its check run is to be the restart. */
export const plannedStop = (job) => (soundRuns(job.sheet).length === 1 && job.server?.planned) || null;

/** @type {(job: Job) => Weight[] | null} */
export function fittedWeights(job) {
  const own = last(ofKind(job.entries, "fitted").filter((entry) => entry.status !== "refused" && !entry.settled));
  const weights = own?.item.weights ?? plannedStop(job)?.fitted;
  return plannedStop(job) && weights?.length ? weights : null;
}

/** @type {(job: Job, weights: Weight[]) => Promise<void>} */
export async function recordFitted({ id, sheet }, weights) {
  if (!weights.length) throw new Error("Enter the weights that were fitted. If none were, end the job instead.");
  await queue(id, { kind: "fitted", id: newId(), job: id, weights, fitted_at: new Date().toISOString() }, { sheet });
}
