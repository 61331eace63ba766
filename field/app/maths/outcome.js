// Whether the runs bear out closing a job as balanced. The server asks the same.
import { abs, add, minus, vector, ZERO } from "./complex.js";

/**
 * @typedef {import("./ledger.js").Piece} Piece
 * @typedef {{weights: Piece[], readings: {point: string, amplitude: number}[], void?: string}} Run
 * @typedef {{planes: {name: string}[], setup: {points: {name: string, importance?: number}[]}, runs: Run[]}} Sheet
 */

const BETTER = 0.9;

/**
 * @param {Sheet} sheet
 * @param {Piece[]} one
 * @param {Piece[]} other
 */
function sameWeights(sheet, one, other) {
  return sheet.planes.every(({ name }) => {
    const [first, second] = [one, other].map((weights) => weights
      .filter((each) => each.plane === name)
      .reduce((sum, each) => add(sum, vector(each.mass_g, each.angle_deg)), ZERO));
    return abs(minus(first, second)) <= 0.002 * abs(second) + 1e-12;
  });
}

/**
 * @param {Sheet} sheet
 * @param {Run} run
 */
function worst(sheet, run) {
  const ignored = sheet.setup.points.filter((point) => point.importance === 0).map((point) => point.name);
  return Math.max(...run.readings.filter((each) => !ignored.includes(each.point)).map((each) => each.amplitude));
}

/**
 * Return why no run shows a balanced rotor with these weights on, or "" if one does.
 * @param {Sheet} sheet
 * @param {Piece[]} leftOn
 * @param {string} action What the job's latest result says to do.
 */
export function closingDoubt(sheet, leftOn, action) {
  const runs = sheet.runs.filter((run) => !run.void), [first] = runs, last = runs.at(-1);
  const unchecked = "no check run was made with the weights that stay on";
  if (!last || !sameWeights(sheet, leftOn, last.weights)) return unchecked;
  if (action === "done") return "";
  const [before, after] = [worst(sheet, first), worst(sheet, last)];
  if (last !== first && after > BETTER * before) return `the worst point read ${before} as found, and ${after} now`;
  return ["trim", "inspect"].includes(action) && last !== first ? "" : unchecked;
}
