import { go, h, link } from "../dom.js";
import { Form } from "../forms.js";
import { lastWeights, needJob, resultOf } from "../jobs.js";
import { closingDoubt } from "../maths/outcome.js";
import { photoButton } from "../photos.js";
import { newId, queue, state } from "../state.js";
import { draftFor, weightQuestions } from "./run.js";

export async function closeScreen(id) {
  const job = needJob(id), { action, weights } = resultOf(job).next, unchecked = ["correct", "trim"].includes(action);
  const advice = unchecked ? weights : lastWeights(job);
  const form = await draftFor(`close/${id}`, advice, action === "done" ? { outcome: "balanced" } : {});
  const { fields, read } = weightQuestions(form, job, advice);
  return [h("h1", {}, "Which weights stay on the rotor?"), form.element([
    unchecked && h("p", { class: "warning" }, "Weights that no run has checked leave the job unverified."), fields, photoButton(job, "weights"),
    form.choice("outcome", "Outcome", { balanced: "Balanced", not_unbalance: "Not unbalance", abandoned: "Abandoned" }),
  ], "Close the job", async () => {
    const item = { kind: "close", id: newId(), job: id, weights_left_on: read(), outcome: form.need("outcome"), runs: job.sheet.runs.map((run) => run.id) };
    const doubt = item.outcome === "balanced" && closingDoubt(job.sheet, item.weights_left_on, action);
    if (doubt && form.draft.meant !== doubt) {
      form.draft.meant = doubt;
      form.refuse("outcome", `the runs do not show that it is balanced: ${doubt}. To close it so all the same, press the button again`);
    }
    const refused = job.entries.find((entry) => entry.item.kind === "close" && entry.status === "refused");
    await queue(id, item, { key: refused?.key, sheet: job.sheet, drafts: [form.name] });
    go(`job/${id}`);
  }), link(`#job/${id}`, "Back")];
}

export async function noteScreen(id, key) {
  const job = needJob(id), refused = state.items.find((entry) => entry.key === Number(key));
  const form = await Form.open(`note/${id}/${key ?? ""}`, { text: refused?.item.text });
  const own = job.entries.filter((entry) => entry.item.kind === "note").map((entry) => entry.item.text);
  const notes = [...new Set([job.sheet.note, ...(job.server?.notes ?? []), ...own].filter(Boolean))];
  return [h("h1", {}, "Notes"), notes.map((text) => h("p", { class: "card" }, text)),
    form.element(form.text("text", "New note", { rows: 4, maxlength: 10_000 }, "textarea"), "Save the note", async () => {
      await queue(id, { kind: "note", id: newId(), job: id, text: form.need("text") }, { key: refused?.key, sheet: job.sheet, drafts: [form.name] });
      go(`job/${id}`);
    }), link(`#job/${id}`, "Back")];
}
