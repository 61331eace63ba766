// Forms whose every keystroke is stored, so that a reload or a flat battery loses nothing.
/** @import {Attributes, Content} from "./dom.js" */
/** @import {NumberRule} from "./number_field.js" */
import { get, put } from "./database.js";
import { h, messageOf, row } from "./dom.js";
import { redraw } from "./events.js";
import { NumberField } from "./number_field.js";
import { newId } from "./outbox.js";
import { state } from "./state.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/** @param {KeyboardEvent} event The keypad's Enter goes on to the next empty number, and saves after the last. */
function stepOn(event) {
  const form = /** @type {HTMLFormElement} */ (event.currentTarget);
  const numbers = [...form.querySelectorAll("input")].filter((each) => each.inputMode && each.offsetParent);
  const place = numbers.indexOf(/** @type {HTMLInputElement} */ (event.target));
  const next = event.key === "Enter" && place >= 0 && numbers.slice(place + 1).find((each) => !each.value);
  if (!next) return;
  event.preventDefault();
  next.focus();
}

/** @type {Map<string | null, Record<string, any>>} Drafts that may be typed in while they are drawn again. */
const inHand = new Map();

export class Form {
  /**
   * @param {string | null} key Of its draft; null if none is kept.
   * @param {Record<string, any>} draft
   */
  constructor(key, draft = {}) {
    this.key = key;
    this.draft = draft;
    draft.token ??= newId();
    /** @type {Map<string, {label: string, element: Control}>} */
    this.controls = new Map();
    /** @type {Map<string, NumberField>} */
    this.numbers = new Map();
  }

  /**
   * @param {string} name
   * @param {Record<string, any>} start With `basis`, a draft that was begun on another is dropped.
   */
  static async open(name, start = {}) {
    const key = `draft:${name}`;
    const stored = inHand.get(key) ?? (await get("settings", key).catch(() => null));
    inHand.delete(key);
    const spent = state.items.some((entry) => entry.marks?.includes(stored?.token));
    const form = new Form(key, stored && !spent && stored.basis === start.basis ? stored : start);
    if (form.draft !== stored) await form.save();
    return form;
  }

  /** @returns {string} It tells this filling of the form from every other. */
  get token() {
    return this.draft.token;
  }

  /** A failure shows in the bar, and what was typed stays on the screen. */
  async save() {
    if (this.key) await put("settings", this.key, this.draft).catch(() => {});
  }

  /** @param {Record<string, unknown>} fields Change the draft, and draw the screen again. */
  async change(fields = {}) {
    Object.assign(this.draft, fields);
    await this.save();
    inHand.set(this.key, this.draft);
    redraw();
  }

  /**
   * @template {Control} T
   * @param {string} name
   * @param {string} label
   * @param {T} element
   * @param {() => unknown} read
   */
  bind(name, label, element, read = () => element.value) {
    this.controls.set(name, { label, element });
    element.addEventListener("input", () => {
      this.draft[name] = read();
      this.save();
    });
    return element;
  }

  /** @type {(name: string, label: string, attributes?: Attributes, tag?: "input" | "textarea") => HTMLElement} */
  text(name, label, attributes = {}, tag = "input") {
    const element = h(tag, { name, autocomplete: "off", ...attributes });
    element.value = this.draft[name] ?? "";
    return h("label", {}, label, this.bind(name, label, element));
  }

  /** @type {(name: string, label: string, rule?: NumberRule) => HTMLElement} */
  number(name, label, rule = {}) {
    const field = new NumberField(this, name, label, rule);
    this.numbers.set(name, field);
    return field.element;
  }

  /** @type {(name: string, label: string, options: Record<string, string>) => HTMLElement} */
  select(name, label, options) {
    const choices = Object.entries(options).map(([value, words]) => h("option", { value }, words));
    const element = h("select", { name }, choices);
    if (!Object.hasOwn(options, this.draft[name])) this.draft[name] = Object.keys(options)[0];
    element.value = this.draft[name];
    return h("label", {}, label, this.bind(name, label, element));
  }

  /**
   * Nothing is chosen beforehand, so an answer is always someone's own.
   * @type {(name: string, label: string, options: Record<string, string>) => HTMLElement}
   */
  choice(name, label, options) {
    const choices = Object.entries(options).map(([value, words]) => {
      const element = h("input", { type: "radio", name, value, checked: this.draft[name] === value });
      return h("label", { class: "choice" }, this.bind(name, label, element), words);
    });
    return h("fieldset", {}, h("legend", {}, label), row(choices));
  }

  /** @type {(name: string, label: string) => HTMLElement} */
  tick(name, label) {
    const element = h("input", { type: "checkbox", name, checked: Boolean(this.draft[name]) });
    this.bind(name, label, element, () => element.checked);
    return h("label", { class: "choice" }, element, label);
  }

  /** @param {HTMLElement} control One whose answer changes which fields there are. */
  shaping(control) {
    control.addEventListener("change", () => this.change());
    return control;
  }

  /** @type {(name: string, words: string) => never} */
  refuse(name, words) {
    const control = this.controls.get(name);
    control?.element.closest("details")?.setAttribute("open", "");
    control?.element.focus();
    throw new Error(`${control?.label ?? name}: ${words}.`);
  }

  /** @type {(name: string) => string} */
  typed(name) {
    return String(this.draft[name] ?? "").trim();
  }

  /** @type {(name: string) => string} */
  need(name) {
    return this.typed(name) || this.refuse(name, "this needs an answer");
  }

  /** @type {(name: string) => number} In metric units. */
  read(name) {
    return this.readIfGiven(name) ?? this.refuse(name, "this needs an answer");
  }

  /** @type {(name: string) => number | undefined} */
  readIfGiven(name) {
    return this.numbers.get(name)?.read();
  }

  /** @param {string} [doubt] Stop once for it, and for those of the numbers. A second press goes on. */
  insist(doubt) {
    const doubts = [...[...this.numbers.values()].map((each) => each.doubtInFull()), doubt].filter(Boolean).join(" ");
    if (!doubts || this.draft.insisted === doubts) return;
    this.draft.insisted = doubts;
    throw new Error(`${doubts} If that is right, press the button again.`);
  }

  /**
   * Return the form's element. If `submit` throws, the screen stays, and says why.
   * @type {(content: Content, words: string, submit: () => unknown, style?: string) => HTMLElement}
   */
  element(content, words, submit, style = "primary") {
    const problem = h("p", { class: "error", role: "alert" });
    const send = h("button", { class: style }, words);
    /** @param {Event} event */
    async function onsubmit(event) {
      event.preventDefault();
      send.disabled = true;
      try {
        await submit();
      } catch (error) {
        problem.textContent = messageOf(error);
        problem.scrollIntoView({ block: "nearest" });
        send.disabled = false;
      }
    }
    return h("form", { onsubmit, onkeydown: stepOn, novalidate: true }, content, problem, send);
  }
}
