// A round's list of machines, and where a high reading leads.
/** @import {Reading, RotorBundle, SetupBundle, Stop, Visit} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { button, calm, go, heading, link, listed, nodesOf, quiet, stack, text, title, warning } from "../dom.js";
import { listenWhileShown } from "../events.js";
import { solveHere } from "../job/answer.js";
import { mayHaveRunout, newSheet } from "../job/opening.js";
import { ledgerFor, openJobsOn } from "../job/view.js";
import { present } from "../maths/numbers.js";
import { TO_GO_ON } from "../maths/stopping.js";
import { newId, queue } from "../outbox.js";
import { prediction } from "../parts/figures.js";
import { jobEntry, searchBox } from "../parts/finding.js";
import { planeCards } from "../parts/planes.js";
import { zoneBadge } from "../parts/visit_editor.js";
import {
  currentVisit,
  dueWords,
  isDone,
  jumpWords,
  latestVisit,
  levelOf,
  needRound,
  nextStop,
  progressWords,
  serviceSpeed,
  visitedAt,
} from "../rounds.js";
import { needMachine, ofKind, state } from "../state.js";
import { day, worded } from "../units.js";
import { addressAfter } from "./visit.js";

/** @type {(round: string, stop: Stop) => (string | false | undefined)[]} */
function stopWords(round, stop) {
  if (!isDone(round, stop)) return ["to do"];
  const entry = latestVisit(round, stop.machine);
  const own = entry && Date.parse(entry.item.visit.visited_at) >= visitedAt(round, stop) ? entry.item.visit : null;
  const zone = own ? levelOf(stop.machine, own)?.zone : undefined;
  return [
    `${own?.skipped ? "skipped" : "✓"} ${day(visitedAt(round, stop))}`,
    own?.skipped,
    zone && `zone ${zone}`,
    entry?.status === "refused" && "refused by the server",
  ];
}

/** @param {string} id */
export function roundScreen(id) {
  const { name, site } = needRound(id);
  const place = stack();
  /** @param {(...texts: unknown[]) => boolean} fits */
  function list(fits) {
    const next = state.machines.get(nextStop(id)?.machine ?? "");
    const entries = needRound(id).stops.map((stop, index) => {
      const { machine, description } = state.machines.get(stop.machine) ?? {};
      const words = `${index + 1}. ${machine?.tag ?? "Not on the tablet yet"}`;
      const details = [description, ...stopWords(id, stop)];
      return fits(machine?.tag, description) && listed(`#visit/${id}/${stop.machine}`, words, details);
    });
    const onwards = next && link(`#visit/${id}/${nextStop(id)?.machine}`, `Next: ${next.machine.tag}`, "primary");
    const progress = text(present([site, dueWords(id), progressWords(id)]).join(" · "));
    place.replaceChildren(...nodesOf([progress, onwards ?? calm("The round is done."), entries]));
  }
  const search = searchBox(list, id);
  listenWhileShown(place, "data", () => state.rounds.has(id) && search.dispatchEvent(new Event("input")));
  return [title(name), search, link(`#scan/${id}`, "Scan a label"), place];
}

/** @type {(visit: Visit, setup: SetupBundle) => Reading[] | null} Null unless every point that counts has a vector. */
function vectorsOf({ readings }, { setup }) {
  const phased = /** @type {Reading[]} */ (readings.filter((each) => each.phase_deg != null));
  const lacking = setup.points.filter((point) => !phased.some((each) => each.point === point.name));
  return phased.length && lacking.every((point) => point.importance === 0) ? phased : null;
}

/** @type {(visit: Visit, rotor: RotorBundle, setup: SetupBundle, readings: Reading[]) => Promise<Content>} */
async function weightsFor(visit, rotor, setup, readings) {
  const { machine, visited_at: measured_at } = visit;
  const [id, ids] = [newId(), { machine, rotor: rotor.id, setup: setup.id }];
  const rpm = visit.rpm ?? serviceSpeed(machine);
  const run = { id: newId(), measured_at, rpm, weights: [], readings, note: "A routine reading." };
  const sheet = {
    ...newSheet(id, machine, rotor, setup),
    target_amplitude: setup.usual?.target_amplitude,
    inspect_first: jumpWords(visit),
    runs: [run],
  };
  const known = {
    ...sheet,
    runout: setup.usual?.runout,
    ledger: ledgerFor(ids, setup.setup.weight_angles),
    inspect_first: needMachine(machine).inspect_first,
  };
  const result = solveHere({ ...ids, sheet: known });
  const { action, message, weights } = result.next;
  const lacksRunout = mayHaveRunout({ ...ids, sheet }) && !known.runout?.length;
  const advice = {
    correct: "Have these weights ready for its next stop. Check them in the job before you fit them.",
    trial: "Nothing that is stored will do for this rotor at this speed, so its job needs trial runs.",
  }[action];
  const shot = action === "correct" && !lacksRunout;
  async function open() {
    await queue(id, { kind: "job", sheet, ...ids, reading: visit.id }, { once: `job/${visit.id}/${rotor.id}` });
    go(`job/${id}`);
  }
  return [
    needMachine(machine).rotors.length > 1 && heading(rotor.rotor.name ?? ""),
    lacksRunout
      ? text("The weights need the slow-roll runout, which the job asks for.")
      : text(advice ?? worded(message.replace(TO_GO_ON, "").trim())),
    shot && !visit.rpm && warning("The speed was not read, so the service speed is assumed."),
    shot && result.findings.map((each) => warning(worded(each.message))),
    shot && [await planeCards({ id: visit.id, sheet: known }, [], weights), prediction(known, result)],
    button("Open a job from this reading", open, "primary"),
  ];
}

/** @type {(visit: Visit) => Promise<Content>} */
async function remedy(visit) {
  const { machine } = visit;
  const [{ rotors, setups }, open] = [needMachine(machine), openJobsOn(machine)];
  if (open.length) return [text("A job is open on this machine."), open.map(jobEntry)];
  const closedSince = ofKind(state.items, "close").some(({ job, made }) => {
    const on =
      state.jobs.get(job)?.machine ?? ofKind(state.items, "job").find((each) => each.job === job)?.item.machine;
    return on === machine && made > Date.parse(visit.visited_at);
  });
  if (closedSince) return text("A job has been closed on this machine since the reading.");
  const setup = setups.find((each) => each.id === visit.setup);
  if (!setup || !rotors.length) return text("To balance it, an engineer must first register its rotor and setup.");
  const readings = vectorsOf(visit, setup);
  if (readings) return Promise.all(rotors.map((rotor) => weightsFor(visit, rotor, setup, readings)));
  return [
    text("For weights, read 1X and its phase at every point while it still runs. That saves the job a start."),
    link(`#visit/${visit.round}/${machine}`, "Add 1X and phase", "primary"),
    link(`#machine/${machine}`, "Start a job without them"),
  ];
}

/** @type {(round: string, machine: string) => Promise<Content>} */
export async function highReadingScreen(round, machine) {
  const visit = currentVisit(round, machine)?.item.visit;
  if (!visit?.readings.length) return void location.replace(`#round/${round}`);
  const [level, jump] = [levelOf(machine, visit), jumpWords(visit)];
  return [
    quiet(needRound(round).name),
    title(needMachine(machine).machine.tag),
    zoneBadge(level),
    level?.zone === "D" && warning("That is high enough to do damage. Tell whoever runs the machine now."),
    jump && warning(jump),
    await remedy(visit),
    link(`#${addressAfter(round, machine)}`, "Go on with the round"),
    link(`#visit/${round}/${machine}`, "Correct the reading"),
  ];
}
