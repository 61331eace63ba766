// Asks for a run's speeds and readings.
/** @import {Condition, Point, Reading, Run, Sheet} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Form} from "../forms.js" */
/** @import {Job} from "../job/view.js" */
import { button, card, folded, heading, quiet, row } from "../dom.js";
import { usualFor } from "../job/opening.js";
import { soundRuns } from "../job/view.js";
import { last, present } from "../maths/numbers.js";
import { Problem, readingAt } from "../maths/problem.js";
import { ANGLE, speedRule } from "../number_field.js";
import { readingUnit } from "../units.js";

const MOST_CONDITIONS = 8;

/** @type {(sheet: Sheet, runs: Run[]) => Condition[]} Each with the speed that these runs had in it. */
function conditionsOf(sheet, runs) {
  const { rows, rowSpeeds } = new Problem({ ...sheet, runs });
  const speeds = new Map(rows.map(({ condition }, index) => [condition, rowSpeeds[index]]));
  return [...speeds].map(([name, rpm]) => ({ name, rpm }));
}

export class ReadingEditor {
  /**
   * @param {Form} form
   * @param {Job} job
   * @param {Run} [old] The run that is being corrected.
   */
  constructor(form, job, old) {
    const { draft } = form;
    const others = soundRuns(job.sheet).filter((run) => run.id !== old?.id);
    const model = others.length || !old ? others : [{ ...old, void: null }];
    const usual = model.length ? null : usualFor(job);
    const known = usual?.conditions.length ? usual.conditions : conditionsOf(job.sheet, model);
    this.form = form;
    this.setup = job.sheet.setup;
    this.old = old;
    /** The first run settles which conditions a job has, and whether it has phase. */
    this.first = !others.length;
    this.index = old ? old.index_deg : last(others)?.index_deg;
    this.turnable = !this.first && old !== soundRuns(job.sheet)[0];
    const phased = model.length ? model[0].readings[0].phase_deg != null : (usual?.phased ?? true);
    draft.phaseless ??= !phased;
    this.phased = this.first ? !draft.phaseless : phased;
    const count = this.first ? (draft.conditions ?? known.length) : known.length;
    /** @type {Condition[]} */
    this.conditions = Array.from({ length: count }, (_, index) => known[index] ?? { name: null, rpm: null });
    this.asksNames = this.first && (count > 1 || (count === known.length && Boolean(known[0].name)));
    this.blocks = this.conditions.map((condition, index) => this.block(condition, index));
  }

  /** @type {(condition: Condition, index: number) => {fields: Content, read: () => Reading[], rpm: () => number}} */
  block({ name, rpm }, index) {
    const { form, setup, old, conditions } = this;
    const [speed, naming] = [index ? `rpm${index}` : "rpm", `condition${index}`];
    const keys = setup.points.map((_, place) => index * setup.points.length + place);
    const earlier = setup.points.map((point) => old && readingAt(old.readings, { point, condition: name, name: "" }));
    const typedSpeed = earlier.some(Boolean) ? (present(earlier)[0].rpm ?? old?.rpm) : null;
    form.draft[naming] ??= name ?? `Speed ${index + 1}`;
    const fields = [
      this.asksNames ? form.text(naming, "Speed or load", { maxlength: 100 }) : name && heading(name),
      form.number(speed, "Speed", { ...speedRule(rpm), value: typedSpeed }),
      setup.points.map((point, place) => this.pointFields(point, keys[place], earlier[place])),
    ];
    const read = () => {
      // A later run may leave a whole condition out.
      if (!this.first && conditions.length > 1 && !keys.some((key) => form.typed(`size${key}`))) return [];
      const condition = this.asksNames ? form.need(naming) : this.first ? null : name;
      const own = condition ? { condition, rpm: form.read(speed) } : { condition: undefined, rpm: undefined };
      if (!condition) form.read(speed);
      const readings = setup.points.map((point, place) => this.pointReading(point, keys[place], earlier[place]));
      return present(readings).map((reading) => ({ ...reading, ...own }));
    };
    return { fields: conditions.length > 1 ? card(fields) : fields, read, rpm: () => form.read(speed) };
  }

  /** @type {(point: Point, key: number, was: Reading | undefined) => HTMLElement} */
  pointFields(point, key, was) {
    const { form, setup } = this;
    const label = present([point.name, readingUnit(setup, point)]).join(", ");
    return row(
      form.number(`size${key}`, label, { value: was?.amplitude, most: 1e9 }),
      this.phased && form.number(`phase${key}`, `${point.name} phase`, { ...ANGLE, value: was?.phase_deg }),
    );
  }

  /** @type {(point: Point, key: number, was: Reading | undefined) => Reading | null} */
  pointReading(point, key, was) {
    const { form } = this;
    if (point.importance === 0 && !form.typed(`size${key}`)) return null;
    const amplitude = form.read(`size${key}`);
    return { ...was, point: point.name, amplitude, phase_deg: this.phased ? form.read(`phase${key}`) : undefined };
  }

  /** @returns {Content} */
  get fields() {
    const { form, conditions, first } = this;
    const count = conditions.length;
    const rarer = [
      first && form.shaping(form.tick("phaseless", "Amplitudes only: there is no tach")),
      first &&
        row(
          count < MOST_CONDITIONS && button("Add a speed or load", () => form.change({ conditions: count + 1 })),
          count > 1 && button("Drop the last one", () => form.change({ conditions: count - 1 })),
        ),
      this.turnable &&
        this.phased && [
          form.number("index", "Rotor turned on its tooling by", { ...ANGLE, value: this.index }),
          quiet("For an indexed run on an arbor. Count from its place in the first run, as weight angles count."),
        ],
      form.text("note", "Note on this run", { maxlength: 1000 }),
    ];
    const summary = first ? "No tach, several speeds, or a note" : "An indexed run, or a note";
    return [this.blocks.map((block) => block.fields), folded(summary, rarer, Boolean(this.index) || !this.phased)];
  }

  /** @returns {Pick<Run, "rpm" | "readings" | "index_deg" | "note">} */
  read() {
    const { form, blocks } = this;
    const each = blocks.map((block) => block.read());
    const readings = each.flat();
    if (!readings.length) form.refuse("size0", "this needs an answer");
    const names = each.flatMap((block) => block.slice(0, 1).map((reading) => reading.condition));
    const twice = names.findIndex((name, index) => names.indexOf(name) < index);
    if (twice >= 0) form.refuse(`condition${twice}`, "each one needs a name of its own");
    return {
      rpm: names[0] ? undefined : blocks[0].rpm(),
      readings,
      index_deg: form.readIfGiven("index") || undefined,
      note: form.typed("note") || undefined,
    };
  }
}
