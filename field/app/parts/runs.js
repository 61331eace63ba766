// A job's runs so far, each with what may be done about it.
/** @import {Run, Sheet} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { button, card, folded, heading, link, quiet, row, text } from "../dom.js";
import { mayChange } from "../job/view.js";
import { listWords } from "../job/words.js";
import { number, present } from "../maths/numbers.js";
import { queue } from "../outbox.js";
import { polarPlot } from "../pictures/polar.js";
import { degrees, vectorWords } from "../units.js";

export const OTHERS_RUN = "Someone else recorded this run. They, or an engineer, can correct it.";

/** @type {(job: Job, run: Run) => Promise<void>} */
async function makeVoid(job, run) {
  const reason = prompt("Why is this run void? To mend a typing slip, cancel, and correct the run.")?.trim();
  if (reason) await queue(job.id, { kind: "void", job: job.id, run: run.id, reason }, { sheet: job.sheet });
}

/** @type {(job: Job, run: Run, place: number) => Content} */
function actions(job, run, place) {
  if (run.void || job.closed) return null;
  if (!mayChange(job, run)) return quiet(OTHERS_RUN);
  return row(
    link(`#correct/${job.id}/${run.id}`, `Correct run ${place}`),
    button(`Void run ${place}`, () => makeVoid(job, run)),
  );
}

/** @type {(sheet: Sheet, run: Run, place: number) => Content} */
function describe(sheet, run, place) {
  const corrected = sheet.runs.findIndex((each) => each.id === run.replaces) + 1;
  const facts = [
    `Run ${place}`,
    run.rpm && `${number(run.rpm, 5)} rpm`,
    run.index_deg && `indexed ${degrees(run.index_deg)}`,
    corrected && `corrects run ${corrected}`,
  ];
  const readings = run.readings.map((each) => {
    const condition = present([each.condition, each.rpm && `${number(each.rpm, 5)} rpm`]).join(", ");
    return `${each.point}${condition && ` (${condition})`}: ${vectorWords(each)}`;
  });
  return [
    heading(present(facts).join(", ")),
    run.void && text(`Void: ${run.void}`),
    text(listWords(sheet, run.weights)),
    text(readings.join("; ")),
    run.note && quiet(run.note),
  ];
}

/** @type {(sheet: Sheet, job?: Job) => Content} Without a job, nothing can be changed. */
export function runList(sheet, job) {
  const cards = sheet.runs.map((run, index) => {
    const element = card(describe(sheet, run, index + 1), job && actions(job, run, index + 1));
    element.classList.toggle("void", Boolean(run.void));
    return element;
  });
  const summary = job && !job.closed ? "The runs so far: look, or correct one" : "The runs";
  return cards.length > 0 && folded(summary, [cards, polarPlot(sheet)]);
}
