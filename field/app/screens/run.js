// The readings of a start.
/** @import {Run} from "../types.js" */
import { go, link, quiet, text, title, warning } from "../dom.js";
import { Form } from "../forms.js";
import { weightsOf } from "../job/plan.js";
import { soundRuns } from "../job/view.js";
import { listWords } from "../job/words.js";
import { last } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { ReadingEditor } from "../parts/reading_editor.js";
import { fitting, withPlan } from "./fitting.js";

/** @param {string} id */
export const readingsScreen = (id) =>
  withPlan(id, async (job, plan) => {
    if (!plan.started) return fitting(job, plan);
    const [{ sheet }, weights] = [job, weightsOf(plan)];
    const form = await Form.open(`readings/${id}/`);
    const editor = new ReadingEditor(form, job);
    async function save() {
      const measured = { ...editor.read(), measured_at: new Date().toISOString() };
      form.insist();
      /** @type {Run} */
      const run = { id: newId(), follows: last(sheet.runs)?.id, weights, ...measured };
      await queue(id, { kind: "run", job: id, run }, { form, sheet, once: `run/${id}/after/${run.follows}` });
      go(`job/${id}`);
    }
    const fields = [
      text(`On the rotor: ${weights.length || soundRuns(sheet).length ? listWords(sheet, weights) : "as found"}.`),
      job.server?.by_monitor && warning("This job is measured by the machine's monitor. Enter only what that shows."),
      quiet("Wait until the speed and the readings are steady."),
      editor.fields,
    ];
    return [
      title(`Readings of run ${sheet.runs.length + 1}`),
      form.element(fields, "Save the run", save),
      link(`#weights/${id}`, "Other weights are on the rotor"),
      link(`#job/${id}`, "Back to the job"),
    ];
  });
