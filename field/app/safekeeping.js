// Whether unsent work is at risk on this tablet, and the file that carries it to another.
/** @import {Entry} from "./types.js" */
import { transact } from "./database.js";
import { h } from "./dom.js";
import { announce, listen } from "./events.js";
import { unstored } from "./outbox.js";
import { reload, state, unsent } from "./state.js";

const FORMAT = "balsvc unsent work";

export const storage = { promised: true, failed: false };

/** On iOS, Safari and the app on the home screen each have their own storage. Elsewhere this is undefined. */
export const onHomeScreen = /** @type {{standalone?: boolean}} */ (navigator).standalone;

export async function watchStorage() {
  listen("failed", () => {
    storage.failed = true;
    announce("status");
  });
  listen("queued", () => {
    storage.failed = false;
    announce("status");
  });
  storage.promised = Boolean(await navigator.storage?.persist?.().catch(() => false));
  announce("status");
}

/** @type {(name: string, content: object) => void} */
export function download(name, content) {
  const file = new Blob([JSON.stringify(content, null, 1)], { type: "application/json" });
  h("a", { href: URL.createObjectURL(file), download: `${name.replace(/[^\w-]+/g, "_")}.json` }).click();
}

export function saveUnsent() {
  const entries = [...unsent().map(({ key, ...entry }) => entry), ...unstored];
  download(`balsvc-unsent-${new Date().toISOString().slice(0, 16)}`, { format: FORMAT, version: 1, entries });
}

/** @param {any} entry */
function isWhole(entry) {
  const item = entry?.item;
  const named = [entry?.job, entry?.organization, item?.kind].every((each) => typeof each === "string");
  /** @type {Record<string, unknown[]>} */
  const lists = {
    job: [item?.sheet?.planes, item?.sheet?.setup?.points, item?.sheet?.machine?.tag && []],
    run: [item?.run?.weights, item?.run?.readings],
    close: [item?.weights_left_on],
    settings: [item?.runout],
    visit: [item?.visit?.readings],
  };
  return named && Number.isFinite(entry.made) && (lists[item.kind] ?? []).every(Array.isArray);
}

/** @type {(text: string) => Omit<Entry, "key">[]} */
function entriesIn(text) {
  let content;
  try {
    content = JSON.parse(text);
  } catch {
    throw new Error("This is not a file of unsent work, or it is cut short.");
  }
  if (content?.format !== FORMAT || !Array.isArray(content.entries)) {
    throw new Error("This is not a file of unsent work. A job sheet is imported in the admin.");
  }
  if (content.version !== 1) throw new Error("A later version of the app made this file. Update this one.");
  const broken = content.entries.findIndex((/** @type {unknown} */ entry) => !isWhole(entry));
  if (broken >= 0) throw new Error(`Item ${broken + 1} of the file is damaged. Nothing was taken from it.`);
  return content.entries;
}

/** @param {Omit<Entry, "key">} entry */
const identity = ({ item, made, job }) => JSON.stringify([job, made, { ...item, data: "", photo: "" }]);

/** @param {File} file Take in its work, and return how many items were new. */
export async function loadUnsent(file) {
  const held = new Set(state.items.map(identity));
  const fresh = entriesIn(await file.text()).filter((entry) => !held.has(identity(entry)));
  await transact(({ items }) => {
    for (const entry of fresh) items.add({ ...entry, status: "unsent", errors: [] });
  });
  await reload();
  announce("queued");
  return fresh.length;
}
