// Asks for a routine reading, with the last values beside each field, and tells its zone as it is typed.
/** @import {LastReading, Point, PointReading, SetupBundle, Visit} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Form} from "../forms.js" */
/** @import {Level} from "../maths/zones.js" */
import { card, h, heading, row } from "../dom.js";
import { number, present } from "../maths/numbers.js";
import { measureOf } from "../maths/zones.js";
import { ANGLE, isWithin, speedRule } from "../number_field.js";
import { levelOf, serviceSpeed } from "../rounds.js";
import { readingUnit } from "../units.js";

const OVER = 1.2; // times the overall level, which was read at another moment
const FAR = 5; // times the last value, or that much less

/** @typedef {"overall_rms" | "velocity_mm_s" | "amplitude" | "phase_deg"} Quantity */

/** @param {Level | null} level */
export function zoneBadge(level) {
  if (!level) return h("p", { class: "zone" }, "No zone: that needs a velocity");
  const zone = `Zone ${level.zone}${level.firstOrderOnly && level.zone !== "D" ? " or worse" : ""}`;
  return h(
    "p",
    { class: `zone zone-${level.zone.toLowerCase()}` },
    `${zone}: ${number(level.velocity)} mm/s RMS at ${level.point}`,
  );
}

export class VisitEditor {
  /**
   * @param {Form} form
   * @param {string} machine
   * @param {SetupBundle | undefined} setup
   * @param {{last?: LastReading, old?: Visit}} earlier The reading before, and the visit that is being corrected.
   */
  constructor(form, machine, setup, { last, old }) {
    const inThisSetup = (/** @type {LastReading | Visit | undefined} */ each) =>
      (each?.setup ?? undefined) === setup?.id ? (each?.readings ?? []) : [];
    this.form = form;
    this.machine = machine;
    this.setup = setup;
    this.last = inThisSetup(last);
    this.old = inThisSetup(old);
    const named = (this.old.length ? this.old : this.last).map(({ point }) => ({ name: point }));
    /** @type {Point[]} */
    this.points = setup?.setup.points ?? (named.length ? named : [{ name: "Overall" }]);
    const hint = last?.rpm ? `Last: ${number(last.rpm)}` : false;
    const usual = last?.rpm ?? serviceSpeed(machine);
    this.zone = h("div", { role: "status", class: "live-zone" });
    this.fields = h(
      "div",
      { class: "stack", oninput: () => this.showZone() },
      this.points.map((point, key) => this.pointCard(point, key)),
      setup && form.number("rpm", "Speed, if known", { ...speedRule(usual), value: old?.rpm, hint }),
      this.zone,
    );
    this.showZone();
  }

  /** @type {(point: Point) => [Quantity, string][]} */
  quantitiesOf(point) {
    const setup = this.setup?.setup;
    if (!setup) return [["velocity_mm_s", "Overall, mm/s RMS"]];
    const isVelocity = measureOf(setup, point).unit.endsWith("/s");
    return [
      isVelocity
        ? ["overall_rms", `Overall, ${readingUnit(setup, { ...point, detection: "rms" })}`]
        : ["velocity_mm_s", "Overall, mm/s RMS"],
      ["amplitude", `1X, ${readingUnit(setup, point)}`],
      ["phase_deg", "Phase"],
    ];
  }

  /** @type {(quantity: Quantity, key: number) => string} Each setup has fields of its own, as it has units. */
  nameOf(quantity, key) {
    return `${quantity}${key}:${this.setup?.id ?? ""}`;
  }

  /** @type {(point: Point, key: number) => Content} */
  pointCard(point, key) {
    const [last, old] = [this.last, this.old].map((readings) => readings.find((each) => each.point === point.name));
    const fields = this.quantitiesOf(point).map(([quantity, label]) => {
      const [before, value] = [last?.[quantity], old?.[quantity]];
      const hint = before != null && `Last: ${number(before)}`;
      const doubt = (/** @type {number} */ typed) =>
        Boolean(before) && !isWithin(typed, before, FAR) && `That is far from the last value, ${number(before ?? 0)}.`;
      const rule = quantity === "phase_deg" ? ANGLE : { doubt };
      return this.form.number(this.nameOf(quantity, key), label, { ...rule, value, hint });
    });
    return card(heading(present([point.name, point.position, point.direction]).join(", ")), row(fields));
  }

  /** @type {(valueIn: (name: string) => number | undefined) => PointReading[]} */
  readings(valueIn) {
    return this.points.flatMap((point, key) => {
      const values = this.quantitiesOf(point).map(([quantity]) => [quantity, valueIn(this.nameOf(quantity, key))]);
      const given = values.filter(([, value]) => value !== undefined);
      return given.length ? [{ point: point.name, ...Object.fromEntries(given) }] : [];
    });
  }

  showZone() {
    /** @param {string} name */
    const soFar = (name) => {
      const value = this.form.numbers.get(name)?.value ?? NaN;
      return value > 0 ? value : undefined;
    };
    const readings = this.readings(soFar);
    const level = levelOf(this.machine, { setup: this.setup?.id, rpm: soFar("rpm"), readings });
    this.zone.replaceChildren(readings.length ? zoneBadge(level) : h("p", { class: "zone" }, "The zone shows here"));
  }

  /** @returns {string | undefined} 1X is a part of the overall level, and cannot be more. */
  doubt() {
    const { readings } = this.read();
    const wrong = readings.find(({ point, amplitude, overall_rms }) => {
      const velocity = (/** @type {Partial<PointReading>} */ part) =>
        levelOf(this.machine, { setup: this.setup?.id, readings: [{ point, ...part }] })?.velocity ?? NaN;
      return amplitude && overall_rms && velocity({ amplitude }) > OVER * velocity({ overall_rms });
    });
    return wrong && `At ${wrong.point}, 1X is more than the overall level, of which it is a part.`;
  }

  /** @returns {Pick<Visit, "setup" | "rpm" | "readings">} */
  read() {
    const { form } = this;
    this.points.forEach((_, key) => {
      if (form.typed(this.nameOf("phase_deg", key))) form.need(this.nameOf("amplitude", key));
    });
    const readings = this.readings((name) => form.readIfGiven(name));
    if (!readings.length) throw new Error("Enter at least one value, or skip this machine with a reason.");
    return { setup: this.setup?.id, rpm: form.readIfGiven("rpm"), readings };
  }
}
