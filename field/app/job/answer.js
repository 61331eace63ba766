// A job's result: the server's where it has one for these runs, and otherwise the tablet's own.
/** @import {MachineBundle, Plane, Result, Setup, Sheet} from "../types.js" */
/** @import {Prior} from "../maths/priors.js" */
/** @import {Problem} from "../maths/problem.js" */
/** @import {Job} from "./view.js" */
import { givenPrior, nothingKnown, preparedPrior, SAME_SPEED } from "../maths/priors.js";
import { solve } from "../maths/solve.js";
import { unjudged } from "../maths/verdict.js";
import { measureOf } from "../maths/zones.js";
import { state } from "../state.js";
import { lastWeights } from "./view.js";

/** @typedef {Pick<Job, "sheet" | "machine" | "rotor" | "setup">} Subject */

/** @type {(setup: Setup, planes: Plane[]) => string} All that the meaning of a table of coefficients rests on. */
const shapeOf = (setup, planes) =>
  JSON.stringify([
    [setup.phase, setup.weight_angles, setup.tach_reference || "", setup.tach_angle_deg ?? null, measureOf(setup)],
    setup.points.map((point) => [point.name, point.angle_deg ?? null, point.position || "", point.direction ?? null]),
    setup.points.map((point) => [measureOf(setup, point), point.importance === 0]),
    planes.map((plane) => [plane.name, Boolean(plane.radius_mm)]),
  ]);

/** @type {(message: string) => Prior} */
const notUsed = (message) => ({ ...nothingKnown(), findings: [{ code: "coefficients_not_used", message }] });

/**
 * A machine that an earlier version of the app pulled has plain coefficients, good at their own speed only.
 * @type {(problem: Problem, machine: MachineBundle, subject: Subject) => Prior}
 */
function plainPrior(problem, machine, { rotor, setup }) {
  const stored = machine.coefficients.find((each) => each.rotor === rotor && each.setup === setup);
  if (!stored) return nothingKnown();
  const sameSpeed = problem.rowSpeeds.every((rpm) => Math.abs((rpm ?? 0) / (stored.rpm ?? 0) - 1) <= SAME_SPEED);
  const prior = sameSpeed && givenPrior(problem, nothingKnown(), stored.values);
  return prior ? { ...prior, origin: stored.origin } : notUsed("Sync, to use coefficients from another speed.");
}

/** @type {(problem: Problem, subject: Subject) => Prior} */
function recall(problem, subject) {
  const machine = state.machines.get(subject.machine ?? "");
  const rotor = machine?.rotors.find((each) => each.id === subject.rotor);
  const setup = machine?.setups.find((each) => each.id === subject.setup);
  if (!machine || !rotor || !setup) return nothingKnown();
  if (shapeOf(setup.setup, rotor.planes) !== shapeOf(subject.sheet.setup, subject.sheet.planes)) {
    return notUsed("The setup or the planes have changed since the job was opened, so nothing stored is used.");
  }
  if (!machine.priors) return plainPrior(problem, machine, subject);
  const own = machine.priors.filter((each) => each.rotor === rotor.id && each.setup === setup.id);
  return preparedPrior(problem, own, machine.spreads);
}

/** @type {(sheet: Sheet) => Result} */
const noAnswer = (sheet) => ({
  next: {
    action: "wait",
    message: "The tablet cannot work these runs out. They are kept, and the server answers once there is a network.",
    weights: lastWeights(sheet),
  },
  findings: [],
  corrections: [],
  predicted: [],
  assumed_weights: lastWeights(sheet),
  verdict: unjudged("").verdict,
  coefficients: { origin: "" },
});

/** @param {Subject} subject A failure here must not keep anyone from their runs. */
function solveSafely(subject) {
  try {
    const result = solve(subject.sheet, (problem) => recall(problem, subject));
    if (result.next.weights.every((each) => Number.isFinite(each.mass_g + each.angle_deg))) return result;
  } catch (error) {
    console.error(error);
  }
  return noAnswer(subject.sheet);
}

/** @type {{question: string, result: Result} | null} */
let latest = null;

/** @param {Subject} subject */
export function solveHere(subject) {
  const question = JSON.stringify([subject.sheet, state.machines.get(subject.machine ?? "")]);
  if (latest?.question !== question) latest = { question, result: solveSafely(subject) };
  return latest.result;
}

/** @param {Job} job A tablet holds no coefficients for a monitor. */
export const resultOf = (job) => job.serverResult ?? (job.server?.by_monitor ? noAnswer(job.sheet) : solveHere(job));
