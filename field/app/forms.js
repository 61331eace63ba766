// Forms whose every keystroke is stored, so that a reload or a flat battery loses nothing.
import { get, put } from "./database.js";
import { h } from "./dom.js";
import { measure, number, readNumber } from "./units.js";

export class Form {
  static async open(name, start = {}) {
    return Object.assign(new Form(), { name, draft: (name && (await get("settings", `draft:${name}`))) || start, inputs: {} });
  }

  save() {
    return this.name && put("settings", `draft:${this.name}`, this.draft);
  }

  bind(name, label, element, read = () => element.value) {
    this.inputs[name] = { label, element };
    element.addEventListener("input", () => {
      this.draft[name] = read();
      this.save();
    });
    return element;
  }

  text(name, label, attributes = {}, tag = "input") {
    const element = h(tag, { name, autocomplete: "off", ...attributes });
    element.value = this.draft[name] ?? "";
    return h("label", {}, label, this.bind(name, label, element));
  }

  /** `value` is metric. A draft remembers its unit, so that changing the setting does not change its meaning. */
  number(name, label, { unit = "", value } = {}) {
    const [symbol, size] = (this.draft[name] && this.draft[`${name}:unit`]) || measure(unit);
    this.draft[`${name}:unit`] = [symbol, size];
    if (value != null) this.draft[name] ??= number(value / size, 4);
    return this.text(name, symbol ? `${label} (${symbol})` : label, { inputmode: "decimal" });
  }

  select(name, label, options) {
    const element = h("select", { name }, Object.entries(options).map(([value, words]) => h("option", { value }, words)));
    element.value = this.draft[name] ??= Object.keys(options)[0];
    return h("label", {}, label, this.bind(name, label, element));
  }

  /** Nothing is chosen beforehand, so an answer is always someone's own. */
  choice(name, label, options) {
    const choices = Object.entries(options).map(([value, words]) =>
      h("label", { class: "choice" }, this.bind(name, label, h("input", { type: "radio", name, value, checked: this.draft[name] === value })), words));
    return h("fieldset", {}, h("legend", {}, label), h("div", { class: "row" }, choices));
  }

  tick(name, label) {
    const element = h("input", { type: "checkbox", name, checked: Boolean(this.draft[name]) });
    return h("label", { class: "choice" }, this.bind(name, label, element, () => element.checked), label);
  }

  refuse(name, words) {
    this.inputs[name]?.element.focus();
    throw new Error(`${this.inputs[name]?.label ?? name}: ${words}.`);
  }

  need(name) {
    const value = typeof this.draft[name] === "string" ? this.draft[name].trim() : this.draft[name];
    return value || this.refuse(name, "this needs an answer");
  }

  read(name, { least = 0, most = 1e7, optional = false, whole = false } = {}) {
    if (optional && !this.draft[name]?.trim()) return undefined;
    const text = this.need(name);
    let value;
    try {
      value = readNumber(text, whole) * this.draft[`${name}:unit`][1];
    } catch (error) {
      this.refuse(name, `"${text}" ${error.message}`);
    }
    return value >= least && value <= most ? value : this.refuse(name, `${text} is out of range`);
  }

  /** The form's element. If `submit` throws, the screen stays, and says why. */
  element(content, words, submit) {
    const problem = h("p", { class: "error", role: "alert" }), send = h("button", { class: "primary" }, words);
    const onsubmit = async (event) => {
      event.preventDefault();
      send.disabled = true;
      try {
        await submit();
      } catch (error) {
        problem.textContent = error.message;
        problem.scrollIntoView({ block: "nearest" });
        send.disabled = false;
      }
    };
    return h("form", { onsubmit, novalidate: true }, content, problem, send);
  }
}
