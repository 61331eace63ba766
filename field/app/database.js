// IndexedDB. A write is on the disk when its promise is kept. A later version must open what this one stored.
const STORES = ["settings", "machines", "jobs", "items", "photos"];

const opened = new Promise((resolve, reject) => {
  const request = indexedDB.open("balsvc", 1);
  request.onupgradeneeded = () => STORES.forEach((name) => request.result.createObjectStore(name, { autoIncrement: name === "items" }));
  request.onsuccess = () => {
    request.result.onversionchange = () => request.result.close();
    resolve(request.result);
  };
  request.onerror = () => reject(request.error);
});

/** Run `work` on the stores, all or nothing, and return what it returns. */
export async function transact(work, mode = "readwrite") {
  const transaction = (await opened).transaction(STORES, mode, { durability: "strict" });
  const outcome = work(Object.fromEntries(STORES.map((name) => [name, transaction.objectStore(name)])));
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error ?? new Error("The tablet could not store this."));
  });
  return outcome;
}

export const get = async (store, key) => (await transact((stores) => stores[store].get(key), "readonly")).result;
export const put = (store, key, value) => transact((stores) => (value === undefined ? stores[store].delete(key) : stores[store].put(value, key)));
export const keys = async (store) => (await transact((stores) => stores[store].getAllKeys(), "readonly")).result;

export async function all(store) {
  const [found, values] = await transact((stores) => [stores[store].getAllKeys(), stores[store].getAll()], "readonly");
  return new Map(found.result.map((key, index) => [key, values.result[index]]));
}
