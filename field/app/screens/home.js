// Open jobs, rounds and machines.
/** @import {Content} from "../dom.js" */
import { button, heading, link, listed, nodesOf, quiet, row, stack, text } from "../dom.js";
import { listenWhileShown } from "../events.js";
import { allJobs } from "../job/view.js";
import { jobEntry, searchBox } from "../parts/finding.js";
import { dueWords, progressWords } from "../rounds.js";
import { mayEdit, state } from "../state.js";
import { takeUpdate, updateIsReady } from "../updates.js";

const MOST_LISTED = 30;
const MOST_CLOSED = 5;

/** @typedef {(...texts: unknown[]) => boolean} Fits */

/** @type {(fits: Fits) => Content} */
function machineList(fits) {
  const found = [...state.machines]
    .filter(([, { machine, description }]) => fits(machine.tag, machine.site, machine.type, description))
    .sort(([, one], [, other]) => one.machine.tag.localeCompare(other.machine.tag, undefined, { numeric: true }));
  return [
    heading("Machines"),
    found
      .slice(0, MOST_LISTED)
      .map(([id, { machine, description }]) => listed(`#machine/${id}`, machine.tag, [machine.site, description])),
    !found.length && text(state.cursor ? "No machine found." : "Fetching the machines. That needs a network, once."),
    found.length > MOST_LISTED && quiet(`${found.length - MOST_LISTED} more. Search to find them.`),
  ];
}

/** @type {(fits: Fits) => Content} */
function roundList(fits) {
  const found = [...state.rounds]
    .filter(([, round]) => round.stops.length && fits(round.name, round.site))
    .sort(([, one], [, other]) => (one.due_on ?? "").localeCompare(other.due_on ?? ""));
  const entries = found.map(([id, round]) =>
    listed(`#round/${id}`, `Round: ${round.name}`, [round.site, dueWords(id), progressWords(id)]),
  );
  return found.length > 0 && [heading("Rounds"), entries];
}

/** @type {(fits: Fits) => Content} */
function lists(fits) {
  const all = allJobs();
  const jobs = all.filter(({ sheet }) => fits(sheet.machine.tag, sheet.machine.site, sheet.work_order));
  const [open, closed] = [jobs.filter((job) => !job.closed), jobs.filter((job) => job.closed)];
  const betweenJobs = !all.some((job) => !job.closed && job.entries.length);
  return [
    updateIsReady() && betweenJobs && button("A new version is ready: update now", takeUpdate),
    open.slice(0, MOST_LISTED).map(jobEntry),
    roundList(fits),
    machineList(fits),
    closed.length > 0 && [heading("Closed lately"), closed.slice(0, MOST_CLOSED).map(jobEntry)],
  ];
}

export function homeScreen() {
  const place = stack();
  const search = searchBox((fits) => place.replaceChildren(...nodesOf(lists(fits))));
  listenWhileShown(place, "data", () => search.dispatchEvent(new Event("input")));
  return [search, row(link("#scan", "Scan a label"), mayEdit() && link("#register", "New machine")), place];
}
