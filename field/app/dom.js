// Builds elements. Text is only ever added as text.
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value || (value === 0 && name !== "class") || (value === "" && name === "value")) element.setAttribute(name, value);
  }
  element.append(...children.flat(3).filter((child) => child));
  return element;
}

export const h = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) => fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
export const link = (href, words, kind = "") => h("a", { href, class: `button ${kind}` }, words);
export const button = (words, onclick, kind = "") => h("button", { type: "button", class: kind, onclick }, words);
export const plain = (code) => code.replaceAll("_", " ");

export function go(address) {
  location.hash = address;
}
