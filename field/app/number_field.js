// A field for a number. It refuses what cannot be, and questions what is unlikely as it is typed.
/** @import {Maybe} from "./types.js" */
/** @import {Form} from "./forms.js" */
import { h } from "./dom.js";
import { number } from "./maths/numbers.js";
import { mayMarkThousands, measure, readNumber } from "./units.js";

const TYPING_MS = 700;

/**
 * Values are metric.
 * @typedef {object} NumberRule
 * @property {string} [unit]
 * @property {Maybe<number>} [value] It is shown rounded. Left as it is shown, it is read back exactly.
 * @property {number} [least] Default: 0. Below that, the field gets a key for the sign, which keypads may lack.
 * @property {number} [most]
 * @property {boolean} [whole]
 * @property {boolean} [thousands] Values over a thousand are likely enough for "1,500" to be asked about.
 * @property {Maybe<number>} [near] A value near this is never taken for one with a thousands mark.
 * @property {(value: number) => string | false} [doubt] Says why a value is unlikely.
 * @property {string | false} [hint]
 */

/** @type {NumberRule} */
export const ANGLE = { unit: "°", least: -360, most: 360 };

/** @type {(value: number, other: Maybe<number>, factor: number) => boolean} */
export const isWithin = (value, other, factor) => other != null && value <= other * factor && other <= value * factor;

/** @type {(usual: Maybe<number>) => NumberRule} */
export const speedRule = (usual) => ({
  unit: "rpm",
  least: 1,
  most: 1e6,
  thousands: true,
  near: usual,
  doubt: (rpm) => Boolean(usual) && !isWithin(rpm, usual, 1.05) && `That is far from ${number(usual ?? 0)} rpm.`,
});

export class NumberField {
  /**
   * @param {Form} form
   * @param {string} name
   * @param {string} label
   * @param {NumberRule} rule
   */
  constructor(form, name, label, rule) {
    const { draft } = form;
    this.form = form;
    this.name = name;
    this.rule = rule;
    // A draft remembers its unit, so that changing the setting does not change its meaning.
    /** @type {[string, number]} */
    const [symbol, size] = (draft[name] && draft[`${name}:unit`]) || measure(rule.unit ?? "");
    draft[`${name}:unit`] = [symbol, size];
    this.size = size;
    this.shown = rule.value == null ? "" : number(rule.value / size, 4);
    draft[name] ??= this.shown;
    this.label = symbol ? `${label} (${symbol})` : label;
    this.input = h("input", { name, inputmode: "decimal", autocomplete: "off", value: draft[name] });
    this.question = h("p", { class: "doubt", role: "status" }, this.doubt());
    form.bind(name, this.label, this.input);
    this.questionAfterTyping();
    const signed = (rule.least ?? 0) < 0;
    this.element = h(
      "div",
      { class: signed ? "field signed" : "field" },
      h("label", {}, this.label, this.input),
      signed &&
        h("button", { type: "button", tabindex: -1, "aria-label": "Plus or minus", onclick: () => this.negate() }, "±"),
      rule.hint && h("p", { class: "quiet" }, rule.hint),
      this.question,
    );
  }

  questionAfterTyping() {
    let timer = 0;
    this.input.addEventListener("input", () => {
      clearTimeout(timer);
      timer = setTimeout(() => this.question.replaceChildren(this.doubt()), TYPING_MS);
    });
  }

  negate() {
    const typed = this.form.typed(this.name);
    this.input.value = /^[-−]/.test(typed) ? typed.slice(1) : `-${typed}`;
    this.input.dispatchEvent(new Event("input", { bubbles: true }));
    this.input.focus();
  }

  get untouched() {
    return this.rule.value != null && readNumber(this.form.typed(this.name)) === Number(this.shown);
  }

  /** NaN while the field holds no number. */
  get value() {
    return this.untouched ? (this.rule.value ?? NaN) : readNumber(this.form.typed(this.name)) * this.size;
  }

  doubt() {
    const { value, rule } = this;
    if (this.untouched || Number.isNaN(value)) return "";
    const typed = this.form.typed(this.name);
    if (rule.thousands && mayMarkThousands(typed) && !isWithin(value, rule.near, 3)) {
      const read = readNumber(typed);
      return `This is read as about ${number(read, 2)}. If you mean ${number(1000 * read)}, type only digits.`;
    }
    return rule.doubt?.(value) || "";
  }

  doubtInFull() {
    return this.doubt() && `${this.label}: ${this.doubt()}`;
  }

  read() {
    const { form, name, value } = this;
    const { least = 0, most = 1e7, whole } = this.rule;
    const typed = form.typed(name);
    if (!typed) return undefined;
    if (Number.isNaN(value)) form.refuse(name, `"${typed}" is not a number`);
    if (whole && value % 1) form.refuse(name, "this must be a whole number");
    if (!this.untouched && value < least) form.refuse(name, `this must be at least ${number(least / this.size)}`);
    if (!this.untouched && value > most) form.refuse(name, `this may be at most ${number(most / this.size)}`);
    return value;
  }
}
