// Weights and the work on them, in the words of the plane's own fixing.
/** @import {Plane, Sheet, Weight} from "../types.js" */
import { ledgerOf, standing, stepsBetween } from "../maths/ledger.js";
import { present } from "../maths/numbers.js";
import { holeNumber, planDrilling } from "../maths/placing.js";
import { degrees, show } from "../units.js";

const REMOVING =
  "Removing material cannot be undone. Check the zero mark and the direction first. In doubt, stop short, and check.";

/** @type {Record<string, string>} */
const SECURING = {
  weld: "Weigh each piece with its weld. Earth the welder on the rotor, never through a bearing.",
  epoxy: "Let the epoxy cure before the start.",
  ring: "Lock each setting.",
};

/** @param {Sheet} sheet */
export const machineWords = ({ machine }) => `${machine.tag}, ${machine.site}`;

/** @type {(sheet: Sheet, weight: Pick<Weight, "plane">) => Plane} */
export const planeOf = (sheet, { plane }) => sheet.planes.find((each) => each.name === plane) ?? { name: plane };

/** @type {(plane: Plane, piece: Weight) => boolean} */
export const isCut = (plane, piece) => piece.mass_g < 0 && plane.fixing !== "ring";

/** @type {(plane: Plane, piece: Weight) => string} */
export function pieceWords(plane, piece) {
  const hole = holeNumber(plane, piece.angle_deg);
  const mass = isCut(plane, piece) ? `${show(-piece.mass_g, "g")} removed` : show(piece.mass_g, "g");
  return present([
    `${mass} at ${degrees(piece.angle_deg)}`,
    hole && `hole\u00a0${hole}`,
    piece.radius_mm && piece.radius_mm !== plane.radius_mm && `radius ${show(piece.radius_mm, "mm")}`,
  ]).join(", ");
}

/** @type {(sheet: Sheet, weight: Weight) => Weight | undefined} The older piece that a run's weight takes off. */
export const undoneBy = (sheet, weight) => standing(ledgerOf(sheet), [weight]).takenOff[0]?.piece;

/** @type {(sheet: Sheet, weight: Weight) => string} */
export function weightWords(sheet, weight) {
  const [plane, older] = [planeOf(sheet, weight), undoneBy(sheet, weight)];
  const words = older ? `the older ${pieceWords(plane, older)}, taken off` : pieceWords(plane, weight);
  return `${weight.plane}: ${words}`;
}

/** @type {(sheet: Sheet, weights: Weight[]) => string} */
export const listWords = (sheet, weights) => weights.map((each) => weightWords(sheet, each)).join("; ") || "No weights";

/** @type {(plane: Plane, piece: Weight) => string} */
function drillingWords({ drill, radius_mm }, piece) {
  if (!drill) return "";
  const holes = planDrilling(-piece.mass_g, drill, piece.radius_mm ?? radius_mm);
  if (!holes) return ". That is more than this drill can take out here";
  const size = `Ø ${show(drill.diameter_mm, "mm")}, ${show(holes.depth_mm, "mm")} deep`;
  const spread = holes.spread_deg ? `, spread over ${degrees(holes.spread_deg)}` : ", side by side";
  return holes.count === 1 ? `: 1 hole, ${size}` : `: ${holes.count} holes, ${size}${spread}`;
}

/** @type {(plane: Plane, piece: Weight) => string} */
export function puttingWords(plane, piece) {
  if (plane.fixing === "ring") return `Set ${pieceWords(plane, piece)}`;
  if (!isCut(plane, piece)) return `${piece.old ? "Put back" : "Fit"} ${pieceWords(plane, piece)}`;
  const place = pieceWords(plane, { ...piece, mass_g: -piece.mass_g });
  if (plane.fixing === "drill") return `Drill out ${place}${drillingWords(plane, piece)}`;
  return `${plane.fixing === "grind" ? "Grind off" : "Remove"} ${place}`;
}

/** @type {(plane: Plane, piece: Weight) => string} */
export function takingWords(plane, piece) {
  if (isCut(plane, piece)) return `No longer listed: ${pieceWords(plane, piece)}`;
  const verb = plane.fixing === "ring" ? "Set back to neutral" : "Take off";
  return `${verb} ${piece.old ? "the older " : ""}${pieceWords(plane, piece)}`;
}

/** @type {(sheet: Sheet, from: Weight[], to: Weight[]) => Weight[]} The material that is to be removed. */
export const cutsBetween = (sheet, from, to) =>
  stepsBetween(sheet, from, to).goesOn.filter((piece) => isCut(planeOf(sheet, piece), piece));

/** @type {(sheet: Sheet, from: Weight[], earlier: Weight[]) => string} How to be rid of advice that no longer holds. */
export const undoingWords = (sheet, from, earlier) =>
  cutsBetween(sheet, from, earlier).length
    ? "If material is gone already, make up for it with the same mass at the same place, " +
      'and list both under "Something differs".'
    : "If it is fitted, undo that first.";

/** @type {(sheet: Sheet, pieces: Weight[]) => string[]} What to mind while making these pieces. */
export function cautions(sheet, pieces) {
  const words = pieces.map((piece) => {
    const plane = planeOf(sheet, piece);
    if (isCut(plane, piece)) return REMOVING;
    return SECURING[plane.fixing ?? ""] ?? "Weigh each piece with what holds it. Secure it so that it cannot fly off.";
  });
  return [...new Set(words)];
}
