// Complex numbers, as [real, imaginary].
/** @import {Complex} from "../types.js" */
import { radians, turned, wrap } from "./numbers.js";

/** @type {Complex} */
export const ZERO = [0, 0];
/** @type {Complex} */
export const ONE = [1, 0];

/** @type {(a: Complex, b: Complex) => Complex} */
export const add = (a, b) => [a[0] + b[0], a[1] + b[1]];

/** @type {(a: Complex, b: Complex) => Complex} */
export const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];

/** @type {(a: Complex, b: Complex) => Complex} */
export const times = (a, b) => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];

/** @type {(a: Complex, factor: number) => Complex} */
export const scale = (a, factor) => [a[0] * factor, a[1] * factor];

/** @type {(a: Complex) => Complex} */
export const conj = (a) => [a[0], -a[1]];

/** @type {(a: Complex) => number} */
export const abs = (a) => Math.hypot(a[0], a[1]);

/** @type {(a: Complex) => number} */
export const square = (a) => a[0] * a[0] + a[1] * a[1];

/** @type {(a: Complex, b: Complex) => Complex} */
export const over = (a, b) => scale(times(a, conj(b)), 1 / square(b));

/** @type {(a: Complex) => number} In degrees, in [0, 360). */
export const angle = (a) => (abs(a) ? wrap((Math.atan2(a[1], a[0]) * 180) / Math.PI) : 0);

/** @type {(size: number, degrees: number) => Complex} */
export const vector = (size, degrees) => [
  size * Math.cos(radians(turned(degrees))),
  size * Math.sin(radians(turned(degrees))),
];

/** @type {(values: Complex[]) => Complex} */
export const total = (values) => values.reduce(add, ZERO);

/** @type {(as: Complex[], bs: Complex[]) => Complex} */
export const dot = (as, bs) => total(as.map((a, index) => times(a, bs[index])));

/** @type {(values: Complex[]) => number} */
export const norm = (values) => Math.hypot(...values.map(abs));

/** @type {(as: Complex[], bs: Complex[]) => Complex[]} */
export const addEach = (as, bs) => as.map((a, index) => add(a, bs[index]));

/** @type {(as: Complex[], bs: Complex[]) => Complex[]} */
export const minusEach = (as, bs) => as.map((a, index) => minus(a, bs[index]));

/** @type {(as: Complex[], bs: Complex[]) => boolean} */
export const equal = (as, bs) => !minusEach(as, bs).some(abs);
