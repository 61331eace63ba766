// Makes a weight from the masses at hand, one to a hole, by the search of balancing/stock.py.
// Work is counted as it is there, so that both stop at the same place and give the same pieces.
/** @import {Complex, MassAt} from "../types.js" */
import { abs, minus, ONE, scale, total, vector } from "./complex.js";
import { compare, dusted, least, sum, upTo } from "./numbers.js";

const OPPOSING = 1.5; // pieces that weigh more than this times their weight pull too much against each other
const MISS_WEIGHS = 2;
const MOST_SETS = 100_000;
const MOST_WORK = 400_000;
const LEAST_WORK = 20_000;
const DUST = 1e-9;

/**
 * @typedef {{hole: number, mass: number}} Pick Indexes.
 * @typedef {{miss: number, burden: number, picks: Pick[]}} Choice
 * @typedef {{left: Complex, gross: number, hole: number, mass?: number, parent?: Partial}} Partial A set being built.
 */

/** @type {Choice} */
const NOTHING = { miss: 1, burden: Infinity, picks: [] };

/** @type {(set: Partial) => Pick[]} */
const picksOf = ({ parent, hole, mass = 0 }) => (parent ? [...picksOf(parent), { hole, mass }] : []);

/** The weight is 1, and the holes nearest to it come first. */
class Search {
  /**
   * @param {Complex[]} directions
   * @param {number[]} masses
   * @param {{cap: number, slack: number, heaviest: number}} bounds
   */
  constructor(directions, masses, { cap, slack, heaviest }) {
    this.masses = masses;
    this.cap = cap * (1 + DUST);
    this.slack = slack;
    this.heaviest = heaviest;
    this.options = directions.map((direction) => masses.map((mass) => scale(direction, mass)));
    // How far one piece in each of the first so many holes goes towards the weight.
    this.reach = [0];
    for (const [hole, options] of this.options.entries()) {
      this.reach.push(this.reach[hole] + Math.max(...options.map(([along]) => along)));
    }
    this.best = NOTHING;
    this.work = 0;
  }

  get bound() {
    return Math.max(this.best.miss, this.slack);
  }

  /** @param {number} most Pieces. */
  run(most) {
    const useful = this.options.filter(([lightest]) => lightest[0] > DUST).length;
    const needed = this.reach.slice(0, useful + 1).filter((each) => each < 1 - this.slack).length;
    const fewest = Math.max(1, Math.min(useful, most, needed));
    const rising = upTo(Math.min(this.options.length, most) + 1).slice(Math.max(1, fewest - 1));
    const tried = [this.best];
    let [free, spare] = [12, 4];
    for (const count of [
      ...rising,
      ...upTo(fewest - 1)
        .slice(1)
        .reverse(),
    ]) {
      spare -= Number(this.work > MOST_WORK);
      if (spare < 0 || this.best.miss <= this.slack) break;
      this.complete(this.filled(count - 1), 1);
      while (!this.complete(this.filled(count - Math.min(free, count)), Math.min(free, count))) {
        free = Math.min(free, count) - 1;
      }
      tried.push(this.best);
    }
    if (this.best.miss <= this.slack) return this.best;
    const near = tried.filter((each) => each.miss <= this.best.miss + this.slack / 2);
    return least(near, (each) => each.picks.length);
  }

  /** @param {number} count Fill the nearest holes, each with the mass that best closes the gap. */
  filled(count) {
    let left = ONE;
    return upTo(count).map((hole) => {
      const mass = least(upTo(this.masses.length), (each) => abs(minus(left, this.options[hole][each])));
      left = minus(left, this.options[hole][mass]);
      return { hole, mass };
    });
  }

  /**
   * Search for the best so many more pieces. Return false if that would take too many sets.
   * @param {Pick[]} filled
   * @param {number} count
   */
  complete(filled, count) {
    const left = minus(ONE, total(filled.map(({ hole, mass }) => this.options[hole][mass])));
    /** @type {Partial[] | null} */
    let sets = [{ left, gross: sum(filled.map(({ mass }) => this.masses[mass])), hole: filled.length - 1 }];
    this.work += LEAST_WORK;
    for (let remaining = count - 1; sets && remaining > 0; remaining--) sets = this.grown(sets, remaining);
    if (sets) this.finish(sets, filled);
    return sets !== null;
  }

  /**
   * Give each set one more piece, wherever the remaining ones can still bring it near enough.
   * @param {Partial[]} sets
   * @param {number} remaining
   */
  grown(sets, remaining) {
    const { masses, reach, bound } = this;
    const onward = upTo(this.options.length - remaining).map((hole) => reach[hole + remaining + 1] - reach[hole]);
    const ends = sets.map(({ left }) => onward.filter((each) => -each < bound - left[0] + DUST).length);
    const work = masses.length * sum(sets.map((set, index) => Math.max(ends[index] - set.hole - 1, 0)));
    if (work > (this.work <= MOST_WORK ? MOST_SETS : LEAST_WORK)) return null;
    this.work += work;
    /** @type {Partial[]} */
    const grown = [];
    for (const [index, parent] of sets.entries()) {
      for (let hole = parent.hole + 1; hole < ends[index]; hole++) {
        const ahead = reach[hole + 1 + remaining] - reach[hole + 1];
        for (const [mass, option] of this.options[hole].entries()) {
          const [left, gross] = [minus(parent.left, option), parent.gross + masses[mass]];
          const near = left[0] - ahead < bound && abs(left) - remaining * masses[masses.length - 1] < bound;
          if (near && gross < this.heaviest) grown.push({ left, gross, hole, mass, parent });
        }
      }
    }
    return grown;
  }

  /**
   * Give the sets their last piece, the likeliest first, and keep the best.
   * @param {Partial[]} sets
   * @param {Pick[]} filled
   */
  finish(sets, filled) {
    const { masses, bound } = this;
    const floor = (/** @type {Partial} */ set) => dusted(set.gross + abs(set.left));
    const near = sets
      .filter(({ left }) => masses.some((mass) => Math.abs(abs(left) - mass) < bound))
      .map((set) => ({ set, floor: floor(set) }))
      .sort((one, other) => one.floor - other.floor);
    const options = this.options.length * masses.length;
    const size = Math.max(1, Math.floor(LEAST_WORK / options));
    for (let start = 0; start < near.length; start += size) {
      if (near[start].floor >= this.best.burden || (start && this.work > MOST_WORK)) break;
      const batch = near.slice(start, start + size).map(({ set }) => set);
      this.work += batch.length * options;
      const found = this.bestEnding(batch);
      if (compare([found.burden, found.miss + DUST], [this.best.burden, this.best.miss]) < 0) {
        this.best = { ...found, picks: [...filled, ...found.picks] };
      }
    }
  }

  /**
   * @param {Partial[]} sets
   * @returns {Choice}
   */
  bestEnding(sets) {
    let best = { ...NOTHING, miss: Infinity };
    for (const set of sets) {
      for (let hole = set.hole + 1; hole < this.options.length; hole++) {
        for (const [mass, option] of this.options[hole].entries()) {
          const [end, gross] = [minus(set.left, option), set.gross + this.masses[mass]];
          const miss = abs(end);
          if (miss > Math.max(this.slack, best.miss) || abs(minus(ONE, end)) > this.cap) continue;
          const burden = miss <= this.slack ? dusted(gross + MISS_WEIGHS * miss) : Infinity;
          const better = best.burden < Infinity || burden < Infinity ? burden < best.burden : dusted(miss) < best.miss;
          if (better && gross <= this.heaviest) {
            best = { miss: dusted(miss), burden, picks: [...picksOf(set), { hole, mass }] };
          }
        }
      }
    }
    return best;
  }
}

/**
 * Return the fewest pieces that come within `slack` of the weight, and of those the lightest.
 * Failing that, return the fewest that come about as near as any. Their resultant stays within the cap.
 * @type {(weight: Complex, holes: number[], stock: number[], slack: number, cap: number) => MassAt[]}
 */
export function fromStock(weight, holes, stock, slack, cap) {
  const size = abs(weight);
  if (!size || !holes.length) return [];
  const masses = [...new Set(stock)].sort((one, other) => one - other);
  const heading = (Math.atan2(weight[1], weight[0]) * 180) / Math.PI;
  const places = holes
    .map((hole) => ({ hole, direction: vector(1, hole - heading) }))
    .sort((one, other) => Number(other.direction[0].toFixed(12)) - Number(one.direction[0].toFixed(12)));

  /** @type {(count: number, pieces: number, heaviest: number) => Choice} */
  function search(count, pieces, heaviest) {
    const directions = places.slice(0, count).map((each) => each.direction);
    const shares = masses.map((each) => each / size);
    return new Search(directions, shares, { cap: cap / size, slack: slack / size, heaviest }).run(pieces);
  }

  const along = places.filter((each) => each.direction[0] > DUST).length;
  let choice = along ? search(along, along, OPPOSING) : NOTHING;
  if (choice.miss > (2 * slack) / size) {
    const pieces = Math.max(choice.picks.length, Math.ceil((2 * size) / masses[masses.length - 1])) + 1;
    const opposed = search(holes.length, pieces, Infinity);
    if (opposed.miss <= choice.miss / 2) choice = opposed;
  }
  return choice.picks
    .map(({ hole, mass }) => ({ mass_g: masses[mass], angle_deg: places[hole].hole }))
    .sort((one, other) => one.angle_deg - other.angle_deg);
}
