// IndexedDB. A write is on the disk when its promise is kept. A later version must open what this one stored.
import { announce } from "./events.js";

/**
 * @typedef {"settings" | "machines" | "jobs" | "items" | "photos"} Name
 * @typedef {Record<Name, IDBObjectStore>} Stores
 */

/** @type {Name[]} */
const NAMES = ["settings", "machines", "jobs", "items", "photos"];

/** @type {Promise<IDBDatabase> | null} */
let connection = null;

/** @type {WeakMap<IDBTransaction, unknown>} Why the app itself gave a transaction up. */
const causes = new WeakMap();

/** @returns {Promise<IDBDatabase>} */
const connect = () =>
  new Promise((resolve, reject) => {
    const request = indexedDB.open("balsvc", 1);
    request.onupgradeneeded = () => {
      for (const name of NAMES) request.result.createObjectStore(name, { autoIncrement: name === "items" });
    };
    request.onsuccess = () => {
      request.result.onversionchange = () => request.result.close();
      resolve(request.result);
    };
    request.onerror = () => reject(request.error);
  });

/**
 * @template T
 * @param {(stores: Stores) => T} work
 * @param {IDBTransactionMode} mode
 */
async function attempt(work, mode) {
  connection ??= connect();
  const transaction = (await connection).transaction(NAMES, mode, { durability: "strict" });
  const stores = Object.fromEntries(NAMES.map((name) => [name, transaction.objectStore(name)]));
  let outcome;
  try {
    outcome = work(/** @type {Stores} */ (stores));
  } catch (error) {
    transaction.abort();
    throw error;
  }
  await new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(causes.get(transaction) ?? transaction.error ?? new Error("it gave up"));
  });
  return outcome;
}

/**
 * Run `work` on the stores, all or nothing, and return what it returns. Browsers drop the connection of a page that
 * has slept, so a failure is tried once more on a new one.
 * @template T
 * @param {(stores: Stores) => T} work
 * @param {IDBTransactionMode} mode
 * @returns {Promise<T>}
 */
export async function transact(work, mode = "readwrite") {
  try {
    return await attempt(work, mode);
  } catch {
    connection?.then((database) => database.close()).catch(() => {});
    connection = null;
  }
  try {
    return await attempt(work, mode);
  } catch (error) {
    announce("failed");
    const { message, name } = /** @type {Error} */ (error);
    throw new Error(`The tablet's storage failed: ${message || name}`);
  }
}

/** @param {IDBRequest} request @param {(result: any) => void} next What is done with its result, in its transaction. */
export function withResult(request, next) {
  const transaction = /** @type {IDBTransaction} */ (request.transaction);
  request.onsuccess = () => {
    try {
      next(request.result);
    } catch (error) {
      causes.set(transaction, error);
      transaction.abort();
    }
  };
}

/** @type {(store: Name, key: IDBValidKey) => Promise<any>} */
export const get = async (store, key) => (await transact((stores) => stores[store].get(key), "readonly")).result;

/** @type {(store: Name, key: IDBValidKey, value: unknown) => Promise<unknown>} */
export const put = (store, key, value) => transact((stores) => stores[store].put(value, key));

/** @type {(store: Name, key: IDBValidKey) => Promise<unknown>} */
export const remove = (store, key) => transact((stores) => stores[store].delete(key));

/** @param {Name} store */
export const keys = async (store) => (await transact((stores) => stores[store].getAllKeys(), "readonly")).result;

/** @type {(store: Name) => Promise<Map<any, any>>} */
export async function all(store) {
  const [found, values] = await transact((stores) => [stores[store].getAllKeys(), stores[store].getAll()], "readonly");
  return new Map(found.result.map((key, index) => [key, values.result[index]]));
}
