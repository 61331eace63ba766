// One start: which weights are really on the rotor, and then the readings.
import { get } from "../database.js";
import { button, go, h, link } from "../dom.js";
import { Form } from "../forms.js";
import { lastWeights, needJob, sameWeight } from "../jobs.js";
import { takesOff } from "../maths/ledger.js";
import { announce, newId, queue, state } from "../state.js";
import { readingUnit } from "../units.js";
import { adviceFor, answerHere, weightWords } from "./job.js";

/** Return the fields that ask about each advised and each earlier weight, and a function that reads the answers. */
export function weightQuestions(form, job, advice, { earlier = lastWeights(job), ask = true } = {}) {
  const draft = form.draft, planes = Object.fromEntries(job.sheet.planes.map((plane) => [plane.name, plane.name]));
  const stale = earlier.filter((weight) => !advice.some((each) => sameWeight(each, weight)));
  const listed = [...advice, ...Array.from({ length: draft.extra ?? 0 }, () => ({}))];
  const fields = [
    stale.map((weight, index) => h("div", { class: "card" }, form.choice(`old${index}`, `From the last run, ${weightWords(job, weight)}`, takesOff(job, weight) ? { off: "Put back", on: "Still off" } : { off: "Taken off", on: "Still on" }))),
    listed.map((weight, index) => h("div", { class: "card" },
      weight.plane ? ask && form.choice(`on${index}`, weightWords(job, weight), takesOff(job, weight) ? { on: "It is off", off: "Still on" } : { on: "On the rotor", off: "Not fitted" }) : form.select(`plane${index}`, "Plane", planes),
      weight.plane && !ask && h("h2", {}, `Plane ${weight.plane}`),
      h("div", { class: "row" }, form.number(`mass${index}`, weight.mass_g < 0 ? "Mass removed" : "Mass", { unit: "g", value: weight.plane && Math.abs(weight.mass_g) }),
        form.number(`angle${index}`, "Angle", { unit: "°", value: weight.angle_deg })),
      !weight.plane && form.tick(`removed${index}`, "This is material removed"))),
    button("Another weight is on the rotor", async () => {
      draft.extra = (draft.extra ?? 0) + 1;
      await form.save();
      announce("redraw");
    }),
  ];
  // What was only rounded for the screen keeps its exact value.
  const exact = (typed, advised) => (Math.abs(typed - advised) <= 6e-4 * Math.abs(advised) ? advised : typed);
  const read = () => [
    ...stale.filter((_, index) => form.need(`old${index}`) === "on"),
    ...listed.flatMap((weight, index) => {
      if (weight.plane ? ask && form.need(`on${index}`) === "off" : !draft[`mass${index}`]?.trim()) return [];
      const mass = form.read(`mass${index}`, { whole: state.units === "metric" }) * (weight.mass_g < 0 || draft[`removed${index}`] ? -1 : 1);
      const degrees = form.read(`angle${index}`, { least: -360, most: 360 });
      return mass ? [{ ...weight, plane: weight.plane ?? draft[`plane${index}`], mass_g: exact(mass, weight.mass_g), angle_deg: exact(degrees, weight.angle_deg) }] : [];
    }),
  ];
  return { fields, read };
}

/** A draft belongs to one start and one piece of advice. */
export async function draftFor(name, advice, start = {}) {
  const form = await Form.open(name, start), basis = JSON.stringify(advice);
  if (form.draft.basis !== basis) form.draft = { ...start, basis };
  return form;
}

export async function weightsScreen(id) {
  const job = needJob(id), advice = await adviceFor(job), form = await draftFor(`weights/${id}`, advice);
  const { fields, read } = weightQuestions(form, job, advice), asFound = !job.sheet.runs.some((run) => !run.void);
  return [h("h1", {}, "What is really on the rotor?"), form.element([
    h("p", {}, asFound ? "This is the as-found run. Weights that were there when you came do not count." : "Look at the rotor, and correct any mass or angle that differs."),
    fields, form.tick("safe", "All weights are secure, guards are on, and everyone is clear"),
  ], "Start the machine", async () => {
    form.draft.weights = read();
    form.need("safe");
    await form.save();
    go(`readings/${id}`);
  }), link(`#job/${id}`, "Back")];
}

/** With `key`, it corrects a run that the server refused. */
export async function readingsScreen(id, key) {
  const job = needJob(id), { setup } = job.sheet, refused = state.items.find((entry) => entry.key === Number(key));
  const old = refused?.item.run, weights = old?.weights ?? (await get("settings", `draft:weights/${id}`))?.weights;
  if (!weights) return weightsScreen(id);
  const form = await Form.open(`readings/${id}/${key ?? ""}`), mending = old && weightQuestions(form, job, old.weights, { earlier: [], ask: false });
  const conditions = [...new Set(job.sheet.runs.flatMap((run) => run.readings.map((each) => each.condition ?? undefined)))];
  const rows = (conditions.length ? conditions : [undefined]).flatMap((condition) => setup.points.map((point) => ({ point, condition })));
  const usual = job.sheet.runs.find((run) => !run.void && run.rpm)?.rpm ?? job.sheet.rotor?.service_rpm;
  const phased = !job.sheet.runs.some((run) => !run.void && run !== old && run.readings[0].phase_deg == null);
  const fields = rows.map(({ point, condition }, index) => {
    const was = old?.readings.find((each) => each.point === point.name && each.condition === condition), name = condition ? `${point.name} (${condition})` : point.name;
    return h("div", { class: "row" }, form.number(`size${index}`, `${name}, ${readingUnit(setup, point)}`, { value: was?.amplitude }),
      phased && form.number(`phase${index}`, `${name} phase`, { unit: "°", value: was?.phase_deg }));
  });
  return [h("h1", {}, old ? "Correct the run" : `Readings of run ${job.sheet.runs.length + 1}`), form.element([
    mending ? mending.fields : h("p", {}, weights.map((each) => weightWords(job, each)).join("; ") || "No weights added."),
    h("p", { class: "quiet" }, "Wait until the speed and the readings are steady."), form.number("rpm", "Speed", { unit: "rpm", value: old?.rpm }), fields,
  ], "Save the run", async () => {
    const rpm = form.read("rpm", { least: 1, most: 1e6, whole: true });
    const readings = rows.flatMap(({ point, condition }, index) => {
      const amplitude = form.read(`size${index}`, { most: 1e9, optional: point.importance === 0 });
      return amplitude === undefined ? [] : [{ point: point.name, condition, amplitude, phase_deg: phased ? form.read(`phase${index}`, { least: -360, most: 360 }) : undefined }];
    });
    if (usual && Math.abs(rpm / usual - 1) > 0.05 && form.draft.meant !== rpm) {
      form.draft.meant = rpm;
      form.refuse("rpm", `that is far from ${Math.round(usual)} rpm. If it is right, save again`);
    }
    const clash = refused?.errors.some((error) => error.attr === "run.id");
    const run = {
      id: old && !clash ? old.id : newId(), follows: old ? old.follows : job.sheet.runs.at(-1)?.id, measured_at: old?.measured_at ?? new Date().toISOString(),
      rpm, weights: mending ? mending.read() : weights, readings,
    };
    const answer = answerHere({ ...job, sheet: { ...job.sheet, runs: [...job.sheet.runs.filter((each) => each.id !== old?.id), run] } });
    await queue(id, { kind: "run", job: id, run }, { key: refused?.key, answer, sheet: job.sheet, drafts: [form.name, ...(old ? [] : [`weights/${id}`])] });
    go(`job/${id}`);
  }), link(old ? "#unsent" : `#weights/${id}`, "Back")];
}
