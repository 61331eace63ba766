// Builds elements. Text is only ever added as text.

/**
 * @typedef {Node | string | number | false | null | undefined} Leaf What is falsy is left out.
 * @typedef {Leaf | Many} Content
 * @typedef {ArrayLike<Content>} Many
 * @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes
 */

/** @type {(content: Content) => (Node | string)[]} */
export function nodesOf(content) {
  if (Array.isArray(content)) return content.flatMap(nodesOf);
  if (!content) return [];
  return [content instanceof Node ? content : String(content)];
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {Content} content
 */
function fill(element, attributes, content) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...nodesOf(content));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
export const h = (tag, attributes = {}, ...content) => fill(document.createElement(tag), attributes, content);

/** @type {(tag: string, attributes?: Attributes, ...content: Content[]) => SVGElement} */
export const svg = (tag, attributes = {}, ...content) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, content);

/** @type {(tag: keyof HTMLElementTagNameMap, style?: string) => (...content: Content[]) => HTMLElement} */
const styled =
  (tag, style) =>
  (...content) =>
    h(tag, { class: style }, content);

export const title = styled("h1");
export const heading = styled("h2");
export const text = styled("p");
export const large = styled("p", "large");
export const quiet = styled("p", "quiet");
export const calm = styled("p", "calm");
export const warning = styled("p", "warning");
export const alarm = styled("p", "error");
export const row = styled("div", "row");
export const pair = styled("div", "pair");
export const stack = styled("div", "stack");
export const card = styled("section", "card");

/** @type {(summary: string, content: Content, open?: boolean) => HTMLElement} */
export const folded = (summary, content, open = false) =>
  h("details", { open }, h("summary", {}, summary), stack(content));

/** @type {(head: string[], rows: Content[][]) => HTMLElement} */
export function table(head, rows) {
  /** @type {(tag: "th" | "td", cells: Content[]) => HTMLElement} */
  const line = (tag, cells) => h("tr", {}, ...cells.map((cell) => h(tag, {}, cell)));
  return h("table", {}, line("th", head), ...rows.map((cells) => line("td", cells)));
}

/** @type {(href: string, words: Content, style?: string) => HTMLElement} */
export const link = (href, words, style = "") => h("a", { href, class: `button ${style}` }, words);

/** @type {(href: string, words: string, details: Leaf[]) => HTMLElement} A link that is one line of a list. */
export const listed = (href, words, details) =>
  link(href, [words, h("span", { class: "quiet" }, details.filter(Boolean).join(" · "))], "entry");

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @type {(element: Element, work: () => unknown) => Promise<void>} If the work fails, say why above the element. */
async function attempt(element, work) {
  const place = element.closest(".row") ?? element;
  for (const earlier of document.querySelectorAll(".failure")) earlier.remove();
  try {
    await work();
  } catch (error) {
    const failure = h("p", { class: "error failure", role: "alert" }, messageOf(error));
    if (place.isConnected) place.before(failure);
    else document.querySelector("main")?.prepend(failure);
  }
}

/** @type {(words: Content, work: () => unknown, style?: string) => HTMLButtonElement} */
export function button(words, work, style) {
  const element = h("button", { type: "button", class: style }, words);
  element.addEventListener("click", async () => {
    element.disabled = true;
    await attempt(element, work);
    element.disabled = false;
  });
  return element;
}

/** @type {(words: string, attributes: Attributes, work: (file: File) => unknown) => HTMLElement} */
export function fileButton(words, attributes, work) {
  const input = h("input", { type: "file", ...attributes });
  const label = h("label", { class: "button" }, words, input);
  input.addEventListener("change", async () => {
    const file = input.files?.[0];
    input.value = "";
    if (file) await attempt(label, () => work(file));
  });
  return label;
}

/** @param {string} address */
export function go(address) {
  location.hash = address;
}
