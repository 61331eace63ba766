// Installs the app for use with no network, and learns of its next version.
import { announce } from "./events.js";

/** @type {ServiceWorkerRegistration | undefined} */
let registration;

export const updateIsReady = () => Boolean(registration?.waiting && navigator.serviceWorker.controller);

export const takeUpdate = () => registration?.waiting?.postMessage("take over");

/** @param {ServiceWorker | null} worker */
const watch = (worker) => worker?.addEventListener("statechange", () => announce("data"));

export async function watchForUpdates() {
  const workers = navigator.serviceWorker;
  if (!workers) return;
  let installed = Boolean(workers.controller);
  workers.addEventListener("controllerchange", () => {
    if (installed) location.reload();
    installed = true;
  });
  const found = await workers.register("worker.js");
  registration = found;
  watch(found.installing);
  found.addEventListener("updatefound", () => watch(found.installing));
  document.addEventListener("visibilitychange", () => document.hidden || found.update().catch(() => {}));
  if (found.waiting) announce("data");
}
