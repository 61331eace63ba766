// A job as the tablet sees it: the server's state, and on top of it what was done here.
/** @import {Closing, Entry, JobBundle, Result, Run, Sheet, Weight} from "../types.js" */
import { counted, ledgerOf, piecesOf, standing } from "../maths/ledger.js";
import { last } from "../maths/numbers.js";
import { mayEdit, ofKind, ours, state } from "../state.js";

const CORRECTED = "It was entered wrongly, and corrected.";

/**
 * @typedef {object} Job
 * @property {string} id
 * @property {Sheet} sheet
 * @property {Entry[]} entries What was made for it here.
 * @property {string} [machine] This id and the next two are unknown until the server has a new machine.
 * @property {string} [rotor]
 * @property {string} [setup]
 * @property {JobBundle} [server]
 * @property {boolean} closed
 * @property {Closing | null} closing
 * @property {Result | null} serverResult Only if it is for this very sheet.
 */

/** @param {Entry} entry Whether the server's copy of its job is still to show it. */
const isAhead = (entry) => entry.status !== "refused" && !entry.settled;

/** @param {Sheet} sheet */
export const soundRuns = (sheet) => sheet.runs.filter((run) => !run.void);

/** @type {(sheet: Sheet) => Weight[]} */
export const lastWeights = (sheet) => last(soundRuns(sheet))?.weights ?? [];

/** @param {Sheet} sheet A run that corrects another took no start. */
export const startsOf = (sheet) => sheet.runs.filter((run) => !run.replaces).length;

/** @type {(stored: Run[], entries: Entry[]) => Run[]} */
function runsOf(stored, entries) {
  const runs = [...stored];
  for (const { item, status } of ofKind(entries, "run")) {
    const { id, replaces, follows } = item.run;
    const wrong = runs.findIndex((run) => run.id === replaces);
    const before = runs.findIndex((run) => run.id === follows);
    if (runs.some((run) => run.id === id) || (replaces && status === "refused")) continue;
    if (wrong < 0) {
      runs.splice(before >= 0 && replaces ? before + 1 : runs.length, 0, item.run);
    } else if (!runs.some((run) => run.replaces === replaces)) {
      runs.splice(wrong, 1, { ...runs[wrong], void: runs[wrong].void ?? CORRECTED }, item.run);
    }
  }
  const taken = entries.filter((entry) => entry.status !== "refused");
  return runs.map((run) => ({
    ...run,
    void: run.void ?? ofKind(taken, "void").find(({ item }) => item.run === run.id)?.item.reason,
    confirmed: run.confirmed || ofKind(taken, "confirm").some(({ item }) => item.run === run.id),
  }));
}

/**
 * Return a rotor's pieces, with those of jobs that were closed here and that the server has yet to hear of.
 * @param {{machine?: string, rotor?: string}} ids
 * @param {string} weightAngles
 * @param {number} before Only closings with a lower key count.
 * @returns {Weight[]}
 */
export function ledgerFor({ machine, rotor }, weightAngles, before = Infinity) {
  let ledger = state.machines.get(machine ?? "")?.rotors.find((each) => each.id === rotor)?.ledger;
  for (const { job, item } of ofKind(state.items, "close").filter((each) => isAhead(each) && each.key < before)) {
    const opening = ofKind(state.items, "job").find((each) => each.job === job)?.item;
    const { rotor: worked, sheet } = state.jobs.get(job) ?? opening ?? {};
    if (!ledger || !sheet || worked !== rotor || state.jobs.get(job)?.status === "closed") continue;
    const { weight_angles } = sheet.setup;
    const found = ledgerOf({ ledger: counted(ledger, weight_angles), planes: sheet.planes });
    ledger = { weight_angles, pieces: piecesOf(standing(found, item.weights_left_on)) };
  }
  return counted(ledger, weightAngles);
}

/** @type {(server: JobBundle | undefined, entries: Entry[]) => Closing | null} */
function closingOf(server, entries) {
  if (server?.closing) return server.closing;
  const own = last(ofKind(entries, "close").filter(isAhead));
  if (!own) return null;
  const { outcome, weights_left_on } = own.item;
  return { at: new Date(own.made).toISOString(), by: "", outcome, weights_left_on };
}

/** @param {Sheet} sheet What a result depends on, of all that a tablet can change. */
const gist = (sheet) =>
  JSON.stringify([
    soundRuns(sheet).map((run) => [run.id, Boolean(run.confirmed)]),
    (sheet.runout ?? []).map((each) => [each.point, each.amplitude, each.phase_deg]),
  ]);

/** @type {(id: string) => Job | null} */
export function findJob(id) {
  const server = state.jobs.get(id);
  const entries = state.items.filter((entry) => entry.job === id);
  const [opening] = ofKind(entries, "job");
  const base = server?.sheet ?? opening?.item.sheet ?? entries.find((entry) => entry.sheet)?.sheet;
  if (!base) return null;
  const { machine, rotor, setup } = server ?? opening?.item ?? {};
  const sheet = { ...base, runs: runsOf(base.runs ?? [], entries) };
  sheet.runout = last(ofKind(entries, "settings").filter(isAhead))?.item.runout ?? base.runout;
  if (!server && opening) {
    sheet.ledger = ledgerFor({ machine, rotor }, base.setup.weight_angles, opening.key);
    sheet.inspect_first = state.machines.get(machine ?? "")?.inspect_first || base.inspect_first;
  }
  const closing = closingOf(server, entries);
  const closed = Boolean(closing) || server?.status === "closed";
  const serverResult = server && gist(server.sheet) === gist(sheet) ? server.result : null;
  return { id, sheet, entries, machine, rotor, setup, server, closed, closing, serverResult };
}

/** @param {string} id */
export function needJob(id) {
  const job = findJob(id);
  if (!job) throw new Error("This job is not on the tablet. It may have been closed.");
  return job;
}

/** @param {string} id */
export function needOpenJob(id) {
  const job = needJob(id);
  if (job.closed) throw new Error("This job is closed. An engineer can reopen it.");
  return job;
}

/** Return the jobs that were worked on here, latest first, and then the other open ones. */
export function allJobs() {
  const worked = state.items.filter(ours).map((entry) => entry.job);
  const open = [...state.jobs].filter(([, job]) => job.status === "open").map(([id]) => id);
  return [...new Set([...worked.reverse(), ...open])].flatMap((id) => findJob(id) ?? []);
}

/** @param {string} machine */
export const openJobsOn = (machine) => allJobs().filter((job) => job.machine === machine && !job.closed);

/** @type {(job: Job, run: Run) => boolean} A technician may change their own runs, and an engineer any. */
export function mayChange({ server }, run) {
  const onServer = server?.sheet.runs.some((each) => each.id === run.id);
  return mayEdit() || !onServer || !server?.recorders || server.recorders[run.id] === state.session?.key;
}
