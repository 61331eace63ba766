// Closes a job, and settles a closing that the server refused.
/** @import {Entry, Item, Weight} from "../types.js" */
/** @import {Form} from "../forms.js" */
/** @import {Job} from "./view.js" */
import { newId, queue } from "../outbox.js";
import { ofKind } from "../state.js";
import { plain } from "../units.js";
import { listWords } from "./words.js";

/** @typedef {Entry<Extract<Item, {kind: "close"}>>} ClosingEntry */

/** @type {(job: Job) => ClosingEntry | undefined} */
export const refusedClosing = (job) => ofKind(job.entries, "close").find((entry) => entry.status === "refused");

/** @type {(job: Job, closing: ClosingEntry) => Entry[]} A signature falls with the closing that it was given for. */
const withItsSignature = (job, closing) => [
  closing,
  ...ofKind(job.entries, "signature").filter(({ item }) => item.closing === closing.item.id),
];

/** @type {(job: Job, outcome: string, weights: Weight[], form?: Form) => Promise<void>} */
export function closeJob(job, outcome, weights, form) {
  const refused = refusedClosing(job);
  const runs = job.sheet.runs.map((run) => run.id);
  const once = `close/${job.id}/${ofKind(job.entries, "close").map(({ item }) => item.id)}`;
  const dropping = refused ? withItsSignature(job, refused) : [];
  /** @type {Item} */
  const item = { kind: "close", id: newId(), job: job.id, outcome, weights_left_on: weights, runs };
  return queue(job.id, item, { form, once, dropping, sheet: job.sheet });
}

/** @type {(job: Job, refused: ClosingEntry) => Promise<void>} Let another's closing stand, and put ours on record. */
export function keepAsNote(job, refused) {
  const { outcome, weights_left_on } = refused.item;
  const text =
    `A tablet closed this job too, as ${plain(outcome)}, and the first closing stands. ` +
    `The tablet listed as left on the rotor: ${listWords(job.sheet, weights_left_on)}.`;
  const options = { dropping: withItsSignature(job, refused), once: `note/${refused.item.id}`, sheet: job.sheet };
  return queue(job.id, { kind: "note", id: newId(), job: job.id, text }, options);
}
