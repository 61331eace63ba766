// What a job's runs say about the machine, before any advice is drawn from it.
/** @import {Complex, Weight} from "../types.js" */
/** @import {Prior} from "./priors.js" */
/** @import {Problem} from "./problem.js" */
/** @import {Fit} from "./regression.js" */
import { abs, equal, minus, minusEach, norm, scale, ZERO } from "./complex.js";
import { codesOf, diagnose, settled, spoiledRuns } from "./diagnosis.js";
import { holds, standing } from "./ledger.js";
import { apply, leastSquares } from "./matrices.js";
import { upTo, wrap } from "./numbers.js";
import { ANY_TURN, SAME_SPEED } from "./priors.js";
import { Estimate, Regression } from "./regression.js";

/** @type {(problem: Problem, estimate: Estimate, weights: Complex[]) => boolean} Whether they do a good part. */
function improves({ importance, planes }, { coefficients, asFound }, weights) {
  const ideal = leastSquares(coefficients, asFound, importance);
  const effect = (/** @type {Complex[]} */ of) =>
    norm(apply(coefficients, of).map((each, row) => scale(each, importance[row])));
  // Weights in every plane that help only a little are a correction held back by its caps.
  const capped = weights.every(abs) && planes.some((plane) => plane.max_mass_g);
  return effect(minusEach(weights, ideal)) < (capped ? 1 : 0.6) * effect(ideal);
}

/**
 * Tell trials from checks. A check's weights were predictable, and meant to lower the vibration.
 * @type {(regression: Regression, final: Fit) => string[]}
 */
function kindsOf(regression, final) {
  const { problem, prior } = regression;
  const account = { ...regression.recorded, common: prior.unturned ? ANY_TURN : prior.common };
  /** @type {string[]} */
  const kinds = [];
  for (const [run, weights] of problem.weights.entries()) {
    const earlier = problem.weights.slice(0, run);
    const same = kinds[earlier.findIndex((each) => equal(each, weights))];
    if (same || !weights.some(abs)) {
      kinds.push(same ?? "as_found");
      continue;
    }
    const before = regression.fit(account, Math.max(run, 1));
    const turned = !prior.unturned || earlier.some((each) => !equal(each, earlier[0]));
    const predictable = run > 0 && turned && before.determined;
    const meant = predictable && [before, final].some((fit) => improves(problem, Estimate.at(fit, 0), weights));
    kinds.push(meant ? "check" : "trial");
  }
  return kinds;
}

/**
 * Leave out the runs that are in doubt, as far as the others can do without them.
 * @param {Regression} regression
 * @param {import("./regression.js").Account} account
 * @param {number[][]} doubtful
 */
function soundFit(regression, account, doubtful) {
  let found = { fit: regression.fit(account), dropped: /** @type {number[]} */ ([]) };
  for (const runs of doubtful) {
    const dropped = [...new Set([...found.dropped, ...runs])];
    if (!runs.length || dropped.length > regression.problem.last) continue;
    const fit = regression.fit(account, undefined, dropped);
    if (fit.determined) found = { fit, dropped };
  }
  return found;
}

/**
 * Return the listed pieces, mirrored or opposite, if that gives a plane the unbalance that it seems to carry.
 * @type {(problem: Problem, listed: Weight[], plane: number, carried: Complex) => Weight[] | undefined}
 */
function misplaced(problem, listed, plane, carried) {
  const slips = [(/** @type {number} */ deg) => -deg, (/** @type {number} */ deg) => deg + 180];
  const ways = [[], problem.runs[problem.last - 1]?.weights ?? []].flatMap((stayed) =>
    slips.map((slip) =>
      listed.map((each) => (holds(stayed, each) ? each : { ...each, angle_deg: wrap(slip(each.angle_deg)) })),
    ),
  );
  return ways.find((pieces) => abs(minus(problem.net(pieces)[plane], carried)) < 1e-6 * abs(carried));
}

export class Analysis {
  /**
   * @param {Problem} problem It has at least one run.
   * @param {Prior} prior
   */
  constructor(problem, prior) {
    const regression = new Regression(problem, prior);
    const { story, rivals } = diagnose(regression);
    const [account, runs] = [settled(story), upTo(problem.runs.length)];
    const offSpeed = runs.filter((run) => problem.speedGaps[run].some((gap) => gap > SAME_SPEED));
    const { fit, dropped } = soundFit(regression, account, [spoiledRuns(story), offSpeed]);
    const latest = Math.max(...runs.filter((run) => !dropped.includes(run)));
    const estimate = Estimate.at(fit, latest);
    const variance = (story.drifting !== null && account.variance) || regression.variance;

    this.problem = problem;
    this.prior = prior;
    this.regression = regression;
    this.story = story;
    this.rivals = rivals;
    this.suspects = [...story.mistakes, ...rivals];
    this.spoiled = spoiledRuns(story);
    this.kinds = kindsOf(regression, fit);
    this.checked = this.kinds[problem.last] === "check";
    this.determined = fit.determined;
    // Machines are not quite linear, so a trim cancels what was measured, not what the fit makes of it.
    this.estimate =
      this.kinds[latest] === "check" ? estimate.through(account.readings[latest], variance[latest]) : estimate;
    this.found = Estimate.at(fit, 0).asFound;
    /** The job's own noise variance, relative to what was expected. */
    this.roughness = Math.max(
      1,
      (regression.certainty + fit.misfit) / (regression.certainty + regression.spareReadings(fit)),
    );
    /** Spoiled runs that the estimate could not do without, or the last. */
    this.offSpeed = offSpeed.filter((run) => !dropped.includes(run) || run === problem.last);
    /** The last run's weights: as inferred, where one cause stands out, else as recorded. */
    this.onRotor = (rivals.length ? regression.recorded : story.account).weights[problem.last];
  }

  /** Whether the record of what is on the rotor, or a reading that no later run stands in for, may be wrong. */
  get doubtsItsRecord() {
    const { problem, story } = this;
    return (
      this.suspects.some(({ code }) => ["weight_mistyped", "runs_disagree"].includes(code)) ||
      this.suspects.some(({ aboutWeights, run }) => aboutWeights && run === problem.last) ||
      !equal(story.account.weights[problem.last], problem.weights[problem.last]) ||
      (codesOf(story).includes("reading_mistyped") && story.noticed === problem.last)
    );
  }

  /**
   * The last run's weights. In a plane where they are believed to be others, those.
   * @returns {Weight[]}
   */
  get assumed() {
    const { problem, onRotor } = this;
    const [{ weights: recorded }, net] = [problem.runs[problem.last], problem.weights[problem.last]];
    const differs = minusEach(onRotor, net).map((gap, plane) => abs(gap) > 1e-9 * abs(net[plane]));
    const doubted = problem.planes.filter((_, plane) => differs[plane]).map((plane) => plane.name);
    const undoing = standing(problem.ledger, recorded).takenOff.map((each) => each.weight);
    const kept = recorded.filter((each) => !doubted.includes(each.plane) || undoing.includes(each));
    const rest = minusEach(onRotor, problem.net(kept));
    const inferred = problem.planes.flatMap(({ name }, plane) => {
      const listed = recorded.filter((each) => each.plane === name && !kept.includes(each));
      const asOne = problem.asWeights(rest.map((each, other) => (other === plane ? each : ZERO)));
      return differs[plane] ? (misplaced(problem, listed, plane, rest[plane]) ?? asOne) : [];
    });
    return [...kept, ...inferred];
  }
}
