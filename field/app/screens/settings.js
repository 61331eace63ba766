// Units, sites, the app's version, and signing out.
import { button, go, h, heading, link, quiet, row, text, title } from "../dom.js";
import { redraw } from "../events.js";
import { Form } from "../forms.js";
import { call } from "../server.js";
import { setSetting, state } from "../state.js";
import { sync } from "../sync.js";
import { takeUpdate, updateIsReady } from "../updates.js";
import { VERSION } from "../version.js";

const UNITS = { metric: "Metric", imperial: "Imperial" };

async function allSites() {
  /** @type {{id: string, name: string}[]} */
  const sites = [];
  for (let route = "sites/?page_size=500"; route; ) {
    const page = await call("GET", route);
    sites.push(...page.results);
    route = page.next?.split("/api/v1/")[1];
  }
  return sites;
}

/** @param {{id: string, name: string}[]} sites */
function siteChoice(sites) {
  const form = new Form(null, Object.fromEntries((state.sites ?? []).map((id) => [id, true])));
  async function save() {
    const chosen = sites.map((site) => site.id).filter((id) => form.draft[id]);
    await setSetting("sites", chosen.length ? chosen : null);
    sync();
    go("");
  }
  const ticks = sites.map((site) => form.tick(site.id, site.name));
  return form.element([heading("Hold only these sites"), ticks], "Save the sites", save);
}

async function signOut() {
  await call("DELETE", "token/").catch(() => {});
  await setSetting("session", { ...state.session, token: null });
  go("signin");
}

export function settingsScreen() {
  const { name, role, organization, token } = state.session ?? {};
  const sites = h("div");
  if (token) {
    allSites().then(
      (found) => found.length > 1 && sites.append(siteChoice(found)),
      () => sites.append("Choosing sites needs a network."),
    );
  }
  const units = Object.entries(UNITS).map(([kind, words]) =>
    button(words, () => setSetting("units", kind).then(redraw), state.units === kind ? "chosen" : undefined),
  );
  return [
    title("Settings"),
    text(`${name}, ${role} at ${organization}`),
    row(units),
    sites,
    token ? button("Sign out", signOut) : link("#signin", "Sign in"),
    updateIsReady() && button("A new version is ready: update now", takeUpdate),
    quiet(`Version ${VERSION}`),
  ];
}
