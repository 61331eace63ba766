// Marks on a picture whose middle is its origin, and whose angles run clockwise from the top.
/** @import {Attributes} from "../dom.js" */
import { svg } from "../dom.js";
import { radians } from "../maths/numbers.js";

/** @typedef {[number, number]} Spot */

/** @type {(radius: number, degrees: number) => Spot} */
export const at = (radius, degrees) => [radius * Math.sin(radians(degrees)), -radius * Math.cos(radians(degrees))];

/** @type {(spot: Spot, text: string, size: number, extra?: Attributes) => SVGElement} */
export const words = ([x, y], text, size, extra) => svg("text", { x, y, "font-size": size, ...extra }, text);

/** @type {(spot: Spot, radius: number, extra?: Attributes) => SVGElement} */
export const dot = ([cx, cy], r, extra) => svg("circle", { cx, cy, r, ...extra });
