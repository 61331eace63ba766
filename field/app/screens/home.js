import { go, h, link } from "../dom.js";
import { findJob, jobIds } from "../jobs.js";
import { events, mayEdit, state } from "../state.js";

const MOST_LISTED = 30;

export const entry = (href, title, detail) => h("a", { class: "button entry", href }, title, h("span", { class: "quiet" }, detail));

export function jobEntry(job) {
  const detail = [job.closed ? "closed" : "open", `runs: ${job.sheet.runs.length}`, job.sheet.work_order, job.server?.assignee, job.server?.due_date && `due ${job.server.due_date}`];
  return entry(`#job/${job.id}`, `Job on ${job.sheet.machine.tag}`, detail.filter(Boolean).join(" · "));
}

/** A label holds the machine's id. It may come from the camera, or from a scanner that types. */
function openLabel(text) {
  const id = text.toLowerCase().match(/machine\/([0-9a-f-]{36})/)?.[1];
  if (id) go(`machine/${id}`);
  return id;
}

export function homeScreen() {
  const lists = h("div", { class: "stack" });
  const search = h("input", { type: "search", "aria-label": "Search machines", placeholder: "Tag, site or description", oninput: () => openLabel(search.value) || list() });
  function list() {
    const words = search.value.toLowerCase().split(/\s+/), fits = (...texts) => words.every((word) => texts.join(" ").toLowerCase().includes(word));
    const machines = [...state.machines].filter(([, each]) => fits(each.machine.tag, each.machine.site, each.machine.type, each.description))
      .sort(([, one], [, other]) => one.machine.tag.localeCompare(other.machine.tag, undefined, { numeric: true }));
    const jobs = jobIds().map(findJob).filter((job) => job && fits(job.sheet.machine.tag, job.sheet.machine.site, job.sheet.work_order));
    lists.replaceChildren(...[
      ...jobs.filter((job) => !job.closed).slice(0, MOST_LISTED).map(jobEntry), h("h2", {}, "Machines"),
      ...machines.slice(0, MOST_LISTED).map(([id, each]) => entry(`#machine/${id}`, each.machine.tag, [each.machine.site, each.description].filter(Boolean).join(" · "))),
      !machines.length && h("p", {}, state.cursor ? "No machine found." : "Fetching the machines. That needs a network, once."),
      machines.length > MOST_LISTED && h("p", { class: "quiet" }, `${machines.length - MOST_LISTED} more. Search to find them.`),
      jobs.some((job) => job.closed) && h("h2", {}, "Closed lately"), ...jobs.filter((job) => job.closed).slice(0, 5).map(jobEntry),
    ].filter(Boolean));
  }
  const follow = () => (lists.isConnected ? list() : events.removeEventListener("data", follow));
  events.addEventListener("data", follow);
  list();
  return [search, h("div", { class: "row" }, link("#scan", "Scan a label"), mayEdit() && link("#register", "New machine")), lists];
}

export async function scanScreen() {
  if (!globalThis.BarcodeDetector || !navigator.mediaDevices) {
    return [h("h1", {}, "Scan a label"), h("p", {}, "This browser cannot read QR codes. Point the tablet's own camera app at the label, or search for the tag that is printed on it."), link("#", "Search")];
  }
  const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
  const video = Object.assign(h("video", { autoplay: true, playsinline: true }), { srcObject: stream, muted: true });
  const detector = new BarcodeDetector({ formats: ["qr_code"] });
  const timer = setInterval(async () => {
    if (location.hash === "#scan") return (await detector.detect(video).catch(() => [])).some((code) => openLabel(code.rawValue));
    clearInterval(timer);
    stream.getTracks().forEach((track) => track.stop());
  }, 250);
  return [h("h1", {}, "Point the camera at the label"), video];
}
