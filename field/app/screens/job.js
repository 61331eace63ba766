// A job: its next step, and under that all that can be done at any step.
/** @import {Result} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { folded, h, link, quiet, row, title, warning } from "../dom.js";
import { resultOf } from "../job/answer.js";
import { awaitsRunout, mayHaveRunout } from "../job/opening.js";
import { asSeen } from "../job/plan.js";
import { fittedWeights, plannedStop } from "../job/planned.js";
import { needJob, soundRuns } from "../job/view.js";
import { machineWords } from "../job/words.js";
import { ownPhotos, photoButton } from "../parts/photos.js";
import { runList } from "../parts/runs.js";
import { state } from "../state.js";
import { awaitingStep } from "../steps/awaiting.js";
import { closedStep, doneStep, goodEnoughStep } from "../steps/ending.js";
import { asFoundStep, fittingStep, waitingStep } from "../steps/going_on.js";
import { stoppedStep } from "../steps/stopped.js";
import { worded } from "../units.js";
import { runoutScreen } from "./runout.js";

/** @typedef {(job: Job, result: Result, findings: Content) => Content | Promise<Content>} Step */

/** @type {Record<string, [string, Step]>} */
const STEPS = {
  measure: ["Measure", waitingStep],
  wait: ["The server has the next step", waitingStep],
  trial: ["Trial weight", fittingStep],
  correct: ["Correction", fittingStep],
  trim: ["Trim", fittingStep],
  inspect: ["Stop and look", stoppedStep],
  done: ["Done", doneStep],
};

/** @type {[string, Step]} */
const GOOD_ENOUGH = ["Good enough to close", goodEnoughStep];

/** @param {Job} job */
function stopWords(job) {
  const planned = plannedStop(job);
  if (planned?.warning) return warning(planned.warning);
  const following = "The weights follow the machine's readings until it stops. Sync before you fit them.";
  return planned && quiet(`For ${planned.stop}. ${planned.fixed ? "The weights are fixed." : following}`);
}

/** @param {Job} job */
async function nextStep(job) {
  if (job.closed) return closedStep(job);
  if (!soundRuns(job.sheet).length) return asFoundStep(job);
  if (awaitsRunout(job)) return runoutScreen(job.id);
  const fitted = fittedWeights(job);
  if (fitted) return awaitingStep(job, fitted);
  const result = await asSeen(job, resultOf(job));
  const { action, message } = result.next;
  const [name, step] = result.next.may_close ? GOOD_ENOUGH : STEPS[action];
  const findings = result.findings.filter((each) => !message.includes(each.message));
  const source = job.serverResult ? "From the server" : "Computed on this tablet";
  return [
    h("div", { class: "head" }, title(name), action !== "wait" && h("p", { class: "source" }, source)),
    stopWords(job),
    await step(
      job,
      result,
      findings.map((each) => warning(worded(each.message))),
    ),
  ];
}

/** @param {Job} job */
async function photos(job) {
  const buttons = ["zero_mark", "sensors", "weights"].map((subject) => photoButton(job, subject));
  const taken = await ownPhotos(job);
  return folded("Photos", [taken, row(buttons)], !soundRuns(job.sheet).length && !job.closed);
}

/** @param {string} id */
export async function jobScreen(id) {
  const job = needJob(id);
  const { sheet, closed } = job;
  const refused = job.entries.some((entry) => entry.status === "refused" && entry.item.kind !== "close");
  const measured = soundRuns(sheet).length > 0;
  return [
    quiet(machineWords(sheet)),
    refused && link("#unsent", "The server refused part of this job", "error"),
    await nextStep(job),
    runList(sheet, job),
    await photos(job),
    row(
      link(`#note/${id}`, "Notes"),
      state.session?.bills && link(`#work/${id}`, "Time and travel"),
      !closed && measured && mayHaveRunout(job) && link(`#runout/${id}`, "Runout"),
      !closed && !fittedWeights(job) && link(`#close/${id}`, "End the job…"),
    ),
  ];
}
