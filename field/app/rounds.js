// A round as the tablet sees it: the server's state, and on top of it the visits that were made here.
/** @import {LastReading, Stop, Visit} from "./types.js" */
import { last, number } from "./maths/numbers.js";
import { worstLevel } from "./maths/zones.js";
import { ofKind, ours, state } from "./state.js";

const DAY_MS = 86_400_000;
const SHIFT_MS = DAY_MS / 2;
const JUMP = 2; // times the level at the last walk

/** @param {string} id */
export function needRound(id) {
  const round = state.rounds.get(id);
  if (!round) throw new Error("This round is not on the tablet. It may have been deleted.");
  return round;
}

/** @param {string} machine Return the visits that were made to it here, without those that were corrected. */
function visitsTo(machine) {
  const all = ofKind(state.items, "visit").filter((entry) => ours(entry) && entry.item.visit.machine === machine);
  return all.filter(({ item }) => !all.some((other) => other.item.visit.replaces === item.visit.id));
}

/** @type {(round: string, machine: string) => ReturnType<typeof visitsTo>[0] | undefined} */
export const latestVisit = (round, machine) => last(visitsTo(machine).filter((entry) => entry.job === round));

/** @type {typeof latestVisit} The visit that opening a stop again corrects: this shift's, or a refused one. */
export function currentVisit(round, machine) {
  const entry = latestVisit(round, machine);
  const recent = entry && Date.now() - Date.parse(entry.item.visit.visited_at) < SHIFT_MS;
  return recent || entry?.status === "refused" ? entry : undefined;
}

/** @type {(round: string, stop: Stop) => number} When it was last visited, in ms; 0 if never. */
export function visitedAt(round, stop) {
  const times = [stop.visited_at, latestVisit(round, stop.machine)?.item.visit.visited_at];
  return Math.max(...times.map((time) => (time ? Date.parse(time) : 0)));
}

/** @type {(round: string, stop: Stop) => boolean} A stop counts for this walk until half the interval has gone. */
export const isDone = (round, stop) =>
  Date.now() - visitedAt(round, stop) < Math.max(SHIFT_MS, (needRound(round).interval_days * DAY_MS) / 2);

/** @type {(round: string, after?: string) => Stop | undefined} Onwards first, and then what was passed over. */
export function nextStop(round, after) {
  const stops = needRound(round).stops.filter((stop) => state.machines.has(stop.machine));
  const place = stops.findIndex((stop) => stop.machine === after);
  const open = (/** @type {Stop} */ stop) => !isDone(round, stop);
  const notToday = (/** @type {Stop} */ stop) => Date.now() - visitedAt(round, stop) > SHIFT_MS;
  // Where nothing is due, someone is walking the round early.
  const onwards = stops.slice(place + 1).find(after && !stops.some(open) ? notToday : open);
  return onwards ?? stops.find(open);
}

/** @param {string} id */
export function progressWords(id) {
  const { stops } = needRound(id);
  return `${stops.filter((stop) => isDone(id, stop)).length} of ${stops.length} done`;
}

/** @param {string} id */
export function dueWords(id) {
  const { stops, due_on: due } = needRound(id);
  if (!due || stops.every((stop) => isDone(id, stop))) return "";
  const late = Math.floor((Date.now() - new Date(`${due}T00:00`).getTime()) / DAY_MS);
  if (late > 0) return `${late} ${late === 1 ? "day" : "days"} overdue`;
  return late ? `due ${due}` : "due today";
}

/** @type {(stop: Stop, before: string | undefined) => LastReading | undefined} The latest, or the one before a time. */
export function lastReading(stop, before) {
  const own = visitsTo(stop.machine).map(({ item: { visit } }) => ({
    measured_at: visit.visited_at,
    setup: visit.setup,
    rpm: visit.rpm,
    readings: visit.readings,
  }));
  const time = (/** @type {LastReading} */ each) => Date.parse(each.measured_at);
  const known = [...own, ...(stop.last ? [stop.last] : [])].filter((each) => each.readings.length);
  const earlier = known.filter((each) => !before || time(each) < Date.parse(before));
  return last(earlier.sort((one, other) => time(one) - time(other)));
}

/** @param {string} machine */
export function serviceSpeed(machine) {
  const speeds = new Set(state.machines.get(machine)?.rotors.map((each) => each.rotor.service_rpm));
  return speeds.size === 1 ? [...speeds][0] : null;
}

/** @type {(machine: string, reading: Partial<LastReading>) => ReturnType<typeof worstLevel>} */
export function levelOf(machine, { setup, rpm, readings = [] }) {
  const found = state.machines.get(machine);
  const severity = found?.boundaries_mm_s ? { boundaries_mm_s: found.boundaries_mm_s } : found?.severity;
  const used = found?.setups.find((each) => each.id === setup)?.setup;
  return worstLevel(readings, { setup: used, severity }, rpm ?? serviceSpeed(machine));
}

/** @param {ReturnType<typeof worstLevel>} level */
export const isHigh = (level) => level !== null && level.zone >= "C";

/** @param {Visit} visit Return why the rotor should be looked at first, if its level has jumped since the last walk. */
export function jumpWords(visit) {
  const { stops, interval_days: days } = needRound(visit.round);
  const stop = stops.find((each) => each.machine === visit.machine);
  const earlier = stop && lastReading(stop, visit.visited_at);
  if (!earlier || Date.parse(visit.visited_at) - Date.parse(earlier.measured_at) > 2 * days * DAY_MS) return undefined;
  const [before, now] = [earlier, visit].map((each) => levelOf(visit.machine, each)?.velocity);
  if (!before || !now || now < JUMP * before) return undefined;
  return (
    `The vibration jumped from ${number(before)} to ${number(now)} mm/s, as when a weight is lost or deposit is ` +
    "shed. Look at the rotor before balancing it."
  );
}
