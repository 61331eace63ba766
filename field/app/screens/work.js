// Time, travel and materials, for organizations that bill.
import { go, h, link } from "../dom.js";
import { Form } from "../forms.js";
import { needJob } from "../jobs.js";
import { newId, queue } from "../state.js";
import { show } from "../units.js";

const KINDS = { labour: ["Labour", "h"], travel_time: ["Travel time", "h"], distance: ["Distance", "km"], material: ["Material", ""] };

export async function workScreen(id) {
  const job = needJob(id), form = await Form.open(`work/${id}`);
  const logged = job.entries.filter((entry) => entry.item.kind === "work").map(({ item }) =>
    h("p", { class: "card" }, `${item.description || KINDS[item.what][0]}: ${show(Number(item.quantity), KINDS[item.what][1])}`));
  return [h("h1", {}, "Time, travel and materials"), logged, form.element([
    h("div", { class: "row" }, ["labour", "travel_time", "distance"].map((name) => form.number(name, KINDS[name][0], { unit: KINDS[name][1] }))),
    h("div", { class: "row" }, form.text("description", "Material", { maxlength: 100 }), form.number("material", "How many")),
  ], "Log it", async () => {
    const amounts = Object.keys(KINDS).map((what) => [what, form.read(what, { optional: what !== "material" || !form.draft.description?.trim(), least: 0.001, most: 99_999, whole: true })]);
    const items = amounts.filter(([, quantity]) => quantity).map(([what, quantity]) =>
      ({ kind: "work", id: newId(), job: id, what, quantity: quantity.toFixed(3), description: what === "material" ? form.need("description") : "" }));
    await queue(id, items, { sheet: job.sheet, drafts: [form.name] });
    go(`job/${id}`);
  }), link(`#job/${id}`, "Back")];
}
