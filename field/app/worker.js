// Keeps the app's own files for use with no network. It never touches data, which is in IndexedDB.
// The server puts SHELL, the list of files and their version, in front of this.
const CACHE = `balsvc-${SHELL.version}`;

self.addEventListener("install", (event) => {
  const requests = SHELL.files.map((file) => new Request(file, { cache: "reload" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  const old = (name) => name.startsWith("balsvc-") && name !== CACHE;
  const clear = (names) => Promise.all(names.filter(old).map((name) => caches.delete(name)));
  event.waitUntil(caches.keys().then(clear).then(() => self.clients.claim()));
});

self.addEventListener("fetch", (event) => {
  if (event.request.url.startsWith(self.registration.scope)) {
    const kept = caches.match(event.request, { cacheName: CACHE, ignoreSearch: true, ignoreVary: true });
    event.respondWith(kept.then((reply) => reply ?? fetch(event.request)));
  }
});
