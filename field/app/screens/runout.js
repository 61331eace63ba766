// Slow-roll runout: what shaft probes read that is no vibration.
/** @import {Reading} from "../types.js" */
import { button, go, row, text, title } from "../dom.js";
import { redraw } from "../events.js";
import { Form } from "../forms.js";
import { usualFor } from "../job/opening.js";
import { needOpenJob } from "../job/view.js";
import { ANGLE } from "../number_field.js";
import { newId, queue } from "../outbox.js";
import { readingUnit } from "../units.js";

/** @param {string} id */
export async function runoutScreen(id) {
  const job = needOpenJob(id);
  const { sheet } = job;
  const own = sheet.runout ?? [];
  const known = own.length ? own : (usualFor(job)?.runout ?? []);
  const form = await Form.open(`runout/${id}`);
  const points = sheet.setup.points.filter((point) => point.importance !== 0);
  const fields = points.map((point, key) => {
    const was = known.find((each) => each.point === point.name);
    return row(
      form.number(`size${key}`, `${point.name}, ${readingUnit(sheet.setup, point)}`, { value: was?.amplitude }),
      form.number(`phase${key}`, `${point.name} phase`, { ...ANGLE, value: was?.phase_deg }),
    );
  });

  /** @param {Reading[]} runout */
  async function keep(runout) {
    await queue(id, { kind: "settings", id: newId(), job: id, runout }, { form, sheet });
    go(`job/${id}`);
    redraw();
  }
  function save() {
    const runout = points.flatMap(({ name }, key) => {
      if (!form.typed(`size${key}`) && !form.typed(`phase${key}`)) return [];
      return [{ point: name, amplitude: form.read(`size${key}`), phase_deg: form.read(`phase${key}`) }];
    });
    return runout.length ? keep(runout) : form.refuse("size0", "this needs an answer");
  }
  const lastTime = "These are the last job's. Measure again if a probe, the tach or the shaft has been worked on.";
  const explanation = [
    text("A shaft probe also reads the shaft's own runout. Left in, it makes the weights wrong."),
    text("Enter the 1X readings at slow roll, about a tenth of the speed. Leave a point on the housing empty."),
    !own.length && known.length > 0 && text(lastTime),
  ];
  return [
    title("Slow-roll runout"),
    form.element([explanation, fields], "Take this runout out", save),
    button("None: the sensors are on the housing, or the instrument takes it out", () => keep([])),
  ];
}
