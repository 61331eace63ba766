// A person signs in, or the tablet is enrolled.
import { transact } from "../database.js";
import { go, title } from "../dom.js";
import { redraw } from "../events.js";
import { Form } from "../forms.js";
import { call } from "../server.js";
import { reload, state } from "../state.js";
import { sync } from "../sync.js";

const PATIENCE_MS = 30_000; // a code serves once, so its answer is worth waiting for

/**
 * Another organization's machines, jobs and rounds go. Its unsent items stay, and wait for it.
 * @type {(route: string, body: object) => Promise<void>}
 */
async function begin(route, body) {
  const session = await call("POST", route, body, { patience: PATIENCE_MS });
  await transact(({ settings, machines, jobs }) => {
    if (session.organization_id !== state.session?.organization_id) {
      machines.clear();
      jobs.clear();
      for (const name of ["cursor", "sites", "rounds"]) settings.delete(name);
    }
    settings.put(session, "session");
  });
  await reload();
  sync();
  go("");
  redraw();
}

function signingIn() {
  const form = new Form(null);
  const fields = [
    title("Sign in"),
    form.text("username", "Username", { autocomplete: "username", autocapitalize: "none" }),
    form.text("password", "Password", { type: "password", autocomplete: "current-password" }),
  ];
  const send = () => begin("sign-in/", { username: form.need("username"), password: form.draft.password ?? "" });
  return form.element(fields, "Sign in", send);
}

/** @param {string} code */
function enrolling(code) {
  const form = new Form(null, { code });
  const fields = [title("Enrol this tablet"), form.text("code", "Enrolment code", { autocapitalize: "characters" })];
  return form.element(fields, "Enrol", () => begin("enrol/", { code: form.need("code") }));
}

export function signInScreen(code = "") {
  const scanned = location.hash.startsWith("#enrol/") && code;
  return scanned ? [enrolling(code), signingIn()] : [signingIn(), enrolling("")];
}
