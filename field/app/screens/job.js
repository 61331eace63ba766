// The job's next step: the setup check, a trial, the correction, or the closing.
import { get, put } from "../database.js";
import { button, go, h, link, plain } from "../dom.js";
import { lastWeights, needJob, resultOf, sameWeight, solveHere, storedFor } from "../jobs.js";
import { abs, minus, vector } from "../maths/complex.js";
import { stillOn, takesOff } from "../maths/ledger.js";
import { holeNumber } from "../maths/placing.js";
import { photoButton, photosOf } from "../photos.js";
import { polarPlot, rotorPicture } from "../pictures.js";
import { announce, mayEdit, queue, reload, state } from "../state.js";
import { degrees, massAt, number, readingUnit, show, worded } from "../units.js";
import { ROTATIONS } from "./machine.js";

const TITLES = { measure: "Measure", trial: "Trial weight", correct: "Correction", trim: "Trim", inspect: "Stop and inspect", done: "Done" };
const OTHER_END = { drive_end: "non_drive_end", non_drive_end: "drive_end" };

export function weightWords(job, weight) {
  const hole = holeNumber(job.sheet.planes.find((plane) => plane.name === weight.plane) ?? {}, weight.angle_deg);
  const piece = takesOff(job, weight) ? `the older ${massAt({ ...weight, mass_g: Math.abs(weight.mass_g) })} taken off` : massAt(weight);
  return `${weight.plane}: ${piece}${hole ? `, hole\u00a0${hole}` : ""}${weight.radius_mm ? `, radius ${show(weight.radius_mm, "mm")}` : ""}`;
}

/** How this technician sees the rotor. A picture is drawn only once the rotation is known. */
async function viewOf(job) {
  const view = { rotation: job.sheet.rotor?.rotation, sides: {}, ...(await get("settings", `view:${job.id}`)) };
  const change = (fields) => put("settings", `view:${job.id}`, { ...view, ...fields }).then(() => announce("redraw"));
  const question = !job.sheet.rotor?.rotation && h("div", { class: "stack" }, h("h2", {}, "Seen from the drive end, the rotor turns"),
    h("div", { class: "row" }, Object.entries(ROTATIONS).map(([rotation, words]) => button(words, () => change({ rotation }), view.rotation === rotation ? "primary" : ""))));
  return { ...view, change, question };
}

async function planePictures(job, weights, only) {
  const view = await viewOf(job), old = lastWeights(job);
  const cards = job.sheet.planes.filter((plane) => !only || plane.name === only).map((plane) => {
    const side = view.sides[plane.name] ?? plane.viewed_from ?? "drive_end", own = weights.filter((each) => each.plane === plane.name);
    const older = stillOn(job, weights).filter((each) => each.plane === plane.name && each.mass_g > 0);
    const going = old.filter((each) => each.plane === plane.name && each.mass_g > 0 && !takesOff(job, each) && !weights.some((weight) => sameWeight(each, weight)));
    const stays = (weight) => old.some((each) => sameWeight(each, weight));
    return h("section", { class: "card plane" }, h("h2", {}, `Plane ${plane.name}${view.rotation ? `, seen from the ${plain(side).replace("non ", "non-")}` : ""}`),
      view.rotation && rotorPicture(plane, [...own.filter((each) => !takesOff(job, each)), ...older.map((each) => ({ ...each, older: true }))], { rotation: view.rotation, side, weightAngles: job.sheet.setup.weight_angles }),
      own.map((each) => h("p", { class: stays(each) ? "" : "large" }, weightWords(job, each).slice(plane.name.length + 2), stays(each) && !takesOff(job, each) && " (stays on)")),
      going.map((each) => h("p", {}, weightWords(job, each).slice(plane.name.length + 2), " (comes off)")),
      older.map((each) => h("p", {}, weightWords(job, each).slice(plane.name.length + 2), " (older, stays on)")),
      h("p", { class: "quiet" }, `Angles ${plain(job.sheet.setup.weight_angles)}${plane.radius_mm ? `, at radius ${show(plane.radius_mm, "mm")}` : ""}.`),
      view.rotation && button("I stand at the other end", () => view.change({ sides: { ...view.sides, [plane.name]: OTHER_END[side] } })));
  });
  return [!view.rotation && view.question, h("div", { class: "pair" }, cards)];
}

/** The advice is fixed as the technician last saw it, whatever a sync brings meanwhile. */
async function follow(job, weights, screen) {
  await put("settings", `advice:${job.id}`, { weights, after: job.sheet.runs.length });
  go(`${screen}/${job.id}`);
}

export async function adviceFor(job) {
  const advice = await get("settings", `advice:${job.id}`);
  return advice?.after === job.sheet.runs.length ? advice.weights : resultOf(job).next.weights;
}

async function setupCheck(job) {
  const { setup } = job.sheet, { stored, unused } = storedFor(job);
  const points = setup.points.map((point) => h("li", {}, [point.name, point.position, point.direction, readingUnit(setup, point)].filter(Boolean).join(", ")));
  return [
    h("h1", {}, "Check the setup"), h("p", { class: "warning" }, "Lock the machine out before you mount anything."),
    h("ul", {}, points, h("li", {}, `Phase is a ${setup.phase}. Angles count ${plain(setup.weight_angles)}, from the zero mark.`),
      h("li", {}, `Tach and mark: ${setup.tach_reference || "in the same place on every visit"}.`), h("li", {}, "Sensors sit on the bearings, not on a guard.")),
    (stored || unused) && h("p", {}, unused ?? `Run it at ${Math.round(stored.rpm)} rpm, and no trial runs are needed. ${stored.origin}`),
    (await viewOf(job)).question, await photosOf(job, ["zero_mark", "sensors", "weights"]),
    h("div", { class: "row" }, photoButton(job, "zero_mark"), photoButton(job, "sensors")),
    button("The setup is ready", () => follow(job, [], "weights"), "primary"),
  ];
}

function difference(job) {
  const earlier = job.entries.findLast((entry) => entry.item.kind === "run" && entry.item.run.id === job.sheet.runs.at(-1).id)?.answer;
  if (!job.serverResult || !earlier) return null;
  const { next, corrections } = job.serverResult, total = ({ total: each }) => vector(each.mass_g, each.angle_deg);
  if (earlier.action !== next.action) return h("p", { class: "warning", id: "difference" }, `The tablet had said "${TITLES[earlier.action]}". The server's answer, shown here, differs: follow it.`);
  const places = (weights) => weights.map((each) => `${each.plane} ${Math.sign(each.mass_g)} ${holeNumber(job.sheet.planes.find((plane) => plane.name === each.plane), each.angle_deg)}`).sort().join();
  if (earlier.weights && ["correct", "trim"].includes(next.action) && places(earlier.weights) !== places(next.weights)) {
    return h("p", { class: "warning", id: "difference" }, "The tablet had listed other pieces for the same correction. Fit one list, never both. If you have begun on the tablet's, finish it, and say so when asked what is on the rotor.");
  }
  if (!earlier.corrections.length || earlier.corrections.length !== corrections.length) return null;
  const gap = Math.max(...corrections.map((each, index) => abs(minus(total(each), total(earlier.corrections[index]))) / (each.total.mass_g || 1)));
  const words = gap < 0.005 ? "The tablet's answer was the same." : `The tablet's totals were ${earlier.corrections.map((each) => `${each.plane} ${massAt(each.total)}`).join(" and ")}. The server's differ by ${number(100 * gap, 2)} %.`;
  return h("p", { class: gap > 0.05 ? "warning" : "quiet", id: "difference" }, words);
}

function history(job) {
  const runs = job.sheet.runs.map((run, index) => {
    const entry = job.entries.find((each) => each.item.kind === "run" && each.item.run.id === run.id);
    const untold = entry && (!entry.tried || entry.status === "refused") && entry.status !== "sent" && index === job.sheet.runs.length - 1;
    const takeBack = () => confirm("Take this run back?") && put("items", entry.key, undefined).then(reload);
    const makeVoid = (reason = prompt("Why is this run void?")?.trim()) => reason && queue(job.id, { kind: "void", job: job.id, run: run.id, reason }).then(reload);
    return h("div", { class: "card" }, h("h2", {}, `Run ${index + 1}${run.rpm ? `, ${number(run.rpm, 5)} rpm` : ""}${run.void ? `, void: ${run.void}` : ""}`),
      h("p", {}, run.weights.map((each) => weightWords(job, each)).join("; ") || "No weights"),
      h("p", {}, run.readings.map((each) => `${each.point}: ${number(each.amplitude, 4)}${each.phase_deg == null ? "" : ` at ${degrees(each.phase_deg)}`}`).join("; ")),
      !run.void && !job.closed && (untold ? button("Take it back", takeBack) : mayEdit() && button("Void it", () => makeVoid())));
  });
  return h("details", {}, h("summary", {}, `The runs so far (${runs.length})`), h("div", { class: "stack" }, polarPlot(job.sheet), runs,
    !mayEdit() && h("p", { class: "quiet" }, "A wrong run that has been sent is voided by an engineer.")));
}

async function nextStep(job) {
  const result = resultOf(job), { action, message, weights, plane } = result.next, fitting = ["correct", "trim"].includes(action);
  const verdict = result.verdict, judged = job.closed || ["trim", "done"].includes(action);
  return [
    h("h1", {}, job.closed ? "Closed" : TITLES[action]),
    h("p", { class: `source ${job.serverResult ? "" : "tablet"}` }, job.serverResult ? "From the server" : "Computed on this tablet"),
    !job.closed && [h("p", { class: action === "inspect" ? "error" : "" }, worded(message)), difference(job)],
    result.findings.filter((each) => !message.includes(each.message)).map((each) => h("p", { class: "warning" }, worded(each.message))),
    !job.closed && (fitting || action === "trial") && (await planePictures(job, weights, plane)),
    (job.closed || action === "done") && (job.entries.findLast((each) => each.item.kind === "close")?.item.weights_left_on ?? weights).map((each) => h("p", { class: "large" }, weightWords(job, each))),
    job.closed && action !== "done" && result.corrections.map((each) => h("p", {}, `The runs call for ${each.plane}: ${massAt(each.total)}.`)),
    job.closed && difference(job),
    fitting && result.corrections.filter((each) => each.caution).map((each) => h("p", {}, `${each.plane}: ${each.caution}`)),
    fitting && result.coefficients.origin && h("p", { class: "quiet" }, `Coefficients: ${result.coefficients.origin}`),
    judged && verdict.status && h("p", {}, `Verdict: ${verdict.status}. ${verdict.message}`),
    judged && verdict.planes.filter((each) => each.permissible_gmm).map((each) => h("p", {}, `${each.plane}: ${show(each.residual_gmm, "g·mm")} left, ${show(each.permissible_gmm, "g·mm")} allowed.`)),
    !job.closed && result.next.confirm_run && button(`Run ${result.next.confirm_run} is right: confirm it`, () => queue(job.id, { kind: "confirm", job: job.id, run: job.sheet.runs[result.next.confirm_run - 1].id }).then(reload)),
    !job.closed && (action === "done" ? link(`#close/${job.id}`, "Close the job", "primary")
      : fitting || action === "trial" ? button(fitting ? "Fit the weights" : "Fit the trial weight", () => follow(job, weights, "fit"), "primary")
        : button(action === "inspect" ? "I have checked: run again" : "Run the machine", () => follow(job, weights, "weights"), "primary")),
    history(job),
  ];
}

export async function jobScreen(id) {
  const job = needJob(id), started = job.sheet.runs.some((run) => !run.void), done = started && resultOf(job).next.action === "done";
  const refused = job.entries.some((entry) => entry.status === "refused");
  return [
    h("p", { class: "quiet" }, `${job.sheet.machine.tag}, ${job.sheet.machine.site}`), refused && link("#unsent", "The server refused part of this job", "error"),
    await (started ? nextStep(job) : job.closed ? h("h1", {}, "Closed") : setupCheck(job)),
    h("div", { class: "row" }, link(`#note/${id}`, "Notes"), state.session.bills && link(`#work/${id}`, "Time and travel"), !job.closed && (done ? button("Another run", () => follow(job, lastWeights(job), "weights")) : link(`#close/${id}`, "Close the job"))),
  ];
}

export async function fitScreen(id) {
  const job = needJob(id), advice = await adviceFor(job), old = lastWeights(job);
  const missing = (weights, from) => weights.filter((weight) => !from.some((each) => sameWeight(each, weight)));
  return [
    h("h1", {}, "Fitting"), h("p", { class: "warning" }, "Lock the machine out, and wait until the rotor stands still."),
    [...missing(old, advice).filter((each) => !takesOff(job, each)), ...missing(stillOn(job, old), stillOn(job, advice))].map((each) => h("p", { class: "large" }, `Take off ${weightWords(job, each)}`)),
    missing(stillOn(job, advice), stillOn(job, old)).map((each) => h("p", { class: "large" }, `Put back ${weightWords(job, each)}`)),
    missing(advice, old).filter((each) => !takesOff(job, each)).map((each) => h("p", { class: "large" }, `${each.mass_g < 0 ? "Make" : "Fit"} ${weightWords(job, each)}`)),
    h("p", {}, "Leave whatever else is on the rotor where it is."),
    h("p", {}, "Weigh each piece with its bolt or weld. Secure it so that it cannot fly off."),
    photoButton(job, "weights"), link(`#weights/${id}`, "The weights are fitted", "primary"), link(`#job/${id}`, "Back to the picture"),
  ];
}

export const answerHere = (job) => (({ next, corrections }) => ({ action: next.action, weights: next.weights, corrections }))(solveHere(job));
