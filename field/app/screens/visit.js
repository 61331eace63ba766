// One stop of a round: its readings, a note or photo, or the reason for which it is skipped.
/** @import {Visit} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { button, folded, go, link, quiet, row, title, warning } from "../dom.js";
import { Form } from "../forms.js";
import { present } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { blobOf, cameraButton, thumbnail } from "../parts/photos.js";
import { VisitEditor } from "../parts/visit_editor.js";
import { currentVisit, isHigh, lastReading, levelOf, needRound, nextStop } from "../rounds.js";
import { needMachine } from "../state.js";
import { day } from "../units.js";
import { setupName } from "./machine.js";

const REASONS = ["Not running", "No access", "Not safe"];

/** @type {(round: string, machine: string) => string} */
export function addressAfter(round, machine) {
  const next = nextStop(round, machine);
  return next ? `visit/${round}/${next.machine}` : `round/${round}`;
}

/** @type {(form: Form) => Content} */
function remarks(form) {
  const { photo } = form.draft;
  const fields = [
    form.text("note", "Note", { rows: 2, maxlength: 10_000 }, "textarea"),
    photo
      ? thumbnail(blobOf(photo), "This visit's photo", () => form.change({ photo: "" }))
      : cameraButton("Take a photo", (data) => form.change({ photo: data })),
  ];
  return folded("A note or a photo", fields, Boolean(photo || form.typed("note")));
}

/** @type {(form: Form, skip: (reason: string) => unknown) => Content} */
const skipping = (form, skip) =>
  folded("Skip this machine", [
    row(REASONS.map((reason) => button(reason, () => skip(reason)))),
    form.text("reason", "Another reason", { maxlength: 200 }),
    button("Skip it for that reason", () => skip(form.need("reason"))),
  ]);

/** @type {(round: string, machine: string) => Promise<Content>} */
export async function visitScreen(round, machine) {
  const [{ name, stops }, found] = [needRound(round), needMachine(machine)];
  const stop = stops.find((each) => each.machine === machine);
  if (!stop) throw new Error("This machine is no longer on the round.");
  const entry = currentVisit(round, machine);
  const old = entry?.item.visit;
  const last = lastReading(stop, old?.visited_at);
  const start = { basis: old?.id, setup: (old ?? last)?.setup, note: old?.note, photo: entry?.item.photo };
  const form = await Form.open(`visit/${round}/${machine}`, start);
  const setups = Object.fromEntries(found.setups.map((each) => [each.id, setupName(each)]));
  const setupChoice = form.shaping(form.select("setup", "Setup", setups));
  const setup = found.setups.find((each) => each.id === form.draft.setup);
  const editor = new VisitEditor(form, machine, setup, { last, old });

  /** @param {Pick<Visit, "readings"> & Partial<Visit>} outcome */
  async function keep(outcome) {
    const refused = entry?.status === "refused";
    // A machine that was skipped, and is read later, is read now.
    const visited_at = old?.readings.length && !refused ? old.visited_at : new Date().toISOString();
    const replaces = refused ? old?.replaces : old?.id;
    const visit = { id: newId(), round, machine, visited_at, replaces, note: form.typed("note"), ...outcome };
    const options = { form, key: refused ? entry.key : undefined };
    await queue(round, { kind: "visit", visit, photo: form.draft.photo ?? "" }, options);
    go(isHigh(levelOf(machine, visit)) ? `high/${round}/${machine}` : addressAfter(round, machine));
  }
  function save() {
    const readings = editor.read();
    form.insist(editor.doubt());
    return keep(readings);
  }
  const fields = [
    old && warning(old.skipped ? `It was skipped: ${old.skipped}.` : "It has been read. Saving corrects that reading."),
    found.setups.length > 1 && setupChoice,
    last && quiet(`The last values are from ${day(last.measured_at)}.`),
    editor.fields,
    remarks(form),
  ];
  return [
    quiet(`${name}: ${stops.indexOf(stop) + 1} of ${stops.length}`),
    title(present([found.machine.tag, found.description]).join(", ")),
    form.element(fields, "Save, and go on", save),
    skipping(form, (skipped) => keep({ skipped, readings: [] })),
    row(
      link(`#scan/${round}`, "Scan a label"),
      Boolean(old?.readings.length) && link(`#high/${round}/${machine}`, "Its weights"),
      link(`#round/${round}`, "The round"),
    ),
  ];
}
