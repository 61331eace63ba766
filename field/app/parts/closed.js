// How a job ended.
/** @import {Closing, Sheet, Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { heading, large, text } from "../dom.js";
import { lastWeights } from "../job/view.js";
import { pieceWords, planeOf } from "../job/words.js";
import { samePieces, stepsBetween } from "../maths/ledger.js";
import { moment, plain } from "../units.js";
import { beforeAndAfter } from "./figures.js";

/** @type {(sheet: Sheet, weights: Weight[]) => Content} The job's own pieces, and apart from them the older ones. */
export function onTheRotor(sheet, weights) {
  const { goesOn, stays, comesOff } = stepsBetween(sheet, [], weights);
  const words = (/** @type {Weight} */ piece) => `${piece.plane}: ${pieceWords(planeOf(sheet, piece), piece)}`;
  return [
    goesOn.length ? goesOn.map((piece) => large(words(piece))) : text("No new weights."),
    stays.length > 0 && text(`Older pieces that stay: ${stays.map(words).join("; ")}.`),
    comesOff.length > 0 && [heading("Taken off"), text(`${comesOff.map(words).join("; ")}.`)],
  ];
}

/** @type {(sheet: Sheet, closing: Closing) => Content} */
export const summary = (sheet, { outcome, at, by, weights_left_on: left }) => [
  text(`Closed as ${plain(outcome)}${by && ` by ${by}`}, ${moment(at)}.`),
  beforeAndAfter(sheet),
  heading("Left on the rotor"),
  onTheRotor(sheet, left),
  !samePieces(left, lastWeights(sheet)) && text("The last run was made with other weights than these."),
];
