// Numbers on the screen, metric or imperial. What is stored and sent is always metric.
/** @import {Maybe, Point, Setup} from "./types.js" */
import { number } from "./maths/numbers.js";
import { measureOf } from "./maths/zones.js";
import { state } from "./state.js";

/** @type {Record<string, [string, number]>} */
const IMPERIAL = {
  g: ["oz", 28.349523125],
  mm: ["in", 25.4],
  kg: ["lb", 0.45359237],
  N: ["lbf", 4.4482216152605],
  km: ["miles", 1.609344],
  g·mm: ["oz·in", 720.077887],
};
/** @type {Record<string, string>} */
const SYMBOLS = { um: "µm", "m/s2": "m/s²", other: "", rms: "RMS", peak_to_peak: "p-p" };

/** @type {(unit: string) => [string, number]} The symbol that is shown for a metric unit, and its size. */
export const measure = (unit) => (state.units === "imperial" && IMPERIAL[unit]) || [unit, 1];

/** @param {number} angle */
export const degrees = (angle) => `${(Math.round(angle * 10) / 10) % 360}°`;

/** @type {(value: number, unit: string) => string} */
export function show(value, unit) {
  const [symbol, size] = measure(unit);
  return `${number(value / size, Math.abs(value / size) >= 100 ? 4 : 3)} ${symbol}`;
}

/** @type {(setup: Setup, point?: Partial<Point>) => string} */
export function readingUnit(setup, point) {
  const { unit, detection } = measureOf(setup, point);
  return `${SYMBOLS[unit] ?? unit} ${SYMBOLS[detection] ?? detection}`.trim();
}

/** @param {{amplitude?: Maybe<number>, phase_deg?: Maybe<number>}} reading */
export const vectorWords = ({ amplitude, phase_deg }) =>
  `${number(amplitude ?? 0, 4)}${phase_deg == null ? "" : ` at ${degrees(phase_deg)}`}`;

/** @param {string} message Add the imperial value to each mass and force in it. */
export const worded = (message) =>
  state.units === "imperial"
    ? message.replace(/(\d+(?:\.\d+)?) (g|N)\b(?!·)/g, (all, value, unit) => `${show(Number(value), unit)} (${all})`)
    : message;

/** @param {string} code */
export const plain = (code) => code.replaceAll("_", " ").replace("non ", "non-");

/** @param {string | number} time */
export const day = (time) => new Date(time).toLocaleDateString(undefined, { dateStyle: "medium" });

/** @param {string | number} time */
export const moment = (time) => new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** @param {string} typed Keypads give full-width, Arabic, Persian and Devanagari digits too. */
const inAscii = (typed) =>
  typed
    .normalize("NFKC")
    .trim()
    .replace(/[٠-٩۰-۹]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/[०-९]/g, (digit) => String(digit.charCodeAt(0) - "०".charCodeAt(0)))
    .replace(/[,٫]/, ".")
    .replace("−", "-");

/** @param {string} typed With a decimal comma or point. What is no number gives NaN. */
export const readNumber = (typed) => (/^[-+]?(\d+\.?\d*|\.\d+)$/.test(inAscii(typed)) ? Number(inAscii(typed)) : NaN);

/** @param {string} typed Whether its comma or point could be a thousands mark, as in 1,500. */
export const mayMarkThousands = (typed) => /^[1-9]\d{0,2}\.\d{3}$/.test(inAscii(typed));
