// Weighs the accounts of a job against each other, run by run, as balancing/job/diagnosis.py does.
/** @import {Complex} from "../types.js" */
/** @import {Mistake, Variant} from "./mistakes.js" */
/** @import {Account, Fit, Regression} from "./regression.js" */
import { minus, ONE, square, vector } from "./complex.js";
import { leastSquares } from "./matrices.js";
import * as mistakes from "./mistakes.js";
import { MOVED_MARK, OTHER_RESPONSE, UNEXPLAINED } from "./mistakes.js";
import { sum, upTo } from "./numbers.js";
import { ANY_TURN, scaled } from "./priors.js";
import { Estimate } from "./regression.js";

const SURE = 0.8; // the probability that something went wrong, from which it is said
const WORTH_LISTING = 0.05;
const GROSS = 12; // χ² for each spare reading, from which even the best account explains nothing
const KEPT = 8; // accounts carried from run to run
const MOST_STEPS = 6;
const DRIFT = 0.07; // of one point, relative to the vibration as found
const DRIFT_ODDS = 0.1;

// The factors that a story may give the prior's coefficients, all equally likely, and how far apart they lie.
const TURNED = { factors: upTo(360).map((degrees) => vector(1, degrees)), grain: 0 };
const MOVED = { factors: TURNED.factors.slice(15, 346), grain: 0 };
const RESIZED = {
  factors: [-1, 1]
    .flatMap((sign) => upTo(16).map((step) => Math.exp(sign * (0.15 + 0.05 * step))))
    .flatMap((size) => upTo(120).map((step) => vector(size, 3 * step))),
  grain: 0.03,
};

/**
 * @typedef {object} Story
 * @property {Account} account
 * @property {Mistake[]} mistakes
 * @property {number} score
 * @property {number} misfit
 * @property {number} spare Readings.
 * @property {Complex | null} factor Of all the prior's coefficients, where the story leaves that open.
 * @property {number | null} drifting The row that is noisier than expected, which is nobody's mistake.
 * @property {number | null} noticed The run in which its latest mistake showed.
 */

/** @typedef {{story: Story, rivals: Mistake[]}} Diagnosis The likeliest, and causes that fit about as well. */

/** @param {Story} story */
export const codesOf = (story) => [...new Set(story.mistakes.map((each) => each.code))].sort();

/** @type {(story: Story) => Account} */
export const settled = ({ account, factor }) =>
  account.prior && factor ? { ...account, prior: scaled(account.prior, factor), common: ANY_TURN } : account;

/** @param {Story} story Return the runs that are believed to be wrongly recorded. */
export const spoiledRuns = (story) =>
  story.mistakes.flatMap(({ code, run }) => (UNEXPLAINED.includes(code) ? [] : (run ?? [])));

/** @type {(regression: Regression, story: Story, count: number, spare: number) => Story} */
function scored(regression, story, count, spare) {
  const { certainty, problem } = regression;
  const { account } = story;
  const fit = regression.fit(account, count);
  const codes = codesOf(story);
  const unknown = regression.prior.unturned ? TURNED : null;
  const open = codes.includes(OTHER_RESPONSE) ? RESIZED : codes.includes(MOVED_MARK) ? MOVED : unknown;
  /** @type {(factor: Complex, grain: number) => number} */
  const misfitOf = (factor, grain) => square(minus(factor, fit.factor.value)) / (fit.factor.variance + grain ** 2);
  const rest = Math.max(fit.misfit - misfitOf(ONE, 0), 0);
  const misfits = open ? open.factors.map((factor) => rest + misfitOf(factor, open.grain)) : [fit.misfit];
  const scores = misfits.map((misfit) => -(certainty + spare) * Math.log1p(misfit / certainty));
  const best = scores.indexOf(Math.max(...scores));
  const noisier = (account.variance ?? [])
    .slice(0, count)
    .flatMap((variances, run) => variances.map((each, row) => Math.log(each / regression.variance[run][row])));
  const score = sum([
    scores[best] + Math.log(sum(scores.map((each) => Math.exp(each - scores[best]))) / scores.length),
    -fit.logVolume - sum(noisier),
    ...story.mistakes.map((each) => each.logOdds),
    story.drifting === null ? 0 : Math.log(DRIFT_ODDS / problem.rows.length),
    account.weights === problem.weights || fit.determined ? 0 : -Infinity,
  ]);
  return { ...story, score, spare, misfit: misfits[best], factor: open ? open.factors[best] : null };
}

/** @type {(regression: Regression, story: Story, run: number) => number | null} The row that stands out, if any. */
function oddRow(regression, story, run) {
  const { rows, misfit } = regression.fit(settled(story), run + 1);
  const shared = (misfit - sum(rows.map((row) => row.misfit))) / rows.length;
  const misfits = rows.map((row) => row.misfit + shared);
  const [worst, second = 0] = [...misfits].sort((one, other) => other - one);
  return worst > 2 * second ? misfits.indexOf(worst) : null;
}

/** @type {(regression: Regression, story: Story, row: number | null) => Story[]} */
function withDrift(regression, story, row) {
  const { level, rows } = regression.problem;
  if (row === null || story.mistakes.length || story.drifting !== null || rows.length < 2) return [];
  const variance = regression.variance.map((run) =>
    run.map((each, at) => each + (at === row ? (DRIFT * level) ** 2 : 0)),
  );
  return [{ ...story, account: { ...story.account, variance }, drifting: row }];
}

/**
 * @param {Regression} regression
 * @param {Story} story
 * @param {{run: number, row: number | null, before: Fit}} surprise
 * @returns {Generator<Variant>}
 */
function* variants(regression, story, { run, row, before }) {
  const { problem } = regression;
  const { account } = story;
  const codes = codesOf(story);
  if (account.steps.length < MOST_STEPS) yield mistakes.unexplained(problem, account, run);
  // A slip of the pen spoils one point alone.
  if (row !== null && !codes.includes("reading_mistyped"))
    yield* mistakes.inTypedReadings(regression, account, run, row);
  if (!before.determined) return;
  const spoiled = story.mistakes.map((each) => each.run);
  if (!spoiled.includes(null)) yield* mistakes.inStoredCoefficients(regression, account);
  for (const each of mistakes.inWeights(problem, account, run)) {
    // Someone who made a mistake once is likely to make it again.
    yield { ...each, logOdds: each.logOdds + (codes.includes(each.code) ? Math.log(20) : 0) };
  }
  const estimate = Estimate.at(before, 0);
  const ideal = leastSquares(estimate.coefficients, estimate.asFound, problem.importance);
  yield* mistakes.inTypedWeights(problem, account, run, ideal);
  yield* mistakes.inEarlierRuns(problem, account, run, spoiled);
  yield* mistakes.inSensors(problem, account, run, spoiled);
}

/**
 * Return the stories that would explain a run which surprises this one.
 * @type {(regression: Regression, story: Story, run: number, before: Fit) => Story[]}
 */
function explanations(regression, story, run, before) {
  const row = oddRow(regression, story, run);
  const found = withDrift(regression, story, row).map((each) => scored(regression, each, run + 1, story.spare));
  for (const { account, ...mistake } of variants(regression, story, { run, row, before })) {
    const told = { ...story, account, mistakes: [...story.mistakes, mistake], noticed: run };
    const other = scored(regression, told, run + 1, story.spare);
    // On a rough machine some slip of digits always fits, so one counts only if it stands out.
    const standsOut = story.misfit - other.misfit >= (12 * (other.misfit + 3)) / Math.max(other.spare, 1);
    if (mistake.code !== "reading_mistyped" || standsOut) found.push(other);
  }
  return found;
}

/** @type {(regression: Regression) => Story} */
const asRecorded = ({ recorded, prior }) => ({
  account: recorded,
  mistakes: [],
  score: 0,
  misfit: 0,
  spare: 0,
  factor: prior.unturned ? ONE : null,
  drifting: null,
  noticed: null,
});

/** @param {Regression} regression Return the stories worth weighing, best first. */
function search(regression) {
  const { problem, recorded } = regression;
  const readings = problem.rows.length;
  const surprising = Math.min(2 * readings, readings + 3 * Math.sqrt(readings));
  let stories = [asRecorded(regression)];
  let before = regression.fit(recorded, 1);
  for (const run of upTo(problem.runs.length).slice(1)) {
    const fit = regression.fit(recorded, run + 1);
    const grown = stories.map((story) => scored(regression, story, run + 1, regression.spareReadings(fit, run + 1)));
    const surprised = grown.filter((story, index) => story.misfit - stories[index].misfit > surprising);
    const all = [...grown, ...surprised.flatMap((story) => explanations(regression, story, run, before))];
    const keyOf = (/** @type {Story} */ story) =>
      `${story.mistakes.map((each) => each.cause).sort()} ${story.drifting}`;
    const distinct = [...new Map(all.reverse().map((story) => [keyOf(story), story])).values()];
    distinct.sort((one, other) => other.score - one.score || 0);
    stories = distinct.filter((story) => story.score > distinct[0].score - 12).slice(0, KEPT);
    before = regression.prior.unturned ? regression.fit(settled(stories[0]), run + 1) : fit;
  }
  return stories;
}

/** @type {(regression: Regression) => Diagnosis} */
function disagreement(regression) {
  const run = regression.problem.last;
  const mistake = {
    code: "runs_disagree",
    run,
    cause: "a weight or a reading of some run is wrong: no one machine could have given all these runs",
    remedy: "Compare each run with the instrument and the rotor. Correct a wrong one; that takes no start.",
    logOdds: 0,
  };
  return { story: { ...asRecorded(regression), factor: null, mistakes: [mistake], noticed: run }, rivals: [] };
}

/** @type {(regression: Regression) => Diagnosis} */
export function diagnose(regression) {
  const stories = search(regression);
  if (stories[0].misfit > GROSS * (stories[0].spare + 2)) return disagreement(regression);
  const odds = (/** @type {Story[]} */ some) => sum(some.map((each) => Math.exp(each.score - stories[0].score)));
  const innocent = stories.filter((each) => !each.mistakes.length);
  if (odds(innocent) > (1 - SURE) * odds(stories)) return { story: innocent[0], rivals: [] };

  const guilty = stories.filter((each) => each.mistakes.length);
  const chanceOf = (/** @type {Story} */ story) =>
    odds(guilty.filter((each) => `${codesOf(each)}` === `${codesOf(story)}`)) / odds(stories);
  const [best, ...others] = [...guilty].sort((one, other) => chanceOf(other) - chanceOf(one));
  const byFactor = [MOVED_MARK, OTHER_RESPONSE];
  const named = codesOf(best).flatMap((code) => (byFactor.includes(code) ? byFactor : code));
  const rivals = [];
  for (const story of others) {
    // A definite cause that fits just as well is a rival, however much less likely it was beforehand.
    const vague = codesOf(story).some((code) => [...UNEXPLAINED, OTHER_RESPONSE].includes(code));
    const alike = !vague && story.mistakes.length <= best.mistakes.length && story.misfit <= best.misfit + 2;
    if (chanceOf(story) < (alike ? 0.002 : WORTH_LISTING)) continue;
    for (const mistake of story.mistakes.filter((each) => !named.includes(each.code))) {
      named.push(mistake.code);
      rivals.push(mistake);
    }
  }
  return { story: best, rivals };
}
