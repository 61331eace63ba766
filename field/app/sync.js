// Decides when to sync, and keeps going until all is sent and pulled.
/** @import {Entry} from "./types.js" */
import { announce, listen } from "./events.js";
import { exchange } from "./exchange.js";
import { PATIENCE_MS, ServerError } from "./server.js";
import { ours, reload, state } from "./state.js";
import { tidy } from "./tidying.js";

const MOST_ITEMS = 25;
const MOST_BYTES = 200_000;
const MOST_PATIENCE_MS = 120_000;
const PAUSES_MS = { computing: 1000, failing: 5000, idle: 30_000 };

/** How the last sync went. */
export const network = {
  busy: false,
  reachable: true,
  problem: "",
  /** In ms; 0 if it never has. */
  synced: 0,
};

/** @type {Promise<void> | null} */
let running = null;
let again = false;
let timer = 0;
let patience = PATIENCE_MS;
let stop = new AbortController();

/** @param {Set<number>} tried */
function nextBatch(tried) {
  const owed = (/** @type {Entry} */ entry) => ours(entry) && ["unsent", "waiting"].includes(entry.status);
  const batch = [];
  let bytes = 0;
  for (const entry of state.items.filter((each) => owed(each) && !tried.has(each.key)).slice(0, MOST_ITEMS)) {
    bytes += JSON.stringify(entry.item).length;
    if (batch.length && bytes > MOST_BYTES) break;
    batch.push(entry);
  }
  return batch;
}

async function exchangeAll() {
  const tried = new Set();
  let more = true;
  while (state.session?.token && (more || nextBatch(tried).length)) {
    const batch = nextBatch(tried);
    for (const entry of batch) tried.add(entry.key);
    stop = new AbortController();
    more = await exchange(batch, { patience, stop });
    Object.assign(network, { reachable: true, problem: "", synced: Date.now() });
  }
  patience = PATIENCE_MS;
}

/** @param {Partial<typeof network>} news */
function report(news) {
  Object.assign(network, news);
  announce("status");
}

/** @param {unknown} error */
function noteFailure(error) {
  const kind = error instanceof ServerError ? error.kind : "refused";
  // The link may be slow and not dead, so each try in the background waits longer.
  if (kind === "silent") patience = Math.min(2 * patience, MOST_PATIENCE_MS);
  report({ busy: false, reachable: kind === "refused", problem: /** @type {Error} */ (error).message });
}

function pause() {
  if (network.problem) return PAUSES_MS.failing;
  const computing = state.items.some((entry) => state.jobs.get(entry.job)?.result === null);
  return computing ? PAUSES_MS.computing : PAUSES_MS.idle;
}

async function run() {
  do {
    again = false;
    try {
      await exchangeAll();
      report({ busy: false });
      if (state.session?.token) await tidy(() => again).catch(() => {});
    } catch (error) {
      if (stop.signal.reason === "afresh") stop = new AbortController();
      else noteFailure(error);
    }
  } while (again);
  clearTimeout(timer);
  timer = setTimeout(sync, pause());
}

export function sync() {
  again = true;
  running ??= run().finally(() => {
    running = null;
  });
  return running;
}

/** Sync as a person asks for it: at once, in view, and with a short wait. */
export function syncNow() {
  patience = PATIENCE_MS;
  stop.abort("afresh");
  report({ busy: true });
  sync();
}

export function keepSyncing() {
  addEventListener("online", sync);
  listen("queued", sync);
  document.addEventListener("visibilitychange", () => document.hidden || reload().then(sync));
  sync();
}
