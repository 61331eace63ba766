import { transact } from "../database.js";
import { button, go, h, link } from "../dom.js";
import { Form } from "../forms.js";
import { announce, reload, setSetting, state } from "../state.js";
import { call, sync } from "../sync.js";

/** Another organization's machines and jobs go. Its unsent items stay, and wait for it. */
async function begin(route, body) {
  const session = await (await call("POST", route, body)).json();
  await transact(({ settings, machines, jobs }) => {
    if (session.organization_id !== state.session?.organization_id) {
      [machines, jobs].forEach((store) => store.clear());
      ["cursor", "sites"].forEach((name) => settings.delete(name));
    }
    settings.put(session, "session");
  });
  await reload();
  sync();
  go("");
  announce("redraw");
}

export async function signInScreen(code = "") {
  const person = await Form.open(null), instrument = await Form.open(null, { code: location.hash.startsWith("#enrol") ? code : "" });
  const fields = [person.text("username", "Username", { autocomplete: "username", autocapitalize: "none" }), person.text("password", "Password", { type: "password", autocomplete: "current-password" })];
  const forms = [
    person.element([h("h1", {}, "Sign in"), fields], "Sign in", () => begin("sign-in/", { username: person.need("username"), password: person.draft.password ?? "" })),
    instrument.element([h("h1", {}, "Enrol this tablet"), instrument.text("code", "Enrolment code", { autocapitalize: "characters" })], "Enrol", () => begin("enrol/", { code: instrument.need("code") })),
  ];
  return instrument.draft.code ? forms.reverse() : forms;
}

async function siteChoices() {
  const sites = [];
  for (let route = "sites/?page_size=500"; route;) {
    const page = await (await call("GET", route)).json();
    sites.push(...page.results);
    route = page.next?.split("/api/v1/")[1];
  }
  const form = await Form.open(null, Object.fromEntries((state.sites ?? []).map((id) => [id, true])));
  return sites.length > 1 && form.element([h("h2", {}, "Hold only these sites"), sites.map((site) => form.tick(site.id, site.name))], "Save the sites", async () => {
    const chosen = sites.map((site) => site.id).filter((id) => form.draft[id]);
    await setSetting("sites", chosen.length ? chosen : null);
    sync();
    go("");
  });
}

export async function settingsScreen() {
  const { name, role, organization, token } = state.session, sites = h("div");
  if (token) siteChoices().then((form) => form && sites.append(form), () => sites.append("Choosing sites needs a network."));
  async function signOut() {
    await call("DELETE", "token/").catch(() => {});
    await setSetting("session", { ...state.session, token: null });
    go("signin");
  }
  const units = (kind) => button(`${kind[0].toUpperCase()}${kind.slice(1)}`, () => setSetting("units", kind).then(() => announce("redraw")), state.units === kind ? "primary" : "");
  return [h("h1", {}, "Settings"), h("p", {}, `${name}, ${role} at ${organization}`), h("div", { class: "row" }, units("metric"), units("imperial")), sites,
    token ? button("Sign out", signOut) : link("#signin", "Sign in")];
}
