// Starts the app.
import { drawBar } from "./bar.js";
import { alarm, messageOf } from "./dom.js";
import { listen } from "./events.js";
import { watchPresses } from "./pressing.js";
import { followAddress } from "./router.js";
import { watchStorage } from "./safekeeping.js";
import { load } from "./state.js";
import { keepSyncing } from "./sync.js";
import { watchForUpdates } from "./updates.js";

try {
  await load();
  watchPresses();
  listen("status", drawBar);
  listen("data", drawBar);
  drawBar();
  watchStorage();
  await followAddress();
  keepSyncing();
} catch (error) {
  const words = `The app cannot keep data. Leave private mode, or free some space. ${messageOf(error)}`;
  document.getElementById("screen")?.replaceChildren(alarm(words));
}
watchForUpdates().catch(() => {});
