// One request of a sync. Nothing counts as sent until the server has answered for it.
/** @import {Entry, Item, Round} from "./types.js" */
/** @import {Stores} from "./database.js" */
/** @import {Waiting} from "./server.js" */
import { transact, withResult } from "./database.js";
import { call } from "./server.js";
import { reload, state } from "./state.js";

const CHANGES_AT_ONCE = 20;

/**
 * @typedef {object} Reply
 * @property {{status: "stored" | "repeat" | "waiting" | "refused", errors: Entry["errors"]}[]} results
 * @property {{kind: "job" | "machine", id: string, removed: boolean, data: object | null}[]} changes
 * @property {{id: string, data: Round | null}[]} rounds
 * @property {string} cursor
 * @property {boolean} more
 * @property {boolean} reset
 */

/**
 * Change a stored item, unless it was corrected or discarded while the request was under way.
 * @type {(items: IDBObjectStore, entry: Entry, change: Partial<Entry>) => void}
 */
function amend(items, entry, change) {
  withResult(
    items.get(entry.key),
    (stored) => stored?.made === entry.made && items.put({ ...stored, ...change }, entry.key),
  );
}

/** @type {(item: Item) => Item} Once it is sent, a photo is kept only in the store for photos. */
function lightened(item) {
  if (item.kind === "photo") return { ...item, data: "" };
  return item.kind === "visit" ? { ...item, photo: "" } : item;
}

/** @type {(items: IDBObjectStore, batch: Entry[], reply: Reply) => void} */
function noteAnswers(items, batch, { results, changes }) {
  /** @type {Map<number, Partial<Entry>>} */
  const answers = new Map();
  results.forEach(({ status, errors }, index) => {
    const { key, item } = batch[index];
    const sent = status === "stored" || status === "repeat";
    answers.set(key, sent ? { status: "sent", errors, item: lightened(item) } : { status, errors });
  });
  // Once a job has come back with an item in it, the server's word counts. That is how a reopening shows.
  const pulled = new Set(changes.filter((each) => each.data).map((each) => each.id));
  for (const entry of state.items) {
    const answer = answers.get(entry.key);
    const settled = !entry.settled && pulled.has(entry.job) && (answer ?? entry).status === "sent";
    if (answer || settled) amend(items, entry, { ...answer, ...(settled && { settled }) });
  }
}

/** @type {(stores: Stores, reply: Reply) => void} */
function takeChanges({ machines, jobs, settings }, reply) {
  const worked = new Set(state.items.map((entry) => entry.job));
  if (reply.reset) {
    machines.clear();
    for (const [id, job] of state.jobs) if (!worked.has(id) || job.status === "open") jobs.delete(id);
  }
  for (const { kind, id, removed, data } of reply.changes) {
    const store = kind === "job" ? jobs : machines;
    if (!removed || (data && worked.has(id))) store.put(data, id);
    else store.delete(id);
  }
  const rounds = new Map(reply.reset ? [] : state.rounds);
  for (const { id, data } of reply.rounds) {
    if (data) rounds.set(id, data);
    else rounds.delete(id);
  }
  settings.put([...rounds], "rounds");
  settings.put(reply.cursor, "cursor");
}

/**
 * Push a batch, and pull a page. Return whether there is more to pull.
 * @type {(batch: Entry[], waiting: Waiting) => Promise<boolean>}
 */
export async function exchange(batch, waiting) {
  const { cursor, sites, session } = state;
  const asked = { items: batch.map((entry) => entry.item), cursor, sites, limit: CHANGES_AT_ONCE, version: 2 };
  /** @type {Reply} */
  const reply = await call("POST", "sync/", asked, waiting);
  if (session?.organization_id !== state.session?.organization_id) return false;
  if (batch.length || reply.reset || reply.cursor !== state.cursor) {
    await transact((stores) => {
      noteAnswers(stores.items, batch, reply);
      takeChanges(stores, reply);
    });
    await reload();
  }
  return reply.more;
}
