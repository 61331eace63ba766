// Calls the API, and gives up soon on a network that hangs.
import { setSetting, state } from "./state.js";

export const PATIENCE_MS = 10_000;

const SLOWEST_BYTES_PER_MS = 20;

export class ServerError extends Error {
  /**
   * @param {string} message
   * @param {"refused" | "unreachable" | "silent"} kind
   * @param {string} [code] The server's own, for a refusal.
   */
  constructor(message, kind, code) {
    super(message);
    this.kind = kind;
    this.code = code;
  }
}

/** @type {(reply: Response, content: Blob) => Promise<ServerError>} */
async function refusalOf(reply, content) {
  const { detail, code } = await content
    .text()
    .then((text) => ({ ...JSON.parse(text).errors[0] }))
    .catch(() => ({}));
  return new ServerError(detail ?? `The server answered ${reply.status}.`, "refused", code);
}

/**
 * @typedef {{patience?: number, stop?: AbortController}} Waiting
 * @type {(method: string, route: string, body?: object, waiting?: Waiting) => Promise<Blob>}
 */
export async function request(method, route, body, { patience = PATIENCE_MS, stop = new AbortController() } = {}) {
  const token = state.session?.token;
  const text = body && JSON.stringify(body);
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const timer = setTimeout(() => stop.abort(), patience + (text?.length ?? 0) / SLOWEST_BYTES_PER_MS);
  let reply, content;
  try {
    reply = await fetch(`/api/v1/${route}`, { method, headers, body: text, credentials: "omit", signal: stop.signal });
    content = await reply.blob();
  } catch {
    if (stop.signal.aborted) throw new ServerError("The server does not answer.", "silent");
    throw new ServerError("The server cannot be reached.", "unreachable");
  } finally {
    clearTimeout(timer);
  }
  if (reply.status === 401 && token && token === state.session?.token) {
    await setSetting("session", { ...state.session, token: null });
  }
  if (!reply.ok) throw await refusalOf(reply, content);
  return content;
}

/** @type {(method: string, route: string, body?: object, waiting?: Waiting) => Promise<any>} */
export async function call(method, route, body, waiting) {
  const text = await (await request(method, route, body, waiting)).text();
  try {
    return JSON.parse(text);
  } catch {
    throw new ServerError("Something other than the server answered. The Wi-Fi may want a sign-in.", "unreachable");
  }
}
