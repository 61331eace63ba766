// Stores what is to go to the server.
/** @import {Entry, Item, Sheet} from "./types.js" */
/** @import {Form} from "./forms.js" */
import { transact, withResult } from "./database.js";
import { announce } from "./events.js";
import { ofKind, reload, state } from "./state.js";

/**
 * @typedef {object} Options
 * @property {Form} [form] Its draft goes in the same step, and cannot be saved a second time.
 * @property {string} [once] Names something that may be stored only once, whatever tab does it.
 * @property {number} [key] Of a refused item, whose place this one takes.
 * @property {Entry[]} [dropping] Items that go in the same step.
 * @property {Sheet} [sheet]
 */

/** @type {Omit<Entry, "key">[]} What the tablet last failed to store. It can still be saved as a file. */
export const unstored = [];

/** `crypto.randomUUID` needs HTTPS. */
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 15) | 64;
  bytes[8] = (bytes[8] & 63) | 128;
  const digits = [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/**
 * Store items for the server, all or none.
 * @param {string} job
 * @param {Item | Item[]} made
 * @param {Options} options
 */
export async function queue(job, made, { form, once, key, dropping = [], sheet } = {}) {
  const marks = [form?.token ?? [], once ?? []].flat();
  const common = { job, organization: state.session?.organization_id ?? "", made: Date.now(), marks, sheet };
  /** @type {Omit<Entry, "key">[]} */
  const entries = [made].flat().map((item) => ({ ...common, item, status: "unsent" }));
  let twice = false;
  unstored.splice(0, Infinity, ...entries);
  await transact(({ items, settings }) =>
    withResult(items.getAll(), (/** @type {Entry[]} */ stored) => {
      twice = stored.some((entry) => entry.marks?.some((mark) => marks.includes(mark)));
      if (twice) return;
      const kept = state.items.find((entry) => entry.key === key)?.marks ?? [];
      for (const entry of entries) items.put({ ...entry, marks: [...kept, ...marks] }, key);
      for (const entry of dropping) items.delete(entry.key);
      if (form?.key) settings.delete(form.key);
    }),
  );
  unstored.length = 0;
  await reload();
  if (twice) throw new Error("This was saved already, in another tab or window. Go back, and look at it there.");
  announce("queued");
}

/** @param {Entry} entry A refused one. */
export async function sendAgain({ key, ...entry }) {
  await transact(({ items }) => items.put({ ...entry, status: "unsent" }, key));
  await reload();
  announce("queued");
}

/** @param {Entry} entry A run that corrects a discarded one takes its place outright. */
export async function discard({ key, item }) {
  const gone = item.kind === "run" ? item.run : null;
  const heirs = ofKind(state.items, "run").filter((each) => gone && each.item.run.replaces === gone.id);
  await transact(({ items }) => {
    items.delete(key);
    for (const { key: place, ...heir } of heirs.filter((each) => each.status !== "sent")) {
      const run = { ...heir.item.run, replaces: gone?.replaces };
      items.put({ ...heir, item: { ...heir.item, run }, made: Date.now() }, place);
    }
  });
  await reload();
  announce("queued");
}
