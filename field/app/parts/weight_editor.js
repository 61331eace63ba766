// Asks what is really on the rotor, piece by piece.
/** @import {Sheet, Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Form} from "../forms.js" */
import { button, card, folded, heading, row } from "../dom.js";
import { isCut, planeOf, undoneBy, weightWords } from "../job/words.js";
import { ledgerOf, REMOVAL, standing, without } from "../maths/ledger.js";
import { between, least, present } from "../maths/numbers.js";
import { Problem } from "../maths/problem.js";
import { isImpossible } from "../maths/questions.js";
import { isWithin } from "../number_field.js";
import { state } from "../state.js";
import { show } from "../units.js";
import { placeField } from "./place_field.js";

const FAR = 1.5; // times the advised mass, or that much less
const FAR_HEAVIER = 3; // than any advised piece, for one that was added

/**
 * @typedef {object} Line
 * @property {Weight} [was] As it was listed; a line that the technician added has none.
 * @property {boolean} on Whether it counts before anything is ticked.
 * @property {boolean} [needed] It must be filled in.
 * @property {string} [plane]
 */

export class WeightEditor {
  /**
   * @param {Form} form
   * @param {Sheet} sheet
   * @param {object} lists
   * @param {Weight[]} lists.weights What is taken to be on the rotor.
   * @param {Weight[]} [lists.earlier] What was there before, and may have been left.
   * @param {Weight[]} [lists.advised] A mass far from these is questioned.
   * @param {string} [lists.blank] A plane that must get a new weight.
   */
  constructor(form, sheet, { weights, earlier = [], advised = [], blank }) {
    this.form = form;
    this.sheet = sheet;
    this.problem = new Problem(sheet);
    this.advised = advised;
    const others = without(earlier, weights);
    const older = standing(ledgerOf(sheet), [...weights, ...others]).old.filter((each) => each.mass_g > 0);
    /** @type {Line[]} */
    const listed = [
      ...(blank ? [{ on: true, needed: true, plane: blank }] : []),
      ...weights.map((was) => ({ was, on: true })),
      ...others.map((was) => ({ was, on: false })),
    ];
    this.firstOlder = listed.length;
    this.firstAdded = listed.length + older.length;
    /** @type {Line[]} */
    this.lines = [
      ...listed,
      ...older.map((piece) => ({ was: this.undoing(piece), on: false })),
      ...Array.from({ length: form.draft.added ?? 0 }, () => ({ on: true })),
    ];
    this.parts = this.lines.map((line, key) => this.partOf(line, key));
  }

  /** @param {Weight} piece */
  undoing(piece) {
    return this.problem.mounting(this.sheet.planes.findIndex((each) => each.name === piece.plane)).undoing(piece);
  }

  /** @type {(grams: number, plane: string, was: Weight | undefined) => string | false} */
  doubt(grams, plane, was) {
    if (isImpossible(this.problem, { plane, mass_g: grams, angle_deg: 0 })) {
      return `A rotor of ${show(this.problem.rotor.mass_kg ?? 0, "kg")} could hardly run with that.`;
    }
    const alike = this.advised.filter((each) => each.plane === plane && !undoneBy(this.sheet, each));
    const advice = least(alike, (each) => (was ? between(each.angle_deg, was.angle_deg) : -Math.abs(each.mass_g)));
    if (!advice) return false;
    const advised = Math.abs(advice.mass_g);
    const far = was ? !isWithin(grams, advised, FAR) : grams > FAR_HEAVIER * advised;
    return far && `That is far from the advised ${show(advised, "g")}.`;
  }

  /** @type {(line: Line, key: number) => {element: HTMLElement, read: () => Weight | null}} */
  partOf({ was, on, needed, plane: wanted }, key) {
    const { form, sheet } = this;
    const { draft } = form;
    draft[`on${key}`] ??= on;
    const older = was && undoneBy(sheet, was);
    const there = was && isCut(planeOf(sheet, was), was) ? "It has been removed" : "It is on the rotor";
    const tick = was && form.tick(`on${key}`, older ? "It is off the rotor" : there);
    if (was && (older || !draft[`on${key}`])) {
      const element = card(heading(weightWords(sheet, was)), tick && (older ? tick : form.shaping(tick)));
      return { element, read: () => (draft[`on${key}`] ? was : null) };
    }
    const planes = Object.fromEntries(sheet.planes.map(({ name }) => [name, name]));
    draft[`plane${key}`] ??= was?.plane ?? wanted;
    const choice = form.shaping(form.select(`plane${key}`, "Plane", planes));
    const plane = planeOf(sheet, { plane: draft[`plane${key}`] });
    const size = was && Math.abs(was.mass_g);
    draft[`removed${key}`] ??= was ? was.mass_g < 0 : !needed && REMOVAL.includes(plane.fixing ?? "");
    const mass = form.number(`mass${key}`, "Mass", {
      unit: "g",
      value: size,
      least: 1e-6,
      thousands: state.units === "metric",
      near: size,
      doubt: (grams) => this.doubt(grams, plane.name, was),
    });
    const place = placeField(form, key, plane, was?.angle_deg);
    const radius = was?.radius_mm ?? plane.radius_mm;
    const known = this.problem.radii[sheet.planes.indexOf(plane)];
    const more = [
      was && sheet.planes.length > 1 && choice,
      known && form.number(`radius${key}`, "Radius", { unit: "mm", value: radius ?? known, least: 0.1, most: 1e5 }),
      form.tick(`removed${key}`, plane.fixing === "ring" ? "It is set below neutral" : "This is material removed"),
    ];
    const element = card(
      heading(was ? weightWords(sheet, was) : needed ? "The trial weight" : "Another weight"),
      tick && form.shaping(tick),
      row(!was && sheet.planes.length > 1 && choice, mass, place.fields),
      folded(`More about weight ${key + 1}`, more, !was && draft[`removed${key}`]),
    );

    const read = () => {
      const grams = was || needed ? form.read(`mass${key}`) : form.readIfGiven(`mass${key}`);
      if (!grams) return null;
      const mass_g = draft[`removed${key}`] ? -grams : grams;
      const radius_mm = form.readIfGiven(`radius${key}`);
      const own = radius_mm && (was?.radius_mm || radius_mm !== plane.radius_mm) ? { radius_mm } : {};
      return { plane: plane.name, mass_g, angle_deg: place.read(), ...own };
    };
    return { element, read };
  }

  /** @returns {Content} */
  get fields() {
    const { form, firstOlder, firstAdded } = this;
    const cards = this.parts.map((each) => each.element);
    return [
      cards.slice(0, firstOlder),
      cards.slice(firstAdded),
      button("Another weight is on the rotor", () => form.change({ added: (form.draft.added ?? 0) + 1 })),
      firstAdded > firstOlder && folded("An older piece came off", cards.slice(firstOlder, firstAdded)),
    ];
  }

  /** Return each line's weight as it was listed, and as it is now. Either may be missing. */
  changes() {
    return this.lines.map(({ was, on }, key) => ({ was: on ? was : undefined, now: this.parts[key].read() }));
  }

  read() {
    return present(this.changes().map((each) => each.now));
  }
}
