// Draws a job's next step from its runs, by the rules of balancing/job/adviser.py. Seeded jobs hold the two together.
/** @import {Complex, Finding, Next, Predicted, Result, Sheet, Weight} from "../types.js" */
/** @import {Prior} from "./priors.js" */
/** @import {Stop} from "./stopping.js" */
/** @import {Trial} from "./trials.js" */
import { Analysis } from "./analysis.js";
import { choose } from "./choice.js";
import { abs, angle } from "./complex.js";
import { fitOut } from "./corrections.js";
import { stepsBetween } from "./ledger.js";
import { last, least, number, present } from "./numbers.js";
import { isWorthAStart, predictions, speedChanges, stillHigh, worsePoints } from "./outcome.js";
import { enlargedTrial, firstTrial, keptWeights, trialWithoutPhase } from "./planning.js";
import { givenPrior, nothingKnown } from "./priors.js";
import { Problem } from "./problem.js";
import { isImpossible, questionAbout } from "./questions.js";
import * as stopping from "./stopping.js";
import { permissible } from "./tolerance.js";
import { isUseless, keepsToOnePair, settlingPlane, untriedPlanes, weakTrials } from "./trials.js";
import { judge, unjudged } from "./verdict.js";
import { worstLevel } from "./zones.js";

// A shot's risk is the error that one check run in ten will show, relative to the vibration as found.
const RISKY = 0.5;
const UNSAFE = 0.8;

/** @type {(problem: Problem, next: Next, findings?: Finding[]) => Result} */
const bareResult = (problem, next, findings = []) => ({
  next,
  findings,
  corrections: [],
  predicted: [],
  assumed_weights: last(problem.runs)?.weights ?? [],
  verdict: unjudged("").verdict,
  coefficients: { origin: "" },
});

/** @type {(problem: Problem, what: string) => Next} */
const forTheServer = (problem, what) => ({
  action: "wait",
  message: `The server works out ${what}. The runs are kept, and its answer comes as soon as there is a network.`,
  weights: last(problem.runs).weights,
});

/** @param {Problem} problem */
function meetsTheTarget({ sheet, readings }) {
  const target = sheet.target_amplitude;
  return Boolean(target && last(readings).every((each) => abs(each) <= target * (1 + 1e-9)));
}

/** Goes through the reasons to stop, gravest first, and gives weights only if none holds. */
class Adviser {
  /** @param {Analysis} analysis */
  constructor(analysis) {
    const { problem } = analysis;
    this.analysis = analysis;
    this.problem = problem;
    this.assumed = analysis.assumed;
    this.doubt = stopping.doubtOfTheRuns(analysis) ?? stopping.notUnbalance(problem);
    this.weak = weakTrials(analysis);
    this.choice = analysis.determined && !this.weak.some(isUseless) ? choose(analysis) : null;
    this.total = this.choice?.total ?? null;
    this.beyondReach = this.total && this.whatNeedsTheServer(this.total);
    this.judgement = this.total ? judge(analysis) : unjudged("The runs do not tell the residual unbalance.");
    this.findings = stopping.findingsOf(analysis);
    /** @type {Complex[]} */
    this.shown = [];
    /** @type {Predicted[]} */
    this.predicted = [];
  }

  /** @returns {Result} */
  result() {
    const { analysis, problem } = this;
    const next =
      this.done() ?? (this.total ? (this.tooUnsure(this.total) ?? this.weights(this.total)) : this.cannotSolve());
    const measured = analysis.checked || (next.action === "done" && problem.last > 0);
    const worse = measured && !analysis.doubtsItsRecord ? last(problem.readings).map(abs) : [];
    return {
      next,
      findings: [
        ...this.findings,
        ...(next.action === "done" ? [] : [...this.weakFindings(), ...(this.choice?.findings ?? [])]),
        ...(next.action === "trial" ? stopping.doubtBeforeATrial(problem) : []),
        ...worsePoints(problem, worse, "point_worse"),
        ...speedChanges(problem),
        ...analysis.prior.findings,
      ],
      corrections: problem.inGrams(this.shown).map((grams, plane) => ({
        plane: problem.planes[plane].name,
        total: { mass_g: abs(grams), angle_deg: angle(grams) },
      })),
      predicted: this.predicted,
      assumed_weights: this.assumed,
      verdict: this.judgement.verdict,
      coefficients: { origin: analysis.prior.origin },
    };
  }

  /** @param {Complex[]} total */
  whatNeedsTheServer(total) {
    const { sheet, planes, rows, limits } = this.problem;
    const spare = rows.length - planes.length;
    if (planes.length > 2) return "weights for more than two planes";
    if (sheet.method === "min_max" && (spare > 0 || this.choice?.capped)) return "weights by min-max";
    if (sheet.method === "robust" && spare > 1) return "weights by the robust method";
    const exceeded = this.analysis.estimate.predict(total).some((each, row) => abs(each) > limits[row]);
    const elsewhere = sheet.setup.points.some((point) => point.importance === 0 && point.limit);
    return exceeded || elsewhere ? "weights that keep to the points' limits" : "";
  }

  /**
   * @param {Stop} stop
   * @param {Weight[]} weights
   * @returns {Next}
   */
  stop(stop, weights) {
    return { action: "inspect", ...stop, weights: weights.filter((each) => !isImpossible(this.problem, each)) };
  }

  /** @returns {Next | null} */
  done() {
    const { analysis, problem } = this;
    const { verdict, within } = this.judgement;
    const target = problem.sheet.target_amplitude;
    const inLimits = last(problem.readings).every((each, row) => abs(each) < problem.limits[row] * (1 + 1e-9));
    const met = target ? meetsTheTarget(problem) : within && inLimits && !this.beyondReach;
    if (!met || analysis.offSpeed.includes(problem.last)) return null;
    const doubt = stopping.doubtOfTheRecord(analysis);
    this.doubt = doubt ?? this.doubt;
    if (doubt) return null;
    this.shown = analysis.onRotor;
    this.findings.push(...stillHigh(problem));
    const hindrance = stopping.notUnbalance(problem);
    if (hindrance) return this.stop(hindrance, this.assumed);
    const message = present([
      target ? `The vibration is at or below the target of ${number(target)} at every point.` : verdict.message,
      this.assumed.some((each) => each.mass_g > 0) &&
        "Make the weights permanent, without changing their mass or place.",
      "Then close the job.",
    ]).join(" ");
    return { action: "done", message, weights: this.assumed };
  }

  /** @returns {Next} */
  cannotSolve() {
    const { analysis } = this;
    if (this.doubt) return this.stop(this.doubt, this.assumed);
    // A trial so weak that it must be repeated is best repeated before the next plane's.
    const feeble = this.weak.find(isUseless);
    if (feeble) return enlargedTrial(analysis, feeble) ?? this.noResponse(feeble);
    if (this.choice) return this.stop({ message: last(this.choice.findings).message }, this.fallback());
    const unknown = (/** @type {number} */ plane) => analysis.estimate.rows.some((row) => !row.known[plane + 1]);
    const plane = untriedPlanes(analysis).find(unknown);
    return plane === undefined ? forTheServer(this.problem, "what these runs lack") : firstTrial(analysis, plane);
  }

  /**
   * Ask for a trial where borrowed coefficients are too rough for a safe shot, and a trial would help.
   * @param {Complex[]} total
   */
  tooUnsure(total) {
    const plane = this.doubt || (this.choice?.risk ?? 0) <= UNSAFE ? null : settlingPlane(this.analysis, total);
    if (plane === null) return null;
    const why = this.analysis.prior.unturned || "The stored coefficients are too uncertain.";
    const message = `${why} A shot from them could make the vibration worse. A trial run will settle them.`;
    this.findings.push({ code: "coefficients_uncertain", message });
    this.choice = null;
    return firstTrial(this.analysis, plane);
  }

  /** @returns {Next | null} */
  tooRisky() {
    const risk = this.choice?.risk ?? 0;
    const again = risk > RISKY ? present(this.weak.map((each) => enlargedTrial(this.analysis, each)))[0] : null;
    if (again || risk <= UNSAFE) return again ?? null;
    if (this.weak.length) return this.noResponse(least(this.weak, (each) => each.clarity));
    const message = "The planes act too much alike for these weights to be safe. The alternative leaves one out.";
    return this.choice?.fallback ? this.stop({ message }, this.fallback()) : null;
  }

  /** @returns {Weight[]} Those of the one plane that can be trusted, or else what is on the rotor. */
  fallback() {
    const total = this.problem.planes.length <= 2 && this.choice?.fallback;
    return total ? fitOut(this.analysis, total, false).weights : this.assumed;
  }

  /**
   * @param {Complex[]} total
   * @returns {Next}
   */
  weights(total) {
    const { analysis, problem, doubt } = this;
    const risky = !doubt && this.tooRisky();
    if (risky) return risky;
    if (this.beyondReach) return doubt ? this.stop(doubt, this.assumed) : forTheServer(problem, this.beyondReach);
    const trimming = analysis.checked && !analysis.spoiled.includes(problem.last);
    const { weights, findings } = fitOut(analysis, total, trimming && !doubt);
    const unusual = stopping.doubtOfALoneRun(problem, total);
    this.shown = total;
    this.findings.push(...findings, ...stopping.heavyPulls(problem, total), ...present([unusual]));
    const { goesOn, comesOff } = stepsBetween(problem.sheet, this.assumed, weights);
    const futile = (trimming || !(goesOn.length || comesOff.length)) && !isWorthAStart(analysis, weights);
    const [stop] = present([
      doubt,
      unusual?.stops && { message: unusual.message, confirm_run: unusual.run },
      futile && { message: "No weights that can be fitted would lower the vibration by as much as a tenth." },
    ]);
    if (futile && !doubt) this.findings.push({ code: "nothing_to_gain", message: stop.message });
    if (stop) return this.stop(stop, weights);
    this.predicted = predictions(analysis, weights);
    const after = analysis.estimate.predict(problem.net(weights)).map(abs);
    this.findings.push(...worsePoints(problem, after, "point_will_worsen"));
    const message = "Fit these weights, and make a check run.";
    return { action: trimming ? "trim" : "correct", message, weights, may_close: trimming && this.mayClose() };
  }

  mayClose() {
    const { sheet, readings, limits, runs } = this.problem;
    const { rpm, readings: read } = last(runs);
    const inLimits = last(readings).every((each, row) => abs(each) < limits[row] * (1 + 1e-9));
    const undecided = !sheet.target_amplitude && !permissible(this.problem);
    const heavy = this.findings.some((each) => each.code === "heavy_correction");
    return undecided && inLimits && !heavy && worstLevel(read, sheet, rpm ?? sheet.rotor?.service_rpm)?.zone === "A";
  }

  /** @param {Trial} weak */
  noResponse(weak) {
    const message =
      `The trial in plane ${this.problem.planes[weak.planes[0]].name} hardly changed the vibration. Take it off, and ` +
      "fit nothing heavier. Check the sensors, and look at what else shakes at 1X: misalignment, a bent shaft, " +
      "an eccentric pulley or a loose foot.";
    this.findings.push({ code: "no_response", message });
    return this.stop({ message }, keptWeights(this.analysis));
  }

  /** @returns {Finding[]} */
  weakFindings() {
    return this.weak.map(({ planes, run }) => ({
      code: "weak_trial",
      message: `The trial in plane ${this.problem.planes[planes[0]].name} changed no point by 30 % or 30°.`,
      run: this.problem.numbers[run],
    }));
  }
}

/** @type {(problem: Problem) => Next | null} What is said of a job that the regression here does not cover. */
function uncovered(problem) {
  const { runs, rows, planes } = problem;
  const { tooling, weight_sets } = problem.sheet;
  if (runs.some((run) => run.index_deg) || tooling?.readings) return forTheServer(problem, "runs on tooling");
  if (weight_sets?.length) return forTheServer(problem, "weight sets");
  if (!problem.complete) return forTheServer(problem, "runs that lack a condition");
  if (!problem.comparable) return forTheServer(problem, "points whose units cannot be compared");
  const { weights } = last(runs);
  if (rows.length < planes.length) {
    return {
      action: "inspect",
      message: "There are fewer points than planes, so no weights can be worked out.",
      weights,
    };
  }
  if (problem.phased) return null;
  const hindrance = stopping.notUnbalance(problem);
  if (hindrance) return { action: "inspect", ...hindrance, weights };
  if (meetsTheTarget(problem)) return { action: "done", message: "The vibration is at or below the target.", weights };
  return trialWithoutPhase(problem) ?? forTheServer(problem, "weights from amplitudes alone");
}

/**
 * @param {Sheet} sheet Its runs are in their true order.
 * @param {(problem: Problem) => Prior} recall Returns what is known of the machine from earlier jobs.
 * @returns {Result}
 */
export function solve(sheet, recall = () => nothingKnown()) {
  const problem = new Problem(sheet);
  if (!problem.runs.length) {
    const message = "Run the machine as found. Leave whatever is on the rotor where it is.";
    return bareResult(problem, { action: "measure", message, weights: [] });
  }
  const prior = sheet.coefficients?.length ? givenPrior(problem, recall(problem)) : recall(problem);
  if (!prior) return bareResult(problem, forTheServer(problem, "coefficients that are given only in part"));
  const question = problem.complete && questionAbout(problem, problem.phased && prior.belief !== null);
  if (question) {
    const weights = keptWeights({ problem, checked: false }).filter((each) => !isImpossible(problem, each));
    const confirm_run = question.code === "weight_impossible" ? null : question.run;
    return bareResult(problem, { action: "inspect", message: question.message, weights, confirm_run }, [question]);
  }
  const paired = !prior.belief && !meetsTheTarget(problem) && keepsToOnePair(problem);
  const next = uncovered(problem) ?? (paired ? forTheServer(problem, "weights in pairs") : null);
  return next ? bareResult(problem, next) : new Adviser(new Analysis(problem, prior)).result();
}
