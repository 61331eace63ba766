// Between the fitting in a planned stop, and the restart.
/** @import {Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { button, calm, go, text, title } from "../dom.js";
import { setPlan } from "../job/plan.js";
import { listWords } from "../job/words.js";

/** @type {(job: Job, weights: Weight[]) => Content} */
export function awaitingStep(job, weights) {
  const correct = () => setPlan(job, { weights, from: [] }).then(() => go(`weights/${job.id}`));
  const measure = () => setPlan(job, { weights, from: weights, started: true }).then(() => go(`readings/${job.id}`));
  const byMonitor = job.server?.by_monitor;
  const reader = byMonitor ? "Its monitor's first steady reading" : "Its next routine reading";
  return [
    title("Fitted. No start is needed"),
    text(`On the rotor: ${listWords(job.sheet, weights)}.`),
    calm(`Let the machine start when the plant does. ${reader}, once it is warm, is the check run.`),
    button("Other weights are on the rotor", correct),
    !byMonitor && button("It is running: enter the check run", measure),
  ];
}
