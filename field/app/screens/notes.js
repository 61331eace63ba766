// A job's notes.
import { go, h, link, title } from "../dom.js";
import { Form } from "../forms.js";
import { needJob } from "../job/view.js";
import { present } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { entryAt, ofKind } from "../state.js";

/**
 * @param {string} id
 * @param {string} [key] Of a refused note, which is to be mended.
 */
export async function noteScreen(id, key) {
  const { sheet, server, entries } = needJob(id);
  const own = ofKind(entries, "note");
  const refused = own.find((entry) => entry === entryAt(key));
  const form = await Form.open(`note/${id}/${key ?? ""}`, { ...refused?.item });
  const notes = new Set(present([sheet.note, ...(server?.notes ?? []), ...own.map(({ item }) => item.text)]));
  async function save() {
    const said = { text: form.need("text"), for_customer: Boolean(form.draft.for_customer) };
    await queue(id, { kind: "note", id: newId(), job: id, ...said }, { form, sheet, key: refused?.key });
    go(`job/${id}`);
  }
  const fields = [
    form.text("text", "New note", { rows: 4, maxlength: 10_000 }, "textarea"),
    form.tick("for_customer", "For the customer: print it in the report"),
  ];
  return [
    title("Notes"),
    [...notes].map((note) => h("p", { class: "card" }, note)),
    form.element(fields, "Save the note", save),
    link(`#job/${id}`, "Back to the job"),
  ];
}
