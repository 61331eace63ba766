// Draws the screen that the address names.
/** @import {Content} from "./dom.js" */
import { alarm, link, messageOf, nodesOf } from "./dom.js";
import { listen } from "./events.js";
import { tapUnderWay } from "./pressing.js";
import { closeScreen } from "./screens/closing.js";
import { correctScreen } from "./screens/correcting.js";
import { fitScreen, weightsScreen } from "./screens/fitting.js";
import { homeScreen } from "./screens/home.js";
import { jobScreen } from "./screens/job.js";
import { machineScreen, pastJobScreen } from "./screens/machine.js";
import { noteScreen } from "./screens/notes.js";
import { registerScreen } from "./screens/register.js";
import { reshapeScreen } from "./screens/reshaping.js";
import { highReadingScreen, roundScreen } from "./screens/rounds.js";
import { readingsScreen } from "./screens/run.js";
import { runoutScreen } from "./screens/runout.js";
import { scanScreen } from "./screens/scan.js";
import { settingsScreen } from "./screens/settings.js";
import { signatureScreen } from "./screens/signature.js";
import { signInScreen, ticketScreen } from "./screens/signin.js";
import { unsentScreen } from "./screens/unsent.js";
import { visitScreen } from "./screens/visit.js";
import { workScreen } from "./screens/work.js";
import { state } from "./state.js";

const DOUBLE_TAP_MS = 500;

/** @type {Record<string, (...parts: string[]) => Content | Promise<Content>>} */
const SCREENS = {
  scan: scanScreen,
  machine: machineScreen,
  past: pastJobScreen,
  register: registerScreen,
  job: jobScreen,
  fit: fitScreen,
  weights: weightsScreen,
  reshape: reshapeScreen,
  readings: readingsScreen,
  runout: runoutScreen,
  correct: correctScreen,
  close: closeScreen,
  sign: signatureScreen,
  note: noteScreen,
  work: workScreen,
  round: roundScreen,
  visit: visitScreen,
  high: highReadingScreen,
  unsent: unsentScreen,
  settings: settingsScreen,
  signin: signInScreen,
  enrol: signInScreen,
  ticket: ticketScreen,
};

const main = /** @type {HTMLElement} */ (document.getElementById("screen"));
const drawn = { count: 0, shown: 0, address: "", at: 0 };

/** @returns {Promise<Content>} */
async function content() {
  const [name, ...parts] = location.hash.slice(1).split("/");
  const screen = Object.hasOwn(SCREENS, name) ? SCREENS[name] : homeScreen;
  try {
    return await (state.session || ["unsent", "ticket"].includes(name) ? screen : signInScreen)(...parts);
  } catch (error) {
    return [alarm(messageOf(error)), link("#", "Back to the machines")];
  }
}

/** @returns {Promise<void>} */
async function draw() {
  const turn = ++drawn.count;
  const nodes = nodesOf(await content());
  if (turn !== drawn.count) return;
  const tap = tapUnderWay();
  if (tap) return tap.then(() => (turn === drawn.count ? draw() : undefined));
  const folds = () => [...main.querySelectorAll("details")];
  const opened = folds().flatMap((each) => (each.open ? [each.firstChild?.textContent] : []));
  const failures = [...main.querySelectorAll(".failure")];
  main.replaceChildren(...nodes);
  drawn.shown = turn;
  if (drawn.address === location.hash) {
    main.prepend(...failures); // a sync must not take a refusal away before it is read
    for (const each of folds()) each.open ||= opened.includes(each.firstChild?.textContent);
  } else {
    Object.assign(drawn, { address: location.hash, at: performance.now() });
    scrollTo(0, 0);
  }
}

/** @param {MouseEvent} event The second half of a double tap must not answer the next screen's question. */
function dropDoubleTap(event) {
  if (event.detail < 2 || performance.now() - drawn.at > DOUBLE_TAP_MS) return;
  event.preventDefault();
  event.stopPropagation();
}

/** A screen that is being typed in is never drawn again under the fingers, but one that is about to replace it is. */
function drawNews() {
  if (drawn.shown !== drawn.count || !main.querySelector("form, [data-keeps]")) draw();
}

export function followAddress() {
  addEventListener("hashchange", draw);
  listen("redraw", draw);
  listen("data", drawNews);
  main.addEventListener("click", dropDoubleTap, true);
  return draw();
}
