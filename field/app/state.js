// What the tablet holds: the server's machines and jobs, and every item that was made here.
import { all, put, transact } from "./database.js";

export const events = new EventTarget();
export const announce = (name) => events.dispatchEvent(new Event(name));
export const state = { session: null, units: "metric", sites: null, machines: new Map(), jobs: new Map(), items: [], reachable: true };

export async function load() {
  const [settings, machines, jobs, items] = await Promise.all(["settings", "machines", "jobs", "items"].map(all));
  const session = settings.get("session") ?? null;
  Object.assign(state, { session, machines, jobs, cursor: settings.get("cursor"), sites: settings.get("sites") ?? null });
  state.units = settings.get("units") ?? session?.units ?? "metric";
  state.items = [...items].map(([key, entry]) => ({ ...entry, key }));
}

export async function reload() {
  await load();
  announce("data");
}

export async function setSetting(name, value) {
  await put("settings", name, value);
  await reload();
}

export const unsent = () => state.items.filter((entry) => entry.status !== "sent");
export const ours = (entry) => entry.organization === state.session?.organization_id;
export const mayEdit = () => ["engineer", "manager"].includes(state.session?.role);

/** Store an item, or several, for the server, and drop the drafts that it was made from, in one step. `key` replaces an earlier one. */
export async function queue(job, item, { drafts = [], key, ...extra } = {}) {
  await transact(({ items, settings }) => {
    for (const each of [item].flat()) items.put({ job, item: each, status: "unsent", organization: state.session.organization_id, made: Date.now(), ...extra }, key);
    drafts.forEach((name) => settings.delete(`draft:${name}`));
  });
  await load();
  announce("status");
  announce("queued");
}

// crypto.randomUUID needs HTTPS.
export function newId() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  [bytes[6], bytes[8]] = [(bytes[6] & 15) | 64, (bytes[8] & 63) | 128];
  return [...bytes].map((byte) => byte.toString(16).padStart(2, "0")).join("").replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
