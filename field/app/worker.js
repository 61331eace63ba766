const SHELL = { version: "unknown", files: ["./"] };
// Keeps the app's own files for use with no network. It never touches data, which is in IndexedDB.
// The server writes the files and their digest into the first line.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const CACHE = `balsvc-${SHELL.version}`;

async function fetchFiles() {
  const cache = await caches.open(CACHE);
  await cache.addAll(SHELL.files.map((file) => new Request(file, { cache: "reload" })));
}

async function takeOver() {
  const older = (await caches.keys()).filter((name) => name.startsWith("balsvc-") && name !== CACHE);
  await Promise.all(older.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

worker.addEventListener("install", (event) => event.waitUntil(fetchFiles()));
worker.addEventListener("activate", (event) => event.waitUntil(takeOver()));
// A new version waits until the app is closed, or its user asks for it.
worker.addEventListener("message", () => worker.skipWaiting());

worker.addEventListener("fetch", (event) => {
  if (!event.request.url.startsWith(worker.registration.scope)) return;
  const kept = caches.match(event.request, { cacheName: CACHE, ignoreSearch: true, ignoreVary: true });
  event.respondWith(kept.then((reply) => reply ?? fetch(event.request)));
});
