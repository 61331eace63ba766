// A plane as the technician faces it, with what stays, what comes off and what goes on.
/** @import {Plane, Weight} from "../types.js" */
/** @import {Steps} from "../maths/ledger.js" */
/** @import {Spot} from "./drawing.js" */
import { svg } from "../dom.js";
import { between, upTo } from "../maths/numbers.js";
import { holeAngles, holeNumber } from "../maths/placing.js";
import { degrees, show } from "../units.js";
import { at, dot, words } from "./drawing.js";

const RIM = 130;
const HOLES = 118; // the radius at which holes and pieces are drawn
const MOST_LABELS = 4;
const LABEL = { width: 115, height: 52 };

/** @typedef {(radius: number, angle: number) => Spot} Placer */

/** @type {(plane: Plane, place: Placer) => SVGElement[]} */
function scale(plane, place) {
  const holes = holeAngles(plane);
  const every = Math.ceil(holes.length / 20);
  if (!holes.length) {
    return upTo(8).flatMap((step) => [dot(place(RIM, 45 * step), 3), words(place(92, 45 * step), `${45 * step}°`, 16)]);
  }
  return holes.flatMap((angle, index) => [
    dot(place(HOLES, angle), Math.min(6, 250 / holes.length), { class: "hole" }),
    ...(index % every ? [] : [words(place(90, angle), `${index + 1}`, 19)]),
  ]);
}

/** @param {number} turning 1 is clockwise. */
function arrow(turning) {
  const arc = `M${at(48, -70 * turning)}A48 48 0 0 ${turning > 0 ? 1 : 0} ${at(48, 60 * turning)}`;
  const head = `M${at(36, 56 * turning)}L${at(50, 85 * turning)}L${at(61, 56 * turning)}Z`;
  return svg(
    "g",
    { class: "turning" },
    svg("path", { d: arc, class: "arc" }),
    svg("path", { d: head }),
    words([0, 14], "rotation", 17),
  );
}

/** @type {(pieces: Weight[], place: Placer) => Spot[]} Neighbouring holes must not put their words on each other. */
function labelSpots(pieces, place) {
  /** @type {Spot[]} */
  const spots = [];
  for (const piece of pieces) {
    const [x, y] = place(1, piece.angle_deg);
    /** @type {Spot} */
    const spot = [205 * x, 180 * y - (y < -0.9 ? 8 : 0)];
    const [axis, room] = Math.abs(y) > 0.7 ? [0, LABEL.width] : [1, LABEL.height];
    for (const other of spots) {
      const overlaps = Math.abs(spot[0] - other[0]) < LABEL.width && Math.abs(spot[1] - other[1]) < LABEL.height;
      if (overlaps) spot[axis] = other[axis] + room * Math.sign(spot[axis] - other[axis] || 1);
    }
    spots.push(spot);
  }
  return spots;
}

/** @type {(plane: Plane, pieces: Weight[], place: Placer) => SVGElement[]} */
function goingOn(plane, pieces, place) {
  const spots = labelSpots(pieces, place);
  return pieces.map((piece, index) => {
    const [[x, y], hole] = [spots[index], holeNumber(plane, piece.angle_deg)];
    const label = [
      words([x, y - 10], show(piece.mass_g, "g").replace("-", "−"), 29, { class: "mass" }),
      words([x, y + 16], hole ? `hole ${hole}` : degrees(piece.angle_deg), 20, { "font-weight": 700 }),
    ];
    const style = piece.mass_g < 0 ? "goes-on cut" : "goes-on";
    return svg("g", { class: style }, dot(place(HOLES, piece.angle_deg), 14), pieces.length <= MOST_LABELS && label);
  });
}

/** @type {(piece: Weight, steps: Steps, place: Placer) => SVGElement} It moves outwards if its place is taken anew. */
function comingOff(piece, { goesOn }, place) {
  const taken = goesOn.some((each) => between(each.angle_deg, piece.angle_deg) < 8);
  const [x, y] = place(taken ? HOLES + 27 : HOLES, piece.angle_deg);
  const cross = svg("path", { d: `M${x - 8} ${y - 8}l16 16m0 -16l-16 16` });
  return svg("g", { class: "comes-off" }, dot([x, y], 12), cross);
}

/**
 * @param {Plane} plane
 * @param {Steps} steps
 * @param {{rotation: string, side: string, weightAngles: string}} view `rotation` is as seen from the drive end.
 */
export function rotorPicture(plane, steps, { rotation, side, weightAngles }) {
  const turning = (rotation === "clockwise") === (side === "drive_end") ? 1 : -1;
  const counting = weightAngles === "with_rotation" ? turning : -turning;
  /** @type {Placer} */
  const place = (radius, angle) => at(radius, counting * angle);
  const label = `Plane ${plane.name}, turning ${turning > 0 ? "clockwise" : "counterclockwise"}`;
  return svg(
    "svg",
    { viewBox: "-275 -222 550 440", role: "img", "aria-label": label },
    dot([0, 0], RIM, { class: "disc" }),
    scale(plane, place),
    svg("path", { d: `M0 -${RIM + 1}L-11 -${RIM + 23}H11Z` }),
    words([0, -62], "zero ↑", 15),
    arrow(turning),
    steps.stays.map((piece) => svg("g", { class: "stays" }, dot(place(HOLES, piece.angle_deg), 10))),
    steps.comesOff.map((piece) => comingOff(piece, steps, place)),
    goingOn(plane, steps.goesOn, place),
  );
}
