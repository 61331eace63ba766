// What a job's vibration is, will be and was, as tables.
/** @import {Result, Sheet, Verdict} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { heading, quiet, table, text } from "../dom.js";
import { abs } from "../maths/complex.js";
import { number } from "../maths/numbers.js";
import { Problem, readingAt } from "../maths/problem.js";
import { plain, readingUnit, show } from "../units.js";

/** @type {(problem: Problem, run: number, row: number) => number | null} In the point's unit, without runout. */
const amplitudeOf = ({ runs, rows, readings, scales }, run, row) =>
  readingAt(runs[run].readings, rows[row]) ? abs(readings[run][row]) / scales[row] : null;

/** @type {(problem: Problem, row: number) => string} */
const nameOf = ({ rows, sheet }, row) =>
  [rows[row].name, readingUnit(sheet.setup, rows[row].point)].filter(Boolean).join(", ");

/** @param {number | null} value */
const figure = (value) => (value === null ? "–" : number(value, value < 1 ? 2 : 3));

/** @param {Sheet} sheet */
const runoutNote = (sheet) => Boolean(sheet.runout?.length) && quiet("Slow-roll runout is taken out.");

/** @type {(sheet: Sheet, result: Result) => Content} */
export function prediction(sheet, { predicted }) {
  const problem = new Problem(sheet);
  const bounded = predicted.some((each) => each.amplitude_90 !== null);
  const lines = problem.rows.flatMap(({ point, condition }, row) =>
    predicted
      .filter((each) => each.point === point.name && (each.condition ?? null) === condition)
      .map(({ placed_amplitude, amplitude_90 }) => [
        nameOf(problem, row),
        figure(amplitudeOf(problem, problem.last, row)),
        figure(Number(placed_amplitude.toPrecision(2))),
        ...(bounded ? [figure(amplitude_90 ?? null)] : []),
      ]),
  );
  const head = ["Point", "Now", "Predicted", ...(bounded ? ["9 times in 10, below"] : [])];
  return lines.length > 0 && [heading("With these weights"), table(head, lines), runoutNote(sheet)];
}

/** @type {(sheet: Sheet) => Content} */
export function beforeAndAfter(sheet) {
  const problem = new Problem(sheet);
  if (problem.last < 1) return null;
  const lines = problem.rows.map((_, row) => {
    const [before, after] = [0, problem.last].map((run) => amplitudeOf(problem, run, row));
    const change = before && after !== null ? Math.round(100 * (after / before - 1)) : null;
    const signed = change === null ? "–" : `${change > 0 ? "+" : "−"}${Math.abs(change)} %`;
    return [nameOf(problem, row), figure(before), figure(after), signed];
  });
  return [heading("Before and after"), table(["Point", "As found", "Last run", "Change"], lines), runoutNote(sheet)];
}

/** @type {(verdict: Verdict) => Content} */
export function verdictWords({ status, message, planes, bearings = [] }) {
  const places = [
    ...planes.map((each) => ({ ...each, name: each.plane })),
    ...bearings.map((each) => ({ ...each, name: `Bearing ${each.bearing}` })),
  ];
  const lines = places.map(
    ({ name, residual_gmm: left, permissible_gmm: allowed }) =>
      left != null && allowed && text(`${name}: ${show(left, "g·mm")} left, ${show(allowed, "g·mm")} allowed.`),
  );
  return message && [text(`Verdict: ${plain(status)}. ${message}`), lines];
}
