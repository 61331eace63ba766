// The pieces on a rotor, and what a job's weights do to them. An older piece is taken off by listing its opposite.
/** @import {Ledger, Plane, Sheet, Weight} from "../types.js" */
import { between, dusted, least, wrap } from "./numbers.js";

export const REMOVAL = ["drill", "grind"];
export const BONDED = ["weld", "epoxy"];

// A piece that was weighed again after it came off is still that piece.
const SAME_MASS = 0.1;
const SAME_PLACE_DEG = 3;

/**
 * A rotor with a job's weights on it.
 * @typedef {object} Standing
 * @property {Weight[]} old The older pieces that are still there.
 * @property {{piece: Weight, weight: Weight}[]} takenOff Each with the weight that says so.
 * @property {Weight[]} own The job's own pieces, and the material that it removed.
 */

/** @param {Standing} rotor */
export const piecesOf = (rotor) => [...rotor.old, ...rotor.own];

/** @param {Weight} piece Whether advice must leave it where it is. */
export const stays = (piece) =>
  piece.stays ?? (BONDED.includes(piece.fixing ?? "") || (piece.mass_g < 0 && piece.fixing !== "ring"));

/** @type {(one: Weight, other: Weight) => boolean} */
const sameRadius = (one, other) =>
  !one.radius_mm || !other.radius_mm || Math.abs(one.radius_mm / other.radius_mm - 1) <= 0.02;

/** @type {(one: Weight, other: Weight) => boolean} */
export const samePiece = (one, other) =>
  one.plane === other.plane &&
  Math.abs(one.mass_g - other.mass_g) <= 1e-6 * Math.abs(one.mass_g) &&
  between(one.angle_deg, other.angle_deg) <= 1e-6 &&
  sameRadius(one, other);

/** @type {(pieces: Weight[], wanted: Weight) => boolean} */
export const holds = (pieces, wanted) => pieces.some((each) => samePiece(each, wanted));

/** @type {(weight: Weight, piece: Weight) => boolean} */
const undoes = (weight, piece) =>
  weight.plane === piece.plane &&
  Math.abs(weight.mass_g + piece.mass_g) <= SAME_MASS * Math.abs(piece.mass_g) &&
  between(weight.angle_deg, piece.angle_deg) <= SAME_PLACE_DEG &&
  sameRadius(weight, piece) &&
  (piece.mass_g > 0 || !stays(piece));

/**
 * Return the pieces that are left once one like each of `gone`, if there is any, is taken away.
 * @type {(pieces: Weight[], gone: Weight[]) => Weight[]}
 */
export function without(pieces, gone) {
  const left = [...pieces];
  for (const piece of gone) {
    const index = left.includes(piece) ? left.indexOf(piece) : left.findIndex((each) => samePiece(each, piece));
    if (index >= 0) left.splice(index, 1);
  }
  return left;
}

/** @type {(one: Weight[], other: Weight[]) => boolean} */
export const samePieces = (one, other) => one.length === other.length && !without(one, other).length;

/**
 * Tell the weights that take older pieces off from the job's own.
 * @type {(ledger: Weight[], weights: Weight[]) => Standing}
 */
export function standing(ledger, weights) {
  /** @type {Standing} */
  const rotor = { old: [...ledger], takenOff: [], own: [] };
  for (const weight of weights) {
    const undone = rotor.old.filter((each) => undoes(weight, each));
    const piece = least(undone, (each) => [dusted(Math.abs(each.mass_g + weight.mass_g)), Number(stays(each))]);
    if (piece) {
      rotor.old = without(rotor.old, [piece]);
      rotor.takenOff.push({ piece, weight });
    } else if (weight.mass_g) {
      rotor.own.push(weight);
    }
  }
  return rotor;
}

/** @type {(piece: Weight, plane: Plane) => Weight} */
function withFixing(piece, { fixing }) {
  const suits = fixing === "ring" || REMOVAL.includes(fixing ?? "") === piece.mass_g < 0;
  return { ...piece, fixing: piece.fixing ?? (suits ? fixing : null), old: true };
}

/**
 * Return the pieces that were in a job's planes as it found them. One that states no fixing has its plane's.
 * @param {Pick<Sheet, "ledger" | "planes">} sheet
 */
export const ledgerOf = ({ ledger, planes }) =>
  (ledger ?? []).flatMap((piece) =>
    planes.filter((plane) => plane.name === piece.plane).map((plane) => withFixing(piece, plane)),
  );

/**
 * Return a rotor's pieces with their angles counted as a setup counts them.
 * @type {(ledger: Ledger | undefined, weightAngles: string) => Weight[]}
 */
export function counted(ledger, weightAngles) {
  const pieces = ledger?.pieces ?? [];
  if (ledger?.weight_angles === weightAngles) return pieces;
  return pieces.map((piece) => ({ ...piece, angle_deg: wrap(-piece.angle_deg) }));
}

/** @typedef {{stays: Weight[], comesOff: Weight[], goesOn: Weight[]}} Steps */

/**
 * Say how to get from one of a job's lists of weights to another, as pieces on the rotor.
 * @type {(sheet: Sheet, now: Weight[], then: Weight[]) => Steps}
 */
export function stepsBetween(sheet, now, then) {
  const ledger = ledgerOf(sheet);
  const [before, after] = [now, then].map((weights) => piecesOf(standing(ledger, weights)));
  const comesOff = without(before, after);
  return { stays: without(before, comesOff), comesOff, goesOn: without(after, before) };
}
