// The rotor as the technician faces it, and the runs on a polar plot.
import { svg } from "./dom.js";
import { holeAngles, holeNumber } from "./maths/placing.js";
import { degrees, number, show } from "./units.js";

const COLOURS = ["#0b2a6b", "#b33c00", "#006b54", "#7a00a3"];
const at = (radius, clockwise) => [radius * Math.sin((clockwise * Math.PI) / 180), -radius * Math.cos((clockwise * Math.PI) / 180)];
const words = ([x, y], text, size, extra = {}) => svg("text", { x, y, "font-size": size, ...extra }, text);
const dot = ([cx, cy], r, extra) => svg("circle", { cx, cy, r, ...extra });

/** `rotation` is as seen from the drive end. From the other end, the picture mirrors. */
export function rotorPicture(plane, weights, { rotation, side, weightAngles }) {
  const turning = (rotation === "clockwise") === (side === "drive_end") ? 1 : -1;
  const counting = weightAngles === "with_rotation" ? turning : -turning;
  const place = (radius, angle) => at(radius, counting * angle);
  const holes = holeAngles(plane), every = Math.ceil(holes.length / 20);
  const marks = holes.length
    ? holes.map((angle, index) => [dot(place(118, angle), Math.min(6, 250 / holes.length), { fill: "#fff", stroke: "#000", "stroke-width": 2 }),
      index % every === 0 && words(place(92, angle), String(index + 1), 19)])
    : [0, 1, 2, 3, 4, 5, 6, 7].map((step) => [dot(place(130, 45 * step), 3), words(place(95, 45 * step), `${45 * step}°`, 16)]);
  const [tail, head] = [at(48, -70 * turning), at(48, 60 * turning)];
  let lastLabel = null;
  const pieces = weights.map((weight) => {
    if (weight.older) return dot(place(118, weight.angle_deg), 10, { fill: "#555" });
    const hole = holeNumber(plane, weight.angle_deg), [x, y] = place(1, weight.angle_deg);
    const label = [202 * x, 172 * y - (y < -0.9 ? 14 : 0)];
    // Neighbouring holes would put their words on top of each other.
    if (lastLabel && Math.abs(label[0] - lastLabel[0]) < 115 && Math.abs(label[1] - lastLabel[1]) < 52) {
      if (Math.abs(y) > 0.7) label[0] = lastLabel[0] + 115 * Math.sign(label[0] - lastLabel[0] || 1);
      else label[1] = lastLabel[1] + 52 * Math.sign(label[1] - lastLabel[1] || 1);
    }
    lastLabel = label;
    return svg("g", { class: "weight" }, dot(place(118, weight.angle_deg), 14, { fill: weight.mass_g < 0 ? "#fff" : "#b33c00", stroke: "#b33c00", "stroke-width": 5 }),
      weights.filter((each) => !each.older).length <= 4 && [words([label[0], label[1] - 10], show(weight.mass_g, "g"), 29, { "font-weight": 800, fill: "#8a2e00" }),
        words([label[0], label[1] + 16], hole ? `hole ${hole}` : degrees(weight.angle_deg), 20, { "font-weight": 700 })]);
  });
  return svg("svg", { viewBox: "-268 -215 536 425", role: "img", "aria-label": `Plane ${plane.name}, turning ${turning > 0 ? "clockwise" : "counterclockwise"}` },
    dot([0, 0], 130, { fill: "#eee", stroke: "#000", "stroke-width": 3 }), marks,
    svg("path", { d: "M0 -131L-11 -153H11Z" }), words([0, -62], "zero ↑", 15),
    svg("path", { d: `M${tail}A48 48 0 0 ${turning > 0 ? 1 : 0} ${head}`, fill: "none", stroke: "#0b2a6b", "stroke-width": 6 }),
    svg("path", { d: `M${at(36, 56 * turning)}L${at(50, 85 * turning)}L${at(61, 56 * turning)}Z`, fill: "#0b2a6b" }),
    words([0, 14], "rotation", 17, { fill: "#0b2a6b" }), pieces);
}

export function polarPlot(sheet) {
  const runs = sheet.runs.map((run, index) => ({ ...run, number: index + 1 })).filter((run) => !run.void);
  const most = Math.max(...runs.flatMap((run) => run.readings.map((reading) => reading.amplitude))) || 1;
  const paths = sheet.setup.points.slice(0, COLOURS.length).map((point, index) => {
    const marks = runs.flatMap((run) => run.readings.filter((each) => each.point === point.name && each.phase_deg != null)
      .map((each) => [at((150 * each.amplitude) / most, each.phase_deg), run.number]));
    return svg("g", { fill: COLOURS[index] },
      svg("polyline", { points: marks.map(([place]) => place).join(" "), fill: "none", stroke: COLOURS[index], "stroke-width": 2 }),
      marks.map(([place, run]) => [dot(place, 11), words(place, String(run), 14, { "font-weight": 800 })]),
      words([-135 + 90 * index, 200], point.name.slice(0, 9), 17, { "font-weight": 700 }));
  });
  return svg("svg", { viewBox: "-195 -185 390 400", role: "img", "aria-label": "The runs on a polar plot" },
    [75, 150].map((radius) => [dot([0, 0], radius, { fill: "none", stroke: "#777" }), words(at(radius, 45), number((most * radius) / 150), 14)]),
    svg("path", { d: "M-150 0H150M0 -150V150", stroke: "#777" }), [0, 90, 180, 270].map((angle) => words(at(172, angle), `${angle}°`, 16)), paths);
}
