// The bar that keeps the count of unsent items in view, and the notices under it.
import { button, h, nodesOf, text } from "./dom.js";
import { tapUnderWay } from "./pressing.js";
import { onHomeScreen, saveUnsent, storage } from "./safekeeping.js";
import { state, unsent } from "./state.js";
import { network } from "./sync.js";

function count() {
  const refused = unsent().filter((entry) => entry.status === "refused").length;
  const how = network.busy ? " · syncing" : network.reachable ? "" : " · offline";
  return `${unsent().length} unsent${refused ? `, ${refused} refused` : ""}${how}`;
}

function notices() {
  const saveFile = button("Save as a file", saveUnsent);
  const atRisk = !storage.promised && Boolean(network.problem) && unsent().length > 0;
  return [
    storage.failed &&
      h("p", { class: "grave", role: "alert" }, "The tablet could not store something. Free some space.", saveFile),
    !storage.failed && atRisk && text("This browser may clear unsent work when it runs short of space.", saveFile),
    !isSecureContext &&
      text(
        "This address is plain HTTP. Browsers keep an app for offline use only over HTTPS, ",
        "so it will not open again without a network. What you enter is still kept.",
      ),
    onHomeScreen === false &&
      text(
        "This is Safari's copy of the app. The one on the home screen has other storage. ",
        "Add it there first (Share, then Add to Home Screen), and sign in and work only in that.",
      ),
    state.session?.token === null &&
      text(h("span", {}, "Nothing can be sent until you ", h("a", { href: "#signin" }, "sign in again"), ".")),
  ];
}

/** @type {(id: string, nodes: (Node | string)[]) => void} What has not changed stays under the finger. */
function renew(id, nodes) {
  const [place, fresh] = [document.getElementById(id), h("div", {}, nodes)];
  if (place?.innerHTML !== fresh.innerHTML) place?.replaceChildren(...nodes);
}

/** @returns {unknown} */
export function drawBar() {
  const tap = tapUnderWay();
  if (tap) return tap.then(drawBar);
  const links = [
    h("a", { href: "#" }, "Machines"),
    h("a", { href: "#unsent", id: "unsent", class: unsent().length > 0 && "owed" }, count()),
    h("a", { href: "#settings" }, "Settings"),
  ];
  renew("bar", [h("nav", {}, links)]);
  renew("notices", nodesOf(notices()));
}
