// A machine: its open jobs, the check of its setup that starts a new one, and its last jobs.
/** @import {MachineBundle, SetupBundle} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { alarm, folded, go, h, heading, link, listed, quiet, row, text, title, warning } from "../dom.js";
import { Form } from "../forms.js";
import { newSheet } from "../job/opening.js";
import { openJobsOn, soundRuns } from "../job/view.js";
import { number, present } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { summary } from "../parts/closed.js";
import { jobEntry } from "../parts/finding.js";
import { earlierPhotos } from "../parts/photos.js";
import { runList } from "../parts/runs.js";
import { mayEdit, needMachine, state } from "../state.js";
import { day, plain, readingUnit } from "../units.js";
import { completingForm } from "./register.js";

const NOT_READY = "Its first job needs an engineer, since the register lacks its planes or its setup.";
const STILL_OPEN = "A job is open on this machine, and its trial weights may still be on the rotor.";

/** @param {SetupBundle} bundle */
export const setupName = ({ setup }) => setup.name || `${readingUnit(setup)}, ${setup.phase}`;

/** @param {SetupBundle} bundle */
function setupCheck({ setup }) {
  const lines = [
    ...setup.points.map((point) =>
      present([point.name, point.position, point.direction, readingUnit(setup, point)]).join(", "),
    ),
    `Phase is a ${setup.phase}. Angles count ${plain(setup.weight_angles)}, from the zero mark.`,
    `Tach and mark: ${setup.tach_reference || "in the same place on every visit"}.`,
    "Sensors sit on the bearings, not on a guard.",
  ];
  return h("ul", {}, ...lines.map((line) => h("li", {}, line)));
}

/** @type {(found: MachineBundle, rotor: string, setup: string) => Content} */
function storedWords({ coefficients, inspect_first }, rotor, setup) {
  const stored = coefficients.find((each) => each.rotor === rotor && each.setup === setup);
  const speed = stored?.rpm ? ` Run it at ${number(stored.rpm)} rpm if you can.` : "";
  const words = `Coefficients are stored, so the as-found run should be all that is needed.${speed}`;
  return stored && !inspect_first && [text(words), quiet(stored.origin)];
}

/**
 * Ask which of several it is. With one, nothing is asked.
 * @template {{id: string}} T
 * @param {Form} form
 * @param {string} label
 * @param {T[]} list
 * @param {(each: T) => string} nameOf
 */
function oneOf(form, label, list, nameOf) {
  const name = label.toLowerCase();
  const options = Object.fromEntries(list.map((each) => [each.id, nameOf(each)]));
  const chosen = list.length > 1 ? list.find((each) => each.id === form.draft[name]) : list[0];
  const need = () => chosen ?? form.refuse(name, "this needs an answer");
  return { chosen, need, field: list.length > 1 && form.shaping(form.choice(name, label, options)) };
}

/** @type {(id: string, found: MachineBundle, warned: boolean) => Promise<Content>} */
async function startForm(id, found, warned) {
  const form = await Form.open(`machine/${id}`);
  const rotor = oneOf(form, "Rotor", found.rotors, (each) => each.rotor.name ?? "");
  const setup = oneOf(form, "Setup", found.setups, setupName);
  // Each setup has its own unit, and so its own target.
  const target = `target${found.setups.length > 1 ? setup.chosen?.id : ""}`;
  const lastTarget = found.setups.length > 1 ? setup.chosen?.usual?.target_amplitude : found.target_amplitude;
  const fields = [
    [rotor.field, setup.field],
    setup.chosen && [
      heading("Check the setup"),
      warning("Lock the machine out before you mount anything."),
      setupCheck(setup.chosen),
      storedWords(found, rotor.chosen?.id ?? "", setup.chosen.id),
      await earlierPhotos(id),
      row(
        form.number(target, `Target in ${readingUnit(setup.chosen.setup)}, if any`, { value: lastTarget, least: 1e-9 }),
        form.text("work_order", "Work order", { maxlength: 100 }),
      ),
    ],
  ];
  async function start() {
    const [job, onRotor, withSetup] = [newId(), rotor.need(), setup.need()];
    const own = { target_amplitude: form.readIfGiven(target), work_order: form.typed("work_order") };
    form.insist(!warned && openJobsOn(id).length ? STILL_OPEN : "");
    const sheet = { ...newSheet(job, id, onRotor, withSetup), ...own };
    await queue(job, { kind: "job", sheet, machine: id, rotor: onRotor.id, setup: withSetup.id }, { form });
    go(`job/${job}`);
  }
  return form.element(fields, "Start a job with this setup", start, warned ? "" : "primary");
}

/** @type {(id: string, found: MachineBundle) => Content} */
function lastJobs(id, { last_jobs: jobs = [] }) {
  const entries = jobs.map(({ id: job, sheet, closing }) =>
    listed(`#past/${id}/${job}`, closing ? day(closing.at) : "An earlier job", [
      closing && plain(closing.outcome),
      closing?.verdict,
      `runs: ${soundRuns(sheet).length}`,
    ]),
  );
  return jobs.length > 0 && [heading("Its last jobs"), entries];
}

/** @param {string} id */
export async function machineScreen(id) {
  const found = needMachine(id);
  const open = openJobsOn(id);
  const rounds = [...state.rounds].filter(([, round]) => round.stops.some((stop) => stop.machine === id));
  const ready = found.rotors.length > 0 && found.setups.length > 0;
  const first = () => (mayEdit() ? completingForm(id) : warning(NOT_READY));
  const start = await (ready ? startForm(id, found, open.length > 0) : first());
  return [
    title(found.machine.tag),
    text(present([found.machine.site, found.machine.type, found.description]).join(" · ")),
    found.inspect_first && alarm(`Inspect it. ${found.inspect_first}`),
    open.length
      ? [warning(`${STILL_OPEN} Go on with it, or close it.`), open.map(jobEntry), folded("Start a second job", start)]
      : start,
    rounds.map(([round, { name }]) => link(`#visit/${round}/${id}`, `Take its reading for ${name}`)),
    lastJobs(id, found),
  ];
}

/** @type {(machine: string, id: string) => Content} */
export function pastJobScreen(machine, id) {
  const job = needMachine(machine).last_jobs?.find((each) => each.id === id);
  if (!job?.closing) throw new Error("This job is no longer on the tablet.");
  const { sheet, closing, notes } = job;
  return [
    title(`${sheet.machine.tag}, ${day(closing.at)}`),
    summary(sheet, closing),
    closing.verdict && text(`Verdict: ${plain(closing.verdict)}.`),
    present([sheet.note, ...notes]).map((note) => h("p", { class: "card" }, note)),
    runList(sheet),
    link(`#machine/${machine}`, "Back"),
  ];
}
