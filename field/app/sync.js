// Sends what is unsent, and takes in what changed. Nothing leaves the tablet until the server has answered for it.
import { keys, put, transact } from "./database.js";
import { announce, events, load, ours, reload, setSetting, state } from "./state.js";

const MOST_ITEMS = 200, MOST_BYTES = 4e6, KEEP_MS = 30 * 864e5;

export async function call(method, route, body) {
  const token = state.session?.token;
  let reply;
  try {
    const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
    const options = { method, headers, body: body && JSON.stringify(body), credentials: "omit", signal: AbortSignal.timeout?.(120_000) };
    reply = await fetch(`/api/v1/${route}`, options);
  } catch {
    throw new Error("The server cannot be reached.");
  }
  if (reply.status === 401 && token === state.session?.token) await setSetting("session", { ...state.session, token: null });
  if (!reply.ok) {
    const detail = (await reply.json().catch(() => null))?.errors?.[0]?.detail;
    throw Object.assign(new Error(detail ?? `The server answered ${reply.status}.`), { status: reply.status });
  }
  return reply;
}

function nextBatch(tried) {
  let bytes = 0;
  const owed = state.items.filter((entry) => ours(entry) && ["unsent", "waiting"].includes(entry.status) && !tried.has(entry.key));
  return owed.slice(0, MOST_ITEMS).filter((entry, index) => (bytes += JSON.stringify(entry.item).length) <= MOST_BYTES || !index);
}

/** Change a stored item, unless it was corrected or discarded while the request was under way. */
function amend(items, entry, change) {
  const request = items.get(entry.key);
  request.onsuccess = () => request.result?.made === entry.made && items.put({ ...request.result, ...change }, entry.key);
}

async function exchange(batch) {
  // Once an item may have reached the server, it can no longer be taken back.
  if (batch.length && navigator.onLine) await transact(({ items }) => batch.forEach((entry) => amend(items, entry, { tried: true })));
  const request = { items: batch.map((entry) => entry.item), cursor: state.cursor, sites: state.sites };
  const organization = state.session.organization_id;
  const reply = await (await call("POST", "sync/", request)).json();
  if (organization !== state.session.organization_id) return false;
  if (!batch.length && !reply.changes.length && !reply.reset && reply.cursor === state.cursor) return reply.more;
  const worked = new Set(state.items.map((entry) => entry.job));
  await transact(({ items, machines, jobs, settings }) => {
    reply.results.forEach(({ status, errors }, index) => {
      const sent = ["stored", "repeat"].includes(status), { item } = batch[index];
      amend(items, batch[index], { status: sent ? "sent" : status, errors, ...(sent && item.data && { item: { ...item, data: "" } }) });
    });
    if (reply.reset) {
      machines.clear();
      for (const [id, job] of state.jobs) if (!worked.has(id) || job.status === "open") jobs.delete(id);
    }
    for (const { kind, id, removed, data } of reply.changes) {
      const store = kind === "job" ? jobs : machines;
      if (!removed || (data && worked.has(id))) store.put(data, id);
      else store.delete(id);
      // From here on the server says whether the job is closed, so that a reopening shows.
      const closings = state.items.filter((entry) => entry.job === id && entry.item.kind === "close" && entry.status === "sent");
      if (data) closings.forEach((entry) => amend(items, entry, { settled: true }));
    }
    settings.put(reply.cursor, "cursor");
  });
  await reload();
  return reply.more;
}

let greeted = false;

async function tidy() {
  if (!greeted) {
    // The role, or whether the organization bills, may have changed since signing in.
    const holder = await (await call("GET", "token/")).json();
    if (holder.organization_id === state.session.organization_id) await setSetting("session", { ...holder, token: state.session.token });
    greeted = true;
  }
  const recent = new Set(state.items.filter((entry) => entry.status !== "sent" || Date.now() - entry.made < KEEP_MS).map((entry) => entry.job));
  const old = state.items.filter((entry) => !recent.has(entry.job) && state.jobs.get(entry.job)?.status !== "open");
  const theirs = [...state.machines.values()].flatMap((machine) => machine.photos.map((photo) => photo.id));
  const wanted = new Set([...theirs, ...state.items.map((entry) => entry.item.id)]), held = new Set(await keys("photos"));
  if (old.length) {
    await transact(({ items, jobs }) => old.forEach((entry) => [items.delete(entry.key), jobs.delete(entry.job)]));
    await load();
  }
  for (const id of held) if (!wanted.has(id)) await put("photos", id, undefined);
  for (const id of theirs.filter((each) => !held.has(each)).slice(0, 20)) {
    if (again) break; // what was just entered goes first
    await put("photos", id, await (await call("GET", `photos/${id}/image/`)).blob());
  }
}

let running = null, again = false, timer;

async function rounds() {
  try {
    do {
      again = false;
      const tried = new Set();
      for (let more = true; state.session?.token && (more || nextBatch(tried).length);) {
        const batch = nextBatch(tried);
        batch.forEach((entry) => tried.add(entry.key));
        more = await exchange(batch);
      }
      Object.assign(state, { reachable: true, problem: "" });
      announce("status");
      if (state.session?.token) await tidy().catch(() => {});
    } while (again);
  } catch (error) {
    Object.assign(state, { reachable: Boolean(error.status), problem: error.message });
  }
  announce("status");
  const computing = state.reachable && [...state.jobs].some(([id, job]) => !job.result && state.items.some((entry) => entry.job === id));
  clearTimeout(timer);
  timer = setTimeout(sync, computing ? 1000 : state.problem ? 5000 : 30_000);
}

export function sync() {
  again = true;
  return (running ??= rounds().finally(() => { running = null; }));
}

export function keepSyncing() {
  addEventListener("online", sync);
  events.addEventListener("queued", sync);
  document.addEventListener("visibilitychange", () => document.hidden || reload().then(sync));
  sync();
}
