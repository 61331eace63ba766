// What the tablet holds: the server's machines, jobs and rounds, and every item that was made here.
/** @import {Entry, Item, JobBundle, MachineBundle, Round, Session} from "./types.js" */
import { all, put } from "./database.js";
import { announce } from "./events.js";

export const state = {
  /** @type {Session | null} */
  session: null,
  units: "metric",
  /** @type {string[] | null} */
  sites: null,
  /** @type {string | undefined} */
  cursor: undefined,
  /** @type {Map<string, MachineBundle>} */
  machines: new Map(),
  /** @type {Map<string, JobBundle>} */
  jobs: new Map(),
  /** @type {Map<string, Round>} */
  rounds: new Map(),
  /** @type {Entry[]} */
  items: [],
};

const otherTabs = "BroadcastChannel" in globalThis ? new BroadcastChannel("balsvc") : null;
otherTabs?.addEventListener("message", () => load().then(() => announce("data")));

export async function load() {
  const [settings, machines, jobs, items] = await Promise.all([
    all("settings"),
    all("machines"),
    all("jobs"),
    all("items"),
  ]);
  state.session = settings.get("session") ?? null;
  state.units = settings.get("units") ?? state.session?.units ?? "metric";
  state.sites = settings.get("sites") ?? null;
  state.cursor = settings.get("cursor");
  state.rounds = new Map(settings.get("rounds"));
  state.machines = machines;
  state.jobs = jobs;
  state.items = [...items].map(([key, entry]) => ({ ...entry, key }));
}

/** Take in what was just stored, here and in the app's other tabs. */
export async function reload() {
  await load();
  otherTabs?.postMessage("stored");
  announce("data");
}

/** @type {(name: string, value: unknown) => Promise<void>} */
export async function setSetting(name, value) {
  await put("settings", name, value);
  await reload();
}

export const unsent = () => state.items.filter((entry) => entry.status !== "sent");

/** @param {Entry} entry */
export const ours = (entry) => entry.organization === state.session?.organization_id;

export const mayEdit = () => ["engineer", "manager"].includes(state.session?.role ?? "");

/**
 * @template {Item["kind"]} Kind
 * @param {Entry[]} entries
 * @param {Kind} kind
 */
export const ofKind = (entries, kind) =>
  /** @type {Entry<Extract<Item, {kind: Kind}>>[]} */ (entries.filter((entry) => entry.item.kind === kind));

/** @param {string | undefined} key From an address. */
export const entryAt = (key) => state.items.find((entry) => entry.key === Number(key));

/** @param {string} id */
export function needMachine(id) {
  const machine = state.machines.get(id);
  if (!machine) throw new Error("This machine is not on the tablet. Sync, or look at the sites under Settings.");
  return machine;
}
