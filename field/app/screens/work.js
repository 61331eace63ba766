// Time, travel and materials, for organizations that bill.
/** @import {Item} from "../types.js" */
import { go, h, link, row, title } from "../dom.js";
import { Form } from "../forms.js";
import { needJob } from "../job/view.js";
import { newId, queue } from "../outbox.js";
import { ofKind } from "../state.js";
import { show } from "../units.js";

/** @type {Record<string, {label: string, unit: string}>} */
const KINDS = {
  labour: { label: "Labour", unit: "h" },
  travel_time: { label: "Travel time", unit: "h" },
  distance: { label: "Distance", unit: "km" },
  material: { label: "How many", unit: "" },
};

/** @param {string} id */
export async function workScreen(id) {
  const { sheet, entries } = needJob(id);
  const form = await Form.open(`work/${id}`);
  const logged = ofKind(entries, "work").map(({ item: { what, quantity, description } }) => {
    const { label, unit } = KINDS[what];
    return h("p", { class: "card" }, `${description || label}: ${show(Number(quantity), unit)}`);
  });
  const [labour, travel, distance, count] = Object.entries(KINDS).map(([what, { label, unit }]) =>
    form.number(what, label, { unit, least: 0.001, most: 99_999, thousands: true }),
  );

  /** @type {(what: string) => Item[]} */
  function itemsOf(what) {
    const material = what === "material" && Boolean(form.typed("description") || form.typed(what));
    const quantity = material ? form.read(what) : form.readIfGiven(what);
    const description = material ? form.need("description") : "";
    return quantity ? [{ kind: "work", id: newId(), job: id, what, quantity: quantity.toFixed(3), description }] : [];
  }
  async function log() {
    const items = Object.keys(KINDS).flatMap(itemsOf);
    form.insist();
    await queue(id, items, { form, sheet });
    go(`job/${id}`);
  }
  const fields = [row(labour, travel, distance), row(form.text("description", "Material", { maxlength: 100 }), count)];
  return [
    title("Time, travel and materials"),
    logged,
    form.element(fields, "Log it", log),
    link(`#job/${id}`, "Back to the job"),
  ];
}
