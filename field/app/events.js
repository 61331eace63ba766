// How the app's parts hear of each other.

/**
 * `data`: what is stored has changed. `status`: the bar has. `queued`: there is something to send.
 * `redraw`: the screen asks to be drawn again. `failed`: the tablet could not store something.
 * @typedef {"data" | "status" | "queued" | "redraw" | "failed"} Name
 */

const events = new EventTarget();

/** @param {Name} name */
export function announce(name) {
  events.dispatchEvent(new Event(name));
}

/** @type {(name: Name, listener: () => unknown) => void} */
export const listen = (name, listener) => events.addEventListener(name, listener);

/** @type {(element: Element, name: Name, listener: () => unknown) => void} It ends when the element leaves the page. */
export function listenWhileShown(element, name, listener) {
  const follow = () => (element.isConnected ? listener() : events.removeEventListener(name, follow));
  events.addEventListener(name, follow);
}

export const redraw = () => announce("redraw");
