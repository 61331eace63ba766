// What has not reached the server, why, and what can be done about it.
/** @import {Entry} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { alarm, button, card, fileButton, h, heading, link, quiet, row, title, warning } from "../dom.js";
import { listenWhileShown } from "../events.js";
import { findJob } from "../job/view.js";
import { discard, sendAgain } from "../outbox.js";
import { download, loadUnsent, saveUnsent } from "../safekeeping.js";
import { ours, state, unsent } from "../state.js";
import { rivalClosing } from "../steps/ending.js";
import { network, syncNow } from "../sync.js";
import { moment, plain } from "../units.js";

/** @type {(entry: Entry) => string | undefined} Where a refused item is mended. */
function mendingAddress({ key, job, item }) {
  if (item.kind === "job") return `#register/${key}`;
  if (item.kind === "run") return `#correct/${job}/${item.run.id}`;
  if (item.kind === "note") return `#note/${job}/${key}`;
  if (item.kind === "visit") return `#visit/${job}/${item.visit.machine}`;
  return item.kind === "close" ? `#close/${job}` : undefined;
}

/** @type {(entry: Entry) => Content} */
function entryCard(entry) {
  const { item, errors = [] } = entry;
  const [job, refused, address] = [findJob(entry.job), entry.status === "refused", mendingAddress(entry)];
  const machine = item.kind === "visit" ? state.machines.get(item.visit.machine)?.machine : job?.sheet.machine;
  const head = heading(`${machine?.tag ?? "A machine"}: ${plain(item.kind)}, ${moment(entry.made)}`);
  if (item.kind === "close" && refused && job?.closed) return card(head, rivalClosing(job));
  const drop = () => confirm("Discard this for good? It has not reached the server.") && discard(entry);
  const saveSheet = () => job && download(`${machine?.tag}-${job.id.slice(0, 8)}`, job.sheet);
  return card(
    head,
    !ours(entry) && warning("This belongs to another organization, and waits until you sign in to it."),
    errors.map(({ attr, detail }) => (refused ? alarm : warning)(attr ? `${attr}: ${detail}` : detail)),
    row(
      refused && address && link(address, "Correct"),
      refused && button("Try again", () => sendAgain(entry)),
      job &&
        (item.kind === "job" || (item.kind === "run" && errors.length > 0)) &&
        button("Save as a sheet", saveSheet),
      errors.length > 0 && (refused || item.kind !== "job") && button("Discard", drop),
    ),
  );
}

function syncState() {
  const element = h("p", { role: "status" });
  function update() {
    const { busy, problem, synced } = network;
    const idle = synced ? `Last synced ${moment(synced)}.` : "";
    element.className = busy ? "calm" : problem ? "warning" : "quiet";
    element.textContent = busy ? "Syncing…" : problem ? `${problem} All is kept, and sent when it can be.` : idle;
  }
  listenWhileShown(element, "status", update);
  update();
  return element;
}

/** @param {File} file */
async function takeFile(file) {
  if (!(await loadUnsent(file))) throw new Error("All that is in this file is on the tablet already.");
}

export function unsentScreen() {
  const entries = unsent();
  return [
    title(entries.length ? "Not sent yet" : "Everything is sent"),
    button("Sync now", syncNow, "primary"),
    syncState(),
    entries.map(entryCard),
    row(
      entries.length > 0 && button("Save all as a file", saveUnsent),
      fileButton("Take work from a file", { accept: ".json,application/json" }, takeFile),
    ),
    quiet("Any tablet of your organization can take such a file, and send it. Nothing is stored twice."),
  ];
}
