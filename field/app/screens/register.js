// A new machine, or what the register lacks of one, goes into the register with its first job.
/** @import {Entry, Item, MachineName, Sheet} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { go, heading, pair, row, title } from "../dom.js";
import { Form } from "../forms.js";
import { speedRule } from "../number_field.js";
import { newId, queue } from "../outbox.js";
import { ROTATIONS } from "../parts/planes.js";
import { entryAt, needMachine, ofKind, state } from "../state.js";

const NAMES = { site: "Site", tag: "Tag", type: "Type, if it has sisters" };
const UNITS = { "mm/s": "mm/s", "in/s": "in/s", um: "µm", mil: "mil", g: "g", "m/s2": "m/s²", other: "Other" };
const DETECTIONS = { rms: "RMS", peak: "Peak", peak_to_peak: "Peak to peak" };
const WEIGHT_ANGLES = { against_rotation: "Against rotation", with_rotation: "With rotation" };

/** @param {Form} form */
const nameFields = (form) =>
  pair(Object.entries(NAMES).map(([name, label]) => form.text(name, label, { maxlength: 100 })));

/** @type {(form: Form) => MachineName} */
const nameIn = (form) => ({ site: form.need("site"), tag: form.need("tag"), type: form.typed("type") || undefined });

/** @type {(refused: Entry<Extract<Item, {kind: "job"}>>) => Promise<Content>} */
async function renaming({ key, job, item }) {
  const form = await Form.open(`register/${key}`, { ...item.sheet.machine });
  const registered = form.tick("registered", "It is in the register: use the rotor, radii and holes from there");
  async function send() {
    const bare = { rotor: undefined, planes: item.sheet.planes.map(({ name }) => ({ name })) };
    const sheet = { ...item.sheet, ...(form.draft.registered && bare), machine: nameIn(form) };
    await queue(job, { kind: "job", sheet }, { key, form });
    go("unsent");
  }
  return [title("Which machine is this job on?"), form.element([nameFields(form), registered], "Send it again", send)];
}

/** @type {(form: Form) => Content} */
const setupFields = (form) => [
  form.choice("phase", "The instrument shows phase as", { lag: "Lag", lead: "Lead" }),
  form.choice("weight_angles", "Angles on the rotor count", WEIGHT_ANGLES),
  row(form.select("unit", "Unit", UNITS), form.select("detection", "Detection", DETECTIONS)),
];

/** @type {(form: Form) => Content} */
const placeFields = (form) => [
  form.number("radius", "Radius", { unit: "mm", least: 0.1, most: 1e5, thousands: state.units === "metric" }),
  form.number("holes", "Holes or blades", { least: 1, most: 360, whole: true }),
];

/** @type {(form: Form) => Content} */
const planeChoice = (form) => form.choice("planes", "Correction planes", { 1: "One", 2: "Two" });

/** @type {(form: Form) => Content} */
const fields = (form) => [
  nameFields(form),
  planeChoice(form),
  form.choice("rotation", "Seen from the drive end, it turns", ROTATIONS),
  setupFields(form),
  heading("As far as you know them"),
  row(
    form.number("mass", "Rotor mass", { unit: "kg", least: 0.001, thousands: true }),
    form.number("rpm", "Speed", speedRule(null)),
    form.number("grade", "Grade G", { least: 0.001 }),
  ),
  row(placeFields(form), form.number("target", "Target", { least: 1e-9 })),
];

/** @type {(form: Form) => Sheet["planes"]} */
function planesIn(form) {
  const [radius_mm, holes] = ["radius", "holes"].map((name) => form.readIfGiven(name));
  const ends = ["DE", "NDE"].slice(0, Number(form.need("planes")));
  return ends.map((name, index) => ({ name, radius_mm, holes, viewed_from: index ? "non_drive_end" : "drive_end" }));
}

/** @type {(form: Form, planes: Sheet["planes"]) => Sheet["setup"]} */
function setupIn(form, planes) {
  const [phase, weight_angles] = ["phase", "weight_angles"].map((name) => form.need(name));
  const { unit, detection } = form.draft;
  return { points: planes.map(({ name }) => ({ name })), unit, detection, phase, weight_angles };
}

/** @type {(form: Form, sheet: Sheet) => Promise<void>} */
async function startJob(form, sheet) {
  form.insist();
  await queue(sheet.id, { kind: "job", sheet }, { form });
  go(`job/${sheet.id}`);
}

/** @param {string} id Of a machine that is registered without planes, or without a setup. */
export async function completingForm(id) {
  const { machine, severity, rotors, setups, bare_rotor } = needMachine(id);
  const form = await Form.open(`complete/${id}`);
  function start() {
    const planes = rotors[0]?.planes ?? planesIn(form);
    const [rotor, setup] = [rotors[0]?.rotor ?? bare_rotor ?? undefined, setups[0]?.setup ?? setupIn(form, planes)];
    return startJob(form, { id: newId(), machine, severity, rotor, planes, setup, runs: [] });
  }
  const lacking = [
    heading("The register lacks these"),
    !rotors.length && [planeChoice(form), row(placeFields(form))],
    !setups.length && setupFields(form),
  ];
  return form.element(lacking, "Start its first job", start);
}

/** @type {(form: Form) => Sheet} */
function sheetIn(form) {
  const machine = nameIn(form);
  const key = (/** @type {MachineName} */ { site, tag }) => JSON.stringify([site, tag]).toLowerCase();
  if ([...state.machines.values()].some((known) => key(known.machine) === key(machine))) {
    form.refuse("tag", "this machine is registered already. Find it under Machines");
  }
  const planes = planesIn(form);
  const [mass_kg, service_rpm, grade] = ["mass", "rpm", "grade"].map((name) => form.readIfGiven(name));
  return {
    id: newId(),
    machine,
    target_amplitude: form.readIfGiven("target"),
    rotor: { rotation: form.need("rotation"), mass_kg, service_rpm, grade },
    planes,
    setup: setupIn(form, planes),
    runs: [],
  };
}

/** @param {string} [key] Of a refused job, whose names are to be mended. */
export async function registerScreen(key) {
  const refused = ofKind(state.items, "job").find((entry) => entry === entryAt(key));
  if (refused) return renaming(refused);
  const form = await Form.open("register/");
  const start = () => startJob(form, sheetIn(form));
  return [title("New machine"), form.element(fields(form), "Start its first job", start)];
}
