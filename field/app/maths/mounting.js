// Makes a weight from the pieces that a plane can take, in the places that are free.
/** @import {Complex, MassAt, Maybe, Plane, Weight} from "../types.js" */
import { abs, angle, scale, total, vector } from "./complex.js";
import { REMOVAL, stays } from "./ledger.js";
import { between, dusted, least, nearest, upTo, wrap } from "./numbers.js";
import { DRILL_PITCH, holeAngles, planDrilling, spread, stepped } from "./placing.js";
import { fromStock } from "./stock.js";

const ANYWHERE_DEG = 5; // between the places tried for stock weights on a plane that has no holes

/** @typedef {{slack: number, step: number}} Precision How near pieces must come, and how finely they are weighed. */

/**
 * A weight may be missed by a quarter of what the job allows, or by 4 %, whichever is more.
 * @type {(grams: number, allowed: number) => Precision}
 */
export function closeEnough(grams, allowed) {
  const finest = Math.max(grams / 100, Math.min(grams, allowed) / 40, 1e-9);
  return { slack: Math.max(allowed / 4, 0.04 * grams), step: Number(`1e${Math.floor(Math.log10(finest) + 1e-9)}`) };
}

/** One plane of a job. Weights are grams at the plane's radius, in the setup's own convention. */
export class Mounting {
  /**
   * @param {Plane} plane
   * @param {Maybe<number>} radius
   * @param {Weight[]} ledger
   */
  constructor(plane, radius, ledger) {
    this.plane = plane;
    this.radius = radius;
    this.ledger = this.among(ledger);
    this.holes = holeAngles(plane);
    this.removes = REMOVAL.includes(plane.fixing ?? "");
    this.isRing = plane.fixing === "ring" && this.holes.length > 0;
    this.cap = plane.max_mass_g ?? Infinity;
    this.mostPiece = plane.max_piece_g ?? Infinity;
  }

  get stock() {
    return this.removes || this.isRing ? [] : (this.plane.stock_g ?? []).filter((each) => each <= this.mostPiece);
  }

  /** @param {Weight[]} weights */
  among(weights) {
    return weights.filter((each) => each.plane === this.plane.name);
  }

  /** @param {Weight[]} weights */
  net(weights) {
    const lever = (/** @type {Weight} */ each) => (each.radius_mm && this.radius ? each.radius_mm / this.radius : 1);
    return total(weights.map((each) => vector(each.mass_g * lever(each), each.angle_deg)));
  }

  /** @param {Weight[]} pieces Return the older pieces that advice may take off, knowing what that does. */
  loose(pieces) {
    return pieces.filter((each) => !stays(each) && (this.radius || !each.radius_mm));
  }

  /** @param {Weight} weight Whether it is removed material, which cannot be put back. */
  isGone(weight) {
    return weight.mass_g < 0 && !this.isRing;
  }

  /** @param {Weight[]} pieces Return what they leave of the cap. */
  roomBeside(pieces) {
    const counting = pieces.filter((each) => !this.isGone(each) || REMOVAL.includes(this.plane.fixing ?? ""));
    return counting.reduce((room, each) => room - abs(this.net([each])), this.cap);
  }

  /** @param {Weight[]} there */
  freeHoles(there) {
    // Grinding leaves its place free for more, and a piece recorded to the nearest degree still fills its hole.
    const filled = there.filter((each) => !this.isGone(each) || this.plane.fixing === "drill");
    const reach = Math.min(2, 90 / this.holes.length);
    const full = [...(this.plane.blocked_deg ?? []), ...filled.map((each) => each.angle_deg)].flatMap((place) => {
      const hole = least(this.holes, (each) => between(each, place));
      return between(hole, place) <= reach ? [hole] : [];
    });
    return this.holes.filter((hole) => !full.includes(hole));
  }

  /**
   * Return the fewest and lightest pieces that come close enough to a weight, or else come near it.
   * @param {Complex} grams
   * @param {Weight[]} there
   * @param {Precision} precision
   * @param {number} cap
   * @returns {MassAt[]}
   */
  make(grams, there, { slack, step }, cap) {
    const sign = this.removes ? -1 : 1;
    const wanted = scale(grams, sign);
    if (abs(wanted) <= slack) return [];
    if (this.isRing) {
      const most = Math.min(this.plane.ring?.most_g ?? 5, this.mostPiece);
      const ring = { step: this.plane.ring?.step_g ?? 0.1, most };
      return stepped(wanted, this.freeHoles(there), ring, slack);
    }
    if (this.stock.length) return fromStock(wanted, this.places(wanted, there), this.stock, slack, cap);
    const pieces =
      this.holes.length || (this.removes && this.plane.drill)
        ? spread(wanted, this.places(wanted, there), this.mostPiece, slack)
        : [{ mass_g: abs(wanted), angle_deg: wrap(nearest(angle(wanted))) }];
    return pieces
      .map((each) => ({ ...each, mass_g: sign * Math.min(dusted(nearest(each.mass_g / step) * step), this.mostPiece) }))
      .filter((each) => each.mass_g);
  }

  /**
   * Return a piece as a run records it.
   * @param {MassAt} piece
   * @returns {Weight}
   */
  weight({ mass_g, angle_deg }) {
    const radius = !this.plane.radius_mm && this.radius ? { radius_mm: this.radius } : {};
    return { plane: this.plane.name, mass_g, angle_deg, ...radius };
  }

  /** @param {Weight} piece Return the weight by which a run says that this older piece is off. */
  undoing({ mass_g, angle_deg, radius_mm }) {
    const radius = radius_mm && radius_mm !== this.radius ? { radius_mm } : {};
    return { ...this.weight({ mass_g: -mass_g, angle_deg }), ...radius };
  }

  /**
   * Return the free holes or, on a plane without any, the angles at which there is room.
   * @param {Complex} wanted
   * @param {Weight[]} there
   */
  places(wanted, there) {
    if (this.holes.length) return this.freeHoles(there);
    const start = nearest(angle(wanted));
    if (!this.removes) return upTo(360 / ANYWHERE_DEG).map((step) => wrap(start + ANYWHERE_DEG * step));
    const own = this.drilledArc(abs(wanted));
    const drilled = there
      .filter((each) => this.isGone(each))
      .map((each) => ({ centre: each.angle_deg, clear: (own + this.drilledArc(-each.mass_g)) / 2 }));
    return upTo(360).filter((place) => drilled.every(({ centre, clear }) => between(place, centre) >= clear));
  }

  /** @param {number} grams Return the angle that the holes for this mass take up. */
  drilledArc(grams) {
    const { drill } = this.plane;
    if (!drill || !this.radius) return 0;
    const pitch = (((DRILL_PITCH * drill.diameter_mm) / this.radius) * 180) / Math.PI;
    return (planDrilling(grams, drill, this.radius)?.spread_deg ?? 0) + pitch;
  }
}
