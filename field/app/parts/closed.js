// How a job ended.
/** @import {Closing, Sheet} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { heading, large, text } from "../dom.js";
import { lastWeights } from "../job/view.js";
import { weightWords } from "../job/words.js";
import { samePieces } from "../maths/ledger.js";
import { moment, plain } from "../units.js";
import { beforeAndAfter } from "./figures.js";

/** @type {(sheet: Sheet, closing: Closing) => Content} */
export const summary = (sheet, { outcome, at, by, weights_left_on: left }) => [
  text(`Closed as ${plain(outcome)}${by && ` by ${by}`}, ${moment(at)}.`),
  beforeAndAfter(sheet),
  heading("Left on the rotor"),
  left.length ? left.map((each) => large(weightWords(sheet, each))) : text("No new weights."),
  !samePieces(left, lastWeights(sheet)) && text("The last run was made with other weights than these."),
];
