// A job that is done, and one that is closed.
/** @import {Result} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { alarm, button, go, h, heading, link, text, title } from "../dom.js";
import { resultOf } from "../job/answer.js";
import { closeJob, keepAsNote, refusedClosing } from "../job/closing.js";
import { lastWeights, soundRuns } from "../job/view.js";
import { listWords } from "../job/words.js";
import { samePieces } from "../maths/ledger.js";
import { last } from "../maths/numbers.js";
import { closingDoubt } from "../maths/outcome.js";
import { onTheRotor, summary } from "../parts/closed.js";
import { beforeAndAfter, verdictWords } from "../parts/figures.js";
import { ofKind } from "../state.js";
import { plain, worded } from "../units.js";
import { changedAdvice, goAndFit, runAgain } from "./going_on.js";

/** @type {(job: Job, result: Result, findings: Content) => Promise<Content>} */
export async function doneStep(job, result, findings) {
  const { sheet } = job;
  const { weights, message } = result.next;
  const close = () =>
    closingDoubt(sheet, weights, "done") ? go(`close/${job.id}`) : closeJob(job, "balanced", weights);
  const words = weights.length ? "Exactly these stay on: close the job" : "Nothing was added: close the job";
  return [
    refusedClosing(job) && alarm("The server did not take your closing. Look at the runs, and close the job again."),
    await changedAdvice(job, result),
    text(worded(message)),
    findings,
    beforeAndAfter(sheet),
    verdictWords(result.verdict),
    weights.length > 0 && [heading("On the rotor"), onTheRotor(sheet, weights)],
    button(words, close, "primary"),
    button("Make another run", () => runAgain(job, weights)),
  ];
}

/** @type {(job: Job, result: Result, findings: Content) => Promise<Content>} A trim is then the second choice. */
export async function goodEnoughStep(job, result, findings) {
  const message = "The machine is in zone A. Make the weights permanent, without changing their mass or place.";
  const asItIs = { ...result, next: { ...result.next, message, weights: result.assumed_weights } };
  return [await doneStep(job, asItIs, findings), button("Trim it further", () => goAndFit(job, result))];
}

/** @type {(job: Job) => Content} */
export function rivalClosing(job) {
  const refused = refusedClosing(job);
  if (!refused || !job.closed) return null;
  const { outcome, weights_left_on } = refused.item;
  return h(
    "section",
    { class: "card warning" },
    heading("Someone else closed this job first"),
    text(`Theirs stands. You closed it as ${plain(outcome)}, with: ${listWords(job.sheet, weights_left_on)}.`),
    text("If yours is what is on the rotor, have an engineer reopen the job or correct the rotor's ledger."),
    button("Keep mine as a note on the job", () => keepAsNote(job, refused)),
  );
}

/** @type {(job: Job) => Content} */
function signing({ id, entries, closing }) {
  const own = ofKind(entries, "signature").filter((entry) => entry.status !== "refused" && !entry.settled);
  const name = last(own)?.item.name ?? closing?.signed_by;
  if (name) return [text(`Signed by ${name}.`), link(`#sign/${id}`, "Sign again")];
  return link(`#sign/${id}`, "The customer signs");
}

/** @type {(job: Job) => Content} The tablet judges only weights that the last run had on. */
function verdict(job) {
  const { sheet, closing, server, serverResult } = job;
  if (serverResult) return verdictWords(serverResult.verdict);
  if (server?.status === "closed") return closing?.verdict && text(`Verdict: ${plain(closing.verdict)}.`);
  const measured = soundRuns(sheet).length && samePieces(closing?.weights_left_on ?? [], lastWeights(sheet));
  return measured ? verdictWords(resultOf(job).verdict) : text("Verdict: unverified. No run checked what was left.");
}

/** @type {(job: Job) => Content} */
export const closedStep = (job) => [
  title("Closed"),
  rivalClosing(job),
  job.closing && summary(job.sheet, job.closing),
  verdict(job.server?.status === "closed" ? job : { ...job, serverResult: null }),
  job.closing && signing(job),
  link("#", "Back to the machines", "primary"),
];
