// Arithmetic that rounds and wraps as the server's does, so that both arrive at the same pieces.

/** @param {number} count */
export const upTo = (count) => Array.from({ length: Math.max(count, 0) }, (_, index) => index);

/** @param {number[]} values */
export const sum = (values) => values.reduce((total, each) => total + each, 0);

/** @param {number} degrees */
export const radians = (degrees) => (degrees * Math.PI) / 180;

/** @param {number} degrees Any angle, which comes back in [0, 360). */
export const turned = (degrees) => (degrees % 360) + (degrees % 360 < 0 ? 360 : 0);

/** @param {number} value */
export const dusted = (value) => Number(value.toFixed(9));

/** @param {number} degrees The same as `turned`, without rounding dust. */
export const wrap = (degrees) => dusted(turned(degrees)) % 360;

/** @type {(one: number, other: number) => number} The shorter way round between two angles. */
export const between = (one, other) => Math.abs(turned(one - other + 180) - 180);

/** @param {number} value A half goes to the even neighbour. */
export const nearest = (value) => (Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value));

/** @type {(value: number, low: number, high: number) => number} */
export const held = (value, low, high) => Math.min(Math.max(value, low), high);

/**
 * Write a number to about so many digits, never cutting its whole part, and with no exponent.
 * @param {number} value
 */
export function number(value, digits = 3) {
  if (Math.abs(value) < 1e-12) return "0";
  const text = value.toFixed(Math.max(0, digits - 1 - Math.floor(Math.log10(Math.abs(value)))));
  return text.includes(".") ? text.replace(/\.?0+$/, "") : text;
}

/**
 * Compare two lists of numbers, first entries first.
 * @type {(one: number[], other: number[]) => number}
 */
export function compare(one, other) {
  const place = one.findIndex((value, index) => value !== other[index]);
  return place < 0 ? 0 : one[place] - other[place];
}

/**
 * Return the first of the values that measure least.
 * @template T
 * @param {T[]} values
 * @param {(value: T) => number | number[]} measure
 */
export function least(values, measure) {
  const sizes = values.map((each) => [measure(each)].flat());
  return values[sizes.reduce((best, size, index) => (compare(size, sizes[best]) < 0 ? index : best), 0)];
}

/**
 * @template T
 * @param {T[]} values
 * @returns {T}
 */
export const last = (values) => values[values.length - 1];

/**
 * Return the values that are something.
 * @template T
 * @param {(T | null | undefined | false | "" | 0)[]} values
 */
export const present = (values) => /** @type {T[]} */ (values.filter(Boolean));
