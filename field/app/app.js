// Picks the screen for the address, and keeps the bar with the count of unsent items in view.
import { h } from "./dom.js";
import { closeScreen, noteScreen } from "./screens/closing.js";
import { homeScreen, scanScreen } from "./screens/home.js";
import { fitScreen, jobScreen } from "./screens/job.js";
import { machineScreen, registerScreen } from "./screens/machine.js";
import { readingsScreen, weightsScreen } from "./screens/run.js";
import { settingsScreen, signInScreen } from "./screens/signin.js";
import { unsentScreen } from "./screens/unsent.js";
import { workScreen } from "./screens/work.js";
import { events, load, state, unsent } from "./state.js";
import { keepSyncing } from "./sync.js";

const SCREENS = {
  "": homeScreen, scan: scanScreen, machine: machineScreen, register: registerScreen, job: jobScreen, fit: fitScreen,
  weights: weightsScreen, readings: readingsScreen, close: closeScreen, note: noteScreen, unsent: unsentScreen, work: workScreen,
  settings: settingsScreen, signin: signInScreen, enrol: signInScreen,
};
// A screen that is being typed in is never drawn again under the fingers.
const FOLLOW_SYNC = ["job", "unsent"];

const route = () => location.hash.slice(1).split("/");
const main = document.getElementById("screen");

function drawBar() {
  const count = unsent().length;
  const refused = unsent().filter((entry) => entry.status === "refused").length;
  const words = `${count} unsent${refused ? `, ${refused} refused` : ""}${state.reachable ? "" : " · offline"}`;
  document.getElementById("bar").replaceChildren(
    h("nav", {}, h("a", { href: "#" }, "Machines"), h("a", { href: "#unsent", id: "unsent", class: count && "owed" }, words),
      h("a", { href: "#settings" }, "Settings")),
    ...[
      !isSecureContext && h("p", {}, "This address is plain HTTP. Browsers keep an app for offline use only over HTTPS, " +
        "so it will not open again without a network. What you enter is still kept."),
      state.session && !state.session.token && h("p", {}, "Nothing can be sent until you ", h("a", { href: "#signin" }, "sign in again"), ". Your work is kept."),
    ].filter(Boolean),
  );
}

async function draw() {
  const [name, ...parts] = route();
  const address = location.hash;
  const screen = state.session || name === "unsent" ? SCREENS[name] ?? homeScreen : signInScreen;
  let content;
  try {
    content = await screen(...parts);
  } catch (error) {
    content = [h("p", { class: "error" }, error.message), h("a", { class: "button", href: "#" }, "Back to the machines")];
  }
  const opened = main.querySelector("details")?.open && main.dataset.address === address;
  if (address !== location.hash) return;
  main.replaceChildren(...content.flat(3).filter(Boolean));
  main.dataset.address = address;
  if (opened) main.querySelector("details")?.setAttribute("open", "");
}

addEventListener("hashchange", () => draw().then(() => scrollTo(0, 0)));
events.addEventListener("redraw", draw);
events.addEventListener("status", drawBar);
events.addEventListener("data", () => {
  drawBar();
  if (FOLLOW_SYNC.includes(route()[0]) || main.querySelector("[data-awaits-sync]")) draw();
});

try {
  await load();
  drawBar();
  await draw();
  keepSyncing();
} catch (error) {
  main.replaceChildren(h("p", { class: "error" }, `This browser cannot keep data for the app (${error.message}). Leave private mode, or free some space.`));
}
navigator.serviceWorker?.register("worker.js").catch(() => {});
navigator.storage?.persist?.();
