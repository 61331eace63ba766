// Corrects a run that was entered wrongly. The new run takes its place, and the history keeps both.
/** @import {Entry, Item, Run, Weight} from "../types.js" */
/** @import {Job} from "../job/view.js" */
import { go, heading, link, quiet, title } from "../dom.js";
import { Form } from "../forms.js";
import { mayChange, needJob, soundRuns } from "../job/view.js";
import { holds, samePiece, samePieces, without } from "../maths/ledger.js";
import { present } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { ReadingEditor } from "../parts/reading_editor.js";
import { OTHERS_RUN } from "../parts/runs.js";
import { WeightEditor } from "../parts/weight_editor.js";
import { ofKind } from "../state.js";

/** @typedef {{was: Weight | undefined, now: Weight | null}} Change */

/** @type {(wrong: Run, right: Partial<Run>) => Run} */
function inPlaceOf(wrong, right) {
  const { follows, measured_at, rpm, index_deg, weights, readings, note } = wrong;
  return { id: newId(), replaces: wrong.id, follows, measured_at, rpm, index_deg, weights, readings, note, ...right };
}

/** @type {(run: Run, changes: Change[]) => Run | null} A piece that stayed on was listed with the same slip. */
function withTheSamePieces(run, changes) {
  const mended = changes.flatMap(({ was, now }) =>
    was && now && !samePiece(was, now) && holds(run.weights, was) ? [{ was, now }] : [],
  );
  const [gone, come] = [mended.map((each) => each.was), mended.map((each) => each.now)];
  return mended.length ? inPlaceOf(run, { weights: [...without(run.weights, gone), ...come] }) : null;
}

/** @type {(wrong: Run, right: Run) => boolean} */
function differs(wrong, right) {
  const gist = (/** @type {Run} */ run) =>
    JSON.stringify([
      [run.index_deg || 0, run.note || ""],
      run.readings.map((each) => [each.point, each.condition, each.rpm ?? run.rpm, each.amplitude, each.phase_deg]),
    ]);
  return gist(wrong) !== gist(right) || !samePieces(wrong.weights, right.weights);
}

/**
 * The server never had a refused run, so that one is simply sent anew.
 * @type {(job: Job, refused: Entry<Extract<Item, {kind: "run"}>>, right: Partial<Run>, form: Form) => Promise<void>}
 */
function resend(job, { item, errors, key }, right, form) {
  const faulty = (/** @type {string} */ field) => errors?.some((error) => error.attr === `run.${field}`);
  const run = { ...item.run, ...right, ...(faulty("id") && { id: newId() }) };
  return queue(job.id, { ...item, run }, { form, key, sheet: job.sheet });
}

/** @type {(id: string, runId: string) => Promise<import("../dom.js").Content>} */
export async function correctScreen(id, runId) {
  const job = needJob(id);
  const { sheet } = job;
  const refused = ofKind(job.entries, "run").find(({ item, status }) => item.run.id === runId && status === "refused");
  const sound = soundRuns(sheet);
  const found = sound.find((run) => run.id === runId) ?? refused?.item.run;
  if (!found || (job.closed && !refused)) return void location.replace(`#job/${id}`);
  if (!mayChange(job, found)) throw new Error(OTHERS_RUN);
  const wrong = found;
  const place = sound.indexOf(wrong);
  const form = await Form.open(`correct/${runId}`, { note: wrong.note, later: true });
  const weights = new WeightEditor(form, sheet, { weights: wrong.weights, earlier: sound[place - 1]?.weights });
  const readings = new ReadingEditor(form, job, wrong);
  const shares = (/** @type {Run} */ run) =>
    mayChange(job, run) && wrong.weights.some((one) => holds(run.weights, one));
  const later = refused ? [] : sound.slice(place + 1).filter(shares);

  async function save() {
    const right = { ...readings.read(), weights: weights.read() };
    form.insist();
    if (refused) {
      await resend(job, refused, right, form);
    } else if (differs(wrong, { ...wrong, ...right })) {
      const others = form.draft.later ? later.map((run) => withTheSamePieces(run, weights.changes())) : [];
      /** @type {Item[]} */
      const items = [inPlaceOf(wrong, right), ...present(others)].map((run) => ({ kind: "run", job: id, run }));
      await queue(id, items, { form, sheet, once: `run/${id}/replaces/${runId}` });
    }
    go(`job/${id}`);
  }
  const numbers = later.map((run) => sheet.runs.indexOf(run) + 1).join(" and ");
  const fields = [
    quiet("Enter what the instrument showed, and what was on the rotor then. This takes no start."),
    readings.fields,
    heading("On the rotor in this run"),
    weights.fields,
    later.length > 0 && form.tick("later", `Correct the same pieces in run ${numbers} too`),
  ];
  return [
    title(`Correct run ${sheet.runs.indexOf(wrong) + 1 || ""}`),
    form.element(fields, "Save the correction", save),
    link(`#job/${id}`, "Back to the job"),
  ];
}
