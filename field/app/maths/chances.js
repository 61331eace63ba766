// Vector errors are circular Gaussian, so amplitudes follow Rice's distribution.
import { sum, upTo } from "./numbers.js";

const STEPS = 200;
const REACH = 6; // standard errors

/** @param {number} value */
function normalBelow(value) {
  // Abramowitz and Stegun, 26.2.17.
  const t = 1 / (1 + 0.2316419 * Math.abs(value));
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  const tail = (series * Math.exp(-(value ** 2) / 2)) / Math.sqrt(2 * Math.PI);
  return value < 0 ? tail : 1 - tail;
}

/**
 * Return the chance that an amplitude is at or below a limit.
 * @type {(size: number, variance: number, limit: number) => number}
 */
export function chanceWithin(size, variance, limit) {
  const error = Math.sqrt(Math.max(variance, 1e-200) / 2);
  const step = (2 * Math.min(limit, REACH * error)) / STEPS;
  const strips = upTo(STEPS).map((index) => {
    const across = (index + 0.5 - STEPS / 2) * step;
    const along = Math.sqrt(limit ** 2 - across ** 2);
    const inside = normalBelow((along - size) / error) - normalBelow((-along - size) / error);
    return inside * Math.exp(-((across / error) ** 2) / 2);
  });
  return (sum(strips) * step) / (error * Math.sqrt(2 * Math.PI));
}

/**
 * Return the amplitude that nine readings in ten stay within.
 * @type {(size: number, variance: number) => number}
 */
export function amplitude90(size, variance) {
  let [low, high] = [size, size + 2 * Math.sqrt(variance)];
  for (const _ of upTo(16)) {
    const middle = (low + high) / 2;
    [low, high] = chanceWithin(size, variance, middle) < 0.9 ? [middle, high] : [low, middle];
  }
  return high;
}
