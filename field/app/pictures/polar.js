// A job's runs on a polar plot.
/** @import {Sheet} from "../types.js" */
import { svg } from "../dom.js";
import { number } from "../maths/numbers.js";
import { Problem, readingAt } from "../maths/problem.js";
import { at, dot, words } from "./drawing.js";

const COLOURS = ["#0b2a6b", "#b33c00", "#006b54", "#7a00a3"];
const RIM = 150;

/** @param {number} most The amplitude at the rim. */
const grid = (most) => [
  [RIM / 2, RIM].map((radius) => [
    dot([0, 0], radius, { fill: "none", stroke: "#777" }),
    words(at(radius, 45), number((most * radius) / RIM), 14),
  ]),
  svg("path", { d: `M-${RIM} 0H${RIM}M0 -${RIM}V${RIM}`, stroke: "#777" }),
  [0, 90, 180, 270].map((angle) => words(at(RIM + 22, angle), `${angle}°`, 16)),
];

/** @param {Sheet} sheet */
export function polarPlot(sheet) {
  const { runs, rows, numbers, phased } = new Problem(sheet);
  if (!phased || !runs.length) return null;
  const most = Math.max(...runs.flatMap((run) => run.readings.map((each) => each.amplitude))) || 1;
  const paths = rows.slice(0, COLOURS.length).map((row, index) => {
    const marks = runs.flatMap((run, place) => {
      const reading = readingAt(run.readings, row);
      return reading ? [{ spot: at((RIM * reading.amplitude) / most, reading.phase_deg ?? 0), place }] : [];
    });
    const points = marks.map(({ spot }) => spot).join(" ");
    return svg(
      "g",
      { fill: COLOURS[index] },
      svg("polyline", { points, fill: "none", stroke: COLOURS[index], "stroke-width": 2 }),
      marks.map(({ spot, place }) => [dot(spot, 11), words(spot, `${numbers[place]}`, 14, { "font-weight": 800 })]),
      words([index % 2 ? 95 : -95, index < 2 ? 200 : 222], row.name.slice(0, 20), 17, { "font-weight": 700 }),
    );
  });
  const frame = { viewBox: "-195 -185 390 420", role: "img", "aria-label": "The runs on a polar plot" };
  return svg("svg", frame, grid(most), paths);
}
