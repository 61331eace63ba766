// Ends a job at any stage, with whatever stays on the rotor.
/** @import {Weight} from "../types.js" */
/** @import {Job} from "../job/view.js" */
import { go, link, title, warning } from "../dom.js";
import { Form } from "../forms.js";
import { resultOf } from "../job/answer.js";
import { closeJob, refusedClosing } from "../job/closing.js";
import { planOf, weightsOf } from "../job/plan.js";
import { lastWeights, needJob, soundRuns } from "../job/view.js";
import { samePieces } from "../maths/ledger.js";
import { closingDoubt } from "../maths/outcome.js";
import { WeightEditor } from "../parts/weight_editor.js";

const OUTCOMES = { balanced: "Balanced", not_unbalance: "Not unbalance", abandoned: "Abandoned" };

/** @typedef {{name: string, words: string, weights: Weight[]}} Candidate */

/** @type {(job: Job) => Promise<Candidate[]>} The different things that may be on the rotor. */
async function candidatesOf(job) {
  const [{ sheet }, plan] = [job, await planOf(job)];
  const { action, weights } = resultOf(job).next;
  const cut = lastWeights(sheet).filter((each) => each.mass_g < 0);
  const all = [
    {
      name: "last",
      words: soundRuns(sheet).length > 1 ? "As in the last run" : "As found",
      weights: lastWeights(sheet),
    },
    ...(["correct", "trim"].includes(action)
      ? [{ name: "advised", words: "As advised, with no check run", weights }]
      : []),
    ...(plan ? [{ name: "planned", words: "As last fitted, with no run", weights: weightsOf(plan) }] : []),
    { name: "none", words: "This job's pieces came off", weights: cut },
  ];
  return all.filter((each, index) => all.findIndex((other) => samePieces(other.weights, each.weights)) === index);
}

/** @param {string} id */
export async function closeScreen(id) {
  const job = needJob(id);
  if (job.closed) return void location.replace(`#job/${id}`);
  const { sheet } = job;
  const { action } = resultOf(job).next;
  const candidates = await candidatesOf(job);
  const basis = JSON.stringify(candidates);
  const asking = await Form.open(`closing/${id}`, { basis });
  const chosen = candidates.length > 1 ? candidates.find((each) => each.name === asking.draft.left) : candidates[0];
  const options = Object.fromEntries(candidates.map(({ name, words }) => [name, words]));
  const refusal = refusedClosing(job)?.errors?.map((error) => warning(error.detail));
  const head = [
    title("Which weights stay on the rotor?"),
    refusal,
    candidates.length > 1 && asking.shaping(asking.choice("left", "The rotor is left", options)),
  ];
  const back = link(`#job/${id}`, "Back to the job");
  if (!chosen) return [head, back];

  const { weights } = chosen;
  const form = await Form.open(`close/${id}`, { basis: JSON.stringify(weights) });
  const editor = new WeightEditor(form, sheet, { weights, earlier: lastWeights(sheet), advised: weights });
  async function close() {
    const [left, outcome] = [editor.read(), form.need("outcome")];
    const doubt = outcome === "balanced" && closingDoubt(sheet, left, action);
    form.insist(doubt ? `The runs do not show that it is balanced: ${doubt}.` : "");
    await closeJob(job, outcome, left, form);
    go(`job/${id}`);
  }
  const fields = [
    !samePieces(weights, lastWeights(sheet)) && warning("Weights that no run has checked leave the job unverified."),
    editor.fields,
    form.choice("outcome", "Outcome", OUTCOMES),
  ];
  return [head, form.element(fields, "Close the job", close), back];
}
