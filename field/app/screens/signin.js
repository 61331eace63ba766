// A person signs in, or the tablet is enrolled.
import { transact } from "../database.js";
import { button, go, h, title } from "../dom.js";
import { redraw } from "../events.js";
import { Form } from "../forms.js";
import { newId } from "../outbox.js";
import { call, ServerError } from "../server.js";
import { reload, state } from "../state.js";
import { sync } from "../sync.js";

const PATIENCE_MS = 30_000; // a code serves once, so its answer is worth waiting for
const ASKED = "sign-in state";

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

function leaveForSingleSignOn() {
  const word = newId();
  localStorage.setItem(ASKED, word);
  location.assign(`/sign-in/sso/?${new URLSearchParams({ next: `/sign-in/tablet/?state=${word}` })}`);
}

/** The button appears once the server has said that it has single sign-on. */
function singleSignOn() {
  const place = h("div");
  call("GET", "sign-in/")
    .then((ways) => ways.single_sign_on && place.append(button("Use single sign-on", leaveForSingleSignOn, "primary")))
    .catch(() => {});
  return place;
}

/** @param {string} ticket From the server's own sign-in pages. */
export async function ticketScreen(ticket) {
  const word = localStorage.getItem(ASKED) ?? "";
  localStorage.removeItem(ASKED);
  history.replaceState(null, "", "#");
  await begin("sign-in/ticket/", { ticket, state: word });
  return [];
}

function signingIn() {
  const form = new Form(null);
  const code = h("div", { hidden: true }, form.text("factor", "Code", { autocomplete: "one-time-code" }));
  const fields = [
    title("Sign in"),
    singleSignOn(),
    form.text("username", "Username", { autocomplete: "username", autocapitalize: "none" }),
    form.text("password", "Password", { type: "password", autocomplete: "current-password" }),
    code,
  ];
  async function send() {
    const typed = { username: form.need("username"), password: form.draft.password ?? "", code: form.typed("factor") };
    await begin("sign-in/", typed).catch((error) => {
      if (error instanceof ServerError && error.code === "second_factor") code.hidden = false;
      throw error;
    });
  }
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
