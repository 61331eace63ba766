// What the next run will read, and what a job's weights achieved where that is less than it may seem.
/** @import {Finding, Predicted, Sheet, Weight} from "../types.js" */
/** @import {Analysis} from "./analysis.js" */
import { amplitude90 } from "./chances.js";
import { abs, add, minus } from "./complex.js";
import { last, number } from "./numbers.js";
import { SAME_SPEED, SPEED_WARNING } from "./priors.js";
import { Problem } from "./problem.js";
import { worstLevel } from "./zones.js";

const BETTER = 0.9;

/** @type {(analysis: Analysis, weights: Weight[]) => Predicted[]} */
export function predictions({ problem, estimate, regression, roughness, prior }, weights) {
  const placed = problem.net(weights);
  const [vibration, variance] = [estimate.predict(placed), estimate.variance(placed)];
  const gross = vibration.map((each, row) => abs(add(each, problem.runout[row])));
  const noise = regression.noise(gross, problem.handled(weights));
  // With more points than planes, the bound has to allow for what no weight reaches. The server does that.
  const bounded = problem.rows.length === problem.planes.length;
  return problem.rows.map(({ point, condition }, row) => {
    const [size, own] = [abs(vibration[row]), problem.scales[row]];
    const spread = roughness * prior.spreads.width * (variance[row] + noise[row]);
    const ceiling = bounded ? amplitude90(size, spread) / own : null;
    return { point: point.name, condition, placed_amplitude: size / own, amplitude_90: ceiling };
  });
}

/** @type {(analysis: Analysis, weights: Weight[]) => boolean} Whether they, in place of those on, are worth a start. */
export function isWorthAStart({ problem, estimate, onRotor }, weights) {
  const [now, then] = [onRotor, problem.net(weights)].map((on) =>
    estimate.predict(on).map((each, row) => abs(each) * problem.importance[row]),
  );
  const [worstNow, worstThen, target] = [Math.max(...now), Math.max(...then), problem.sheet.target_amplitude ?? 0];
  const gains = Math.hypot(...then) < BETTER * Math.hypot(...now) || worstThen < BETTER * worstNow;
  return gains || (worstThen <= target && target < worstNow);
}

/**
 * Name the points that are, or will be, clearly worse than they were found.
 * @type {(problem: Problem, after: number[], code: "point_worse" | "point_will_worsen") => Finding[]}
 */
export const worsePoints = ({ rows, readings, level }, after, code) =>
  after.flatMap((size, row) => {
    const [{ name }, before] = [rows[row], abs(readings[0][row])];
    const message =
      `${name} ${code === "point_worse" ? "is" : "will be"} worse than it was found: ${number(size)}, ` +
      `against ${number(before)}. Look at this bearing, or balance in one more plane.`;
    return size - before > Math.max(0.25 * before, 0.05 * level) ? [{ code, message }] : [];
  });

/** @type {(problem: Problem) => Finding[]} The machine is not cured, although the grade or the target is met. */
export function stillHigh({ sheet, runs, rpm }) {
  const level = worstLevel(last(runs).readings, sheet, last(runs).rpm ?? rpm);
  if (!level || level.zone < "C") return [];
  const message =
    `${level.point} still reads ${number(level.velocity)} mm/s RMS, in zone ${level.zone}. ` +
    "Look for resonance, looseness, misalignment or bearing damage.";
  return [{ code: "vibration_still_high", message }];
}

/** @type {(problem: Problem) => Finding[]} */
export function speedChanges({ speedGaps, speeds, numbers }) {
  const gaps = speedGaps.map((each) => Math.max(...each));
  const gap = Math.max(...gaps);
  const spreads = speeds[0].map((_, row) => {
    const read = speeds.flatMap((each) => each[row] ?? []);
    return Math.max(...read) / Math.min(...read) - 1;
  });
  if (!spreads.some((each) => each > SPEED_WARNING)) return [];
  const run = numbers[gaps.indexOf(gap)];
  const effect = gap > SAME_SPEED ? "That spoils it." : "That makes the answer less sure. Hold the speed within 2 %.";
  return [
    { code: "speed_changed", message: `Run ${run} was ${number(100 * gap, 2)} % off the job's speed. ${effect}`, run },
  ];
}

/**
 * Return why no run shows a balanced rotor with these weights on, or "" if one does. The server asks the same.
 * @param {Sheet} sheet
 * @param {Weight[]} leftOn
 * @param {string} action What the job's latest result says to do.
 */
export function closingDoubt(sheet, leftOn, action) {
  const problem = new Problem(sheet);
  const unchecked = "no check run was made with the weights that stay on";
  const measured = last(problem.weights);
  const net = problem.net(leftOn);
  if (!measured?.every((each, plane) => abs(minus(net[plane], each)) <= 0.002 * abs(each))) return unchecked;
  if (action === "done") return "";
  if (!problem.last) return unchecked;
  const [before, after] = [problem.readings[0], last(problem.readings)].map((each) => Math.max(...each.map(abs)));
  if (after > BETTER * before) return `the worst point read ${number(before)} as found, and ${number(after)} now`;
  return ["trim", "inspect", "wait"].includes(action) ? "" : unchecked;
}
