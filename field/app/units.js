// Metric or imperial on the screen. What is stored and sent is always metric.
import { state } from "./state.js";

const IMPERIAL = { g: ["oz", 28.349523125], mm: ["in", 25.4], kg: ["lb", 0.45359237], km: ["miles", 1.609344], "g·mm": ["oz·in", 720.077887] };
const SYMBOLS = { um: "µm", "m/s2": "m/s²", other: "", rms: "RMS", peak_to_peak: "p-p" };

export const measure = (unit) => (state.units === "imperial" && IMPERIAL[unit]) || [unit, 1];
export const number = (value, digits = 3) => String(Math.abs(value) >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
export const degrees = (angle) => `${(Math.round(angle * 10) / 10) % 360}°`;

export function show(value, unit) {
  const [symbol, size] = measure(unit);
  return `${number(value / size, Math.abs(value / size) >= 100 ? 4 : 3)} ${symbol}`;
}

export const massAt = (weight) => `${show(Math.abs(weight.mass_g), "g")}${weight.mass_g < 0 ? " removed" : ""} at ${degrees(weight.angle_deg)}`;
export const readingUnit = (setup, point = {}) => [point.unit ?? setup.unit, point.detection ?? setup.detection].map((code) => SYMBOLS[code] ?? code).join(" ").trim();

/** Add the imperial value to each mass in a message. */
export const worded = (message) => (state.units === "imperial" ? message.replace(/(\d+(?:\.\d+)?) g\b(?!·)/g, (all, grams) => `${show(+grams, "g")} (${all})`) : message);

/** Read a number with a decimal comma or point. With `whole`, 1,500 could be a thousand and a half, and is refused. */
export function readNumber(text, whole = false) {
  const cleaned = text.trim().replace("−", "-");
  if (!/^[-+]?(\d+[.,]?\d*|[.,]\d+)$/.test(cleaned)) throw new Error("is not a number");
  if (whole && /^[1-9]\d{0,2}[.,]\d{3}$/.test(cleaned)) throw new Error("could be read two ways. Write it with no thousands mark, or with fewer decimals");
  return Number(cleaned.replace(",", "."));
}
