import { go, h } from "../dom.js";
import { Form } from "../forms.js";
import { findJob, jobIds } from "../jobs.js";
import { newId, queue, state } from "../state.js";
import { readingUnit } from "../units.js";
import { jobEntry } from "./home.js";

export const ROTATIONS = { clockwise: "Clockwise", counterclockwise: "Counterclockwise" };

const target = (form) => form.read("target", { least: 1e-9, optional: true });

export async function machineScreen(id) {
  const found = state.machines.get(id);
  if (!found) return [h("p", { class: "warning", "data-awaits-sync": true }, "This machine is not on the tablet. It may be at a site that the settings leave out, or may need a sync.")];
  const { machine, rotors, setups } = found, form = await Form.open(`machine/${id}`);
  const head = [h("h1", {}, machine.tag), h("p", {}, [machine.site, machine.type, found.description].filter(Boolean).join(" · ")),
    jobIds().map(findJob).filter((job) => job?.machine === id && !job.closed).map(jobEntry)];
  if (!rotors.length || !setups.length) return [head, h("p", { class: "warning" }, "An engineer must first register this machine's rotor and setup.")];
  const pick = (list, name) => (list.length > 1 ? list.find((each) => each.id === form.need(name)) : list[0]);
  const names = (list, words) => Object.fromEntries(list.map((each) => [each.id, words(each)]));
  return [head, form.element([
    found.inspect_first && h("p", { class: "error" }, `Inspect it. ${found.inspect_first}`),
    !found.inspect_first && found.coefficients.length > 0 && h("p", {}, "Coefficients are stored, so the as-found run should be all that is needed."),
    rotors.length > 1 && form.choice("rotor", "Rotor", names(rotors, (each) => each.rotor.name)),
    setups.length > 1 && form.choice("setup", "Setup", names(setups, ({ setup }) => setup.name || `${readingUnit(setup)}, ${setup.phase}`)),
    h("div", { class: "row" }, form.number("target", `Target${setups.length > 1 ? "" : ` in ${readingUnit(setups[0].setup)}`}, if any`, { value: setups.length > 1 ? null : found.target_amplitude }),
      form.text("work_order", "Work order", { maxlength: 100 })),
  ], "Start a job", async () => {
    const rotor = pick(rotors, "rotor"), setup = pick(setups, "setup"), job = newId();
    const sheet = { id: job, machine, rotor: rotor.rotor, planes: rotor.planes, setup: setup.setup, severity: found.severity, target_amplitude: target(form), work_order: form.draft.work_order };
    await queue(job, { kind: "job", sheet, machine: id, rotor: rotor.id, setup: setup.id }, { drafts: [form.name] });
    go(`job/${job}`);
  })];
}

/** A new machine goes into the register with its first job. With `key`, it mends the names in a refused one. */
export async function registerScreen(key) {
  const refused = state.items.find((entry) => entry.key === Number(key));
  const form = await Form.open(`register/${key ?? ""}`, { ...refused?.item.sheet.machine });
  const naming = h("div", { class: "pair" }, ["site", "tag", "type"].map((name) => form.text(name, { site: "Site", tag: "Tag", type: "Type, if it has sisters" }[name], { maxlength: 100 })));
  const machine = () => ({ site: form.need("site"), tag: form.need("tag"), type: form.draft.type?.trim() || undefined });
  if (refused) {
    return [h("h1", {}, "Which machine is this job on?"), form.element([
      naming, form.tick("registered", "It is in the register: use the rotor, radii and holes from there"),
    ], "Send it again", async () => {
      const { sheet } = refused.item, registered = form.draft.registered && { rotor: undefined, planes: sheet.planes.map(({ name }) => ({ name })) };
      await queue(refused.job, { kind: "job", sheet: { ...sheet, ...registered, machine: machine() } }, { key: refused.key, drafts: [form.name] });
      go("unsent");
    })];
  }
  const optional = { optional: true, least: 0.001, whole: true };
  return [h("h1", {}, "New machine"), form.element([
    naming, form.choice("planes", "Correction planes", { 1: "One", 2: "Two" }), form.choice("rotation", "Seen from the drive end, it turns", ROTATIONS),
    form.choice("phase", "The instrument shows phase as", { lag: "Lag", lead: "Lead" }),
    form.choice("weight_angles", "Angles on the rotor count", { against_rotation: "Against rotation", with_rotation: "With rotation" }),
    h("div", { class: "row" }, form.select("unit", "Unit", { "mm/s": "mm/s", "in/s": "in/s", um: "µm", mil: "mil", g: "g", "m/s2": "m/s²", other: "Other" }),
      form.select("detection", "Detection", { rms: "RMS", peak: "Peak", peak_to_peak: "Peak to peak" })),
    h("h2", {}, "As far as you know them"),
    h("div", { class: "row" }, form.number("mass", "Rotor mass", { unit: "kg" }), form.number("rpm", "Speed", { unit: "rpm" }), form.number("grade", "Grade G")),
    h("div", { class: "row" }, form.number("radius", "Radius", { unit: "mm" }), form.number("holes", "Holes or blades"), form.number("target", "Target")),
  ], "Start its first job", async () => {
    const named = machine(), ends = ["DE", "NDE"].slice(0, Number(form.need("planes"))), holes = form.read("holes", { optional: true, least: 1, most: 360 }), job = newId();
    const same = ({ machine: known }) => ["site", "tag"].every((name) => known[name].toLowerCase() === named[name].toLowerCase());
    if ([...state.machines.values()].some(same)) form.refuse("tag", "this machine is registered already. Find it under Machines");
    if (holes % 1) form.refuse("holes", "this must be a whole number");
    const sheet = {
      id: job, machine: named, target_amplitude: target(form),
      rotor: { rotation: form.need("rotation"), mass_kg: form.read("mass", optional), service_rpm: form.read("rpm", { ...optional, least: 1, most: 1e6 }), grade: form.read("grade", optional) },
      planes: ends.map((name, index) => ({ name, radius_mm: form.read("radius", { ...optional, most: 1e5 }), holes, viewed_from: index ? "non_drive_end" : "drive_end" })),
      setup: { points: ends.map((name) => ({ name })), unit: form.draft.unit, detection: form.draft.detection, phase: form.need("phase"), weight_angles: form.need("weight_angles") },
    };
    await queue(job, { kind: "job", sheet }, { drafts: [form.name] });
    go(`job/${job}`);
  })];
}
