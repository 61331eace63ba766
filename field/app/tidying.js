// What follows a sync: old items go, and the last visits' photos come.
/** @import {Entry} from "./types.js" */
import { keys, put, remove, transact } from "./database.js";
import { call, request } from "./server.js";
import { load, setSetting, state } from "./state.js";

const KEEP_MS = 30 * 86_400_000;
const PHOTOS_AT_ONCE = 20;
const PHOTO_PATIENCE_MS = 30_000;

let greeted = false;

/** The role, or whether the organization bills, may have changed since signing in. */
async function greet() {
  const holder = await call("GET", "token/");
  if (holder.organization_id === state.session?.organization_id) {
    await setSetting("session", { ...holder, token: state.session?.token });
  }
  greeted = true;
}

async function dropOldItems() {
  const isOld = (/** @type {Entry} */ entry) => entry.status === "sent" && Date.now() - entry.made > KEEP_MS;
  const live = new Set(state.items.filter((entry) => !isOld(entry)).map((entry) => entry.job));
  const isOver = (/** @type {string} */ job) => !live.has(job) && state.jobs.get(job)?.status !== "open";
  const old = state.items.filter((entry) => isOld(entry) && (entry.item.kind === "visit" || isOver(entry.job)));
  if (!old.length) return;
  await transact(({ items, jobs, settings }) => {
    for (const entry of old) {
      items.delete(entry.key);
      jobs.delete(entry.job);
      settings.delete(`advice:${entry.job}`);
    }
  });
  await load();
}

/** @param {() => boolean} interrupted */
async function matchPhotos(interrupted) {
  const held = new Set(await keys("photos"));
  const theirs = [...state.machines.values()].flatMap((machine) => machine.photos.map((photo) => photo.id));
  const own = state.items.flatMap(({ item }) => (item.kind === "photo" ? [item.id] : []));
  const wanted = new Set([...theirs, ...own]);
  for (const id of held) if (!wanted.has(String(id))) await remove("photos", id);
  for (const id of theirs.filter((each) => !held.has(each)).slice(0, PHOTOS_AT_ONCE)) {
    if (interrupted()) return;
    await put("photos", id, await request("GET", `photos/${id}/image/`, undefined, { patience: PHOTO_PATIENCE_MS }));
  }
}

/** @param {() => boolean} interrupted Whether something was entered meanwhile, which goes first. */
export async function tidy(interrupted) {
  if (!greeted) await greet();
  await dropOldItems();
  await matchPhotos(interrupted);
}
