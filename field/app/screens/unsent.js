// What has not reached the server, why, and what can be done about it.
import { put } from "../database.js";
import { button, h, link, plain } from "../dom.js";
import { findJob } from "../jobs.js";
import { ours, reload, state, unsent } from "../state.js";
import { sync } from "../sync.js";

function saveSheet(job) {
  const href = URL.createObjectURL(new Blob([JSON.stringify(job.sheet, null, 1)], { type: "application/json" }));
  h("a", { href, download: `${job.sheet.machine.tag.replace(/[^\w-]+/g, "_")}-${job.id.slice(0, 8)}.json` }).click();
}

function card(entry) {
  const { key, ...stored } = entry, job = findJob(entry.job), { kind } = entry.item, refused = entry.status === "refused";
  const correcting = { job: `register/${key}`, run: `readings/${entry.job}/${key}`, note: `note/${entry.job}/${key}`, close: `close/${entry.job}` }[kind];
  const retry = () => put("items", key, { ...stored, status: "unsent" }).then(reload).then(sync);
  const discard = () => confirm("Discard this for good? It has not reached the server.") && put("items", key, undefined).then(reload);
  return h("section", { class: "card" }, h("h2", {}, `${job?.sheet.machine.tag ?? "A job"}: ${plain(kind)}, ${new Date(entry.made).toLocaleString()}`),
    !ours(entry) && h("p", { class: "warning" }, "This belongs to another organization, and waits until you sign in to it."),
    entry.errors?.map((error) => h("p", { class: refused ? "error" : "warning" }, [error.attr, error.detail].filter(Boolean).join(": "))),
    entry.errors?.length > 0 && h("div", { class: "row" }, refused && correcting && link(`#${correcting}`, "Correct"), refused && button("Try again", retry),
      job && button("Save as a sheet", () => saveSheet(job)), (refused || kind !== "job") && button("Discard", discard)),
    !entry.errors?.length && job && ["job", "run"].includes(kind) && button("Save as a sheet", () => saveSheet(job)));
}

export function unsentScreen() {
  const entries = unsent();
  return [h("h1", {}, entries.length ? "Not sent yet" : "Everything is sent"), state.problem && h("p", { class: "warning" }, `${state.problem} All is kept, and sent when it can be.`),
    button("Sync now", () => sync().then(reload), "primary"), entries.map(card)];
}
