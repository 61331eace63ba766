// A stop leads to its cure: a run to correct, weights to move, or something to look at.
/** @import {Result} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { alarm, button, heading, link, quiet, text } from "../dom.js";
import { lastWeights, mayChange } from "../job/view.js";
import { samePieces } from "../maths/ledger.js";
import { present } from "../maths/numbers.js";
import { queue } from "../outbox.js";
import { planeCards } from "../parts/planes.js";
import { OTHERS_RUN } from "../parts/runs.js";
import { worded } from "../units.js";
import { changedAdvice, goAndFit, runAgain } from "./going_on.js";

const SLIPS = ["reading_mistyped", "weight_mistyped", "weight_impossible", "unusually_high", "speed_changed"];

/** @type {(result: Result) => number[]} The numbers of the runs that may have been typed wrongly. */
function questionedRuns({ findings, next }) {
  const isStopFor = (/** @type {string} */ code) => code !== "speed_changed" || /speed/.test(next.message);
  const slips = findings.filter(({ code }) => SLIPS.includes(code) && isStopFor(code));
  return [...new Set(present(slips.map((each) => each.run)))];
}

/** @type {(job: Job, place: number, style?: string) => Content} */
function correcting(job, place, style) {
  const run = job.sheet.runs[place - 1];
  if (!run || run.void) return null;
  if (!mayChange(job, run)) return quiet(OTHERS_RUN);
  return link(`#correct/${job.id}/${run.id}`, `Correct run ${place}: no new start`, style);
}

/** @type {(job: Job, place: number, typed: boolean) => Content} */
function confirming(job, place, typed) {
  const { id, sheet } = job;
  const confirm = () => queue(id, { kind: "confirm", job: id, run: sheet.runs[place - 1].id }, { sheet });
  if (typed) return button(`Run ${place} is right: confirm it`, confirm);
  return [link(`#close/${id}`, "End the job, and report it", "primary"), button("Balance it all the same", confirm)];
}

/** @type {(job: Job, result: Result, findings: Content) => Promise<Content>} */
export async function stoppedStep(job, result, findings) {
  const { assumed_weights: assumed, next } = result;
  const questioned = questionedRuns(result);
  const asked = Boolean(next.confirm_run) || result.findings.some((each) => each.code === "weight_impossible");
  const changes = !asked && !samePieces(assumed, next.weights);
  const misplaced = changes && !samePieces(assumed, lastWeights(job.sheet));
  const move = () => goAndFit(job, result);
  return [
    alarm(worded(next.message)),
    findings,
    await changedAdvice(job, result),
    questioned.map((place) => correcting(job, place, "primary")),
    next.confirm_run && confirming(job, next.confirm_run, questioned.length > 0),
    misplaced && [
      heading("Where the weights seem to be, and where they belong"),
      text("A cross marks where the readings put a weight. Look there first."),
      await planeCards(job, assumed, next.weights),
      button("Lock out, and move the weights", move, questioned.length ? undefined : "primary"),
    ],
    changes && !misplaced && button("I have checked: change the weights as advised", move),
    !asked && button("I have checked: run again as it is", () => runAgain(job)),
  ];
}
