// The steps of a job that is going as it should.
/** @import {Result, Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { alarm, button, calm, go, h, heading, link, quiet, text, title } from "../dom.js";
import { mayHaveRunout } from "../job/opening.js";
import { adopt, mayStartWith, overtaken, planFrom, planOf, setPlan } from "../job/plan.js";
import { plannedStop } from "../job/planned.js";
import { lastWeights } from "../job/view.js";
import { cutsBetween, listWords, undoingWords } from "../job/words.js";
import { prediction, verdictWords } from "../parts/figures.js";
import { planeCards } from "../parts/planes.js";
import { syncNow } from "../sync.js";
import { worded } from "../units.js";

/** @type {(job: Job, weights?: Weight[]) => Promise<void>} Lead to a start with the weights that are on the rotor. */
export async function runAgain(job, weights = lastWeights(job.sheet)) {
  await adopt(job, { weights, from: weights });
  go(`fit/${job.id}`);
}

/** @type {(job: Job, result: Result) => Promise<void>} */
export async function goAndFit(job, result) {
  await adopt(job, planFrom(result));
  go(`fit/${job.id}`);
}

/** @type {(job: Job, result: Result) => Promise<Content>} Advice that was seen may have been fitted. */
export async function changedAdvice(job, result) {
  const earlier = overtaken(job, await planOf(job), result.next.weights);
  if (!earlier) return null;
  const choice = mayStartWith(job, earlier, result)
    ? [
        text("Fit one or the other, never both. If that is on the rotor, a run with it is not wasted."),
        link(`#fit/${job.id}`, "The earlier advice is fitted: go on with it"),
      ]
    : alarm(`Do not start with that. ${undoingWords(job.sheet, result.assumed_weights, earlier)}`);
  return h(
    "section",
    { class: "card warning", id: "changed" },
    heading("The advice has changed since you saw it"),
    text(`It was: ${listWords(job.sheet, earlier)}.`),
    choice,
  );
}

/** @param {Job} job */
export function asFoundStep(job) {
  async function start() {
    await setPlan(job, { weights: [], ...(await planOf(job)), started: true });
    go(`readings/${job.id}`);
  }
  return [
    title("Run it as found"),
    text("Leave whatever is on the rotor where it is. Weights that were there when you came do not count."),
    mayHaveRunout(job) && text("With shaft probes, also note the readings at slow roll, as it runs up or coasts down."),
    button("Guards are on, and everyone is clear: start", start, "primary"),
  ];
}

/** @type {(job: Job, result: Result, findings: Content) => Promise<Content>} */
export async function fittingStep(job, result, findings) {
  const { action, message, weights } = result.next;
  const trial = action === "trial";
  const cutting = cutsBetween(job.sheet, result.assumed_weights, weights).length > 0;
  const work = cutting ? "Remove the material" : trial ? "Fit the trial weight" : "Fit the weights";
  if (!(await planOf(job))) await setPlan(job, planFrom(result));
  return [
    await changedAdvice(job, result),
    text(worded(plannedStop(job) ? message.replace(" Then make a check run.", "") : message)),
    findings,
    await planeCards(job, result.assumed_weights, weights),
    button(work, () => goAndFit(job, result), "primary"),
    !trial && prediction(job.sheet, result),
    action === "trim" && verdictWords(result.verdict),
    !trial && result.coefficients.origin && quiet(`Coefficients: ${result.coefficients.origin}`),
    !plannedStop(job) && button("Make another run, with no change", () => runAgain(job)),
  ];
}

/** @type {(job: Job, result: Result, findings: Content) => Promise<Content>} */
export const waitingStep = async (job, result, findings) => [
  await changedAdvice(job, result),
  calm(worded(result.next.message)),
  findings,
  result.next.action === "wait" && button("Sync now", syncNow, "primary"),
  !plannedStop(job) &&
    button("Make another run", () => runAgain(job), result.next.action === "wait" ? undefined : "primary"),
];
