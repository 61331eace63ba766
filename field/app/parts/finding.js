// Finds machines and jobs: by a label, or by words.
/** @import {Job} from "../job/view.js" */
import { go, h, listed } from "../dom.js";
import { soundRuns } from "../job/view.js";
import { state } from "../state.js";
import { day } from "../units.js";

/**
 * A label holds the machine's id. It may come from the camera, or from a scanner that types.
 * @type {(text: string, round?: string) => boolean}
 */
export function openLabel(text, round) {
  const id = text.toLowerCase().match(/machine\/([0-9a-f-]{36})/)?.[1];
  const onRound = state.rounds.get(round ?? "")?.stops.some((stop) => stop.machine === id);
  if (id) go(onRound ? `visit/${round}/${id}` : `machine/${id}`);
  return Boolean(id);
}

/** @type {(list: (fits: (...texts: unknown[]) => boolean) => void, round?: string) => HTMLInputElement} */
export function searchBox(list, round) {
  const names = { "aria-label": "Search machines", placeholder: "Tag, site or description" };
  const box = h("input", { type: "search", "data-keeps": true, ...names });
  /** @param {unknown[]} texts */
  function fits(...texts) {
    const all = texts.join(" ").toLowerCase();
    return box.value
      .toLowerCase()
      .split(/\s+/)
      .every((word) => all.includes(word));
  }
  box.addEventListener("input", () => openLabel(box.value, round) || list(fits));
  list(fits);
  return box;
}

/** @param {Job} job */
export function jobEntry({ id, sheet, server, closed }) {
  return listed(`#job/${id}`, `Job on ${sheet.machine.tag}`, [
    closed ? "closed" : "open",
    `runs: ${soundRuns(sheet).length}`,
    sheet.work_order,
    server?.opened_at && `opened ${day(server.opened_at)} by ${server.opened_by}`,
    server?.assignee && `for ${server.assignee}`,
    server?.due_date && `due ${server.due_date}`,
  ]);
}
