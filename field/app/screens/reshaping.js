// Makes the same correction from other pieces: fewer, in other places, or at another radius.
/** @import {Maybe, Plane, Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
import { button, card, folded, go, heading, link, quiet, row, text, title } from "../dom.js";
import { Form } from "../forms.js";
import { setPlan, weightsOf } from "../job/plan.js";
import { lastWeights } from "../job/view.js";
import { isCut, pieceWords } from "../job/words.js";
import { abs, angle, scale, vector } from "../maths/complex.js";
import { stepsBetween, without } from "../maths/ledger.js";
import { between, wrap } from "../maths/numbers.js";
import { combine, holeNumber, splitAt } from "../maths/placing.js";
import { Problem } from "../maths/problem.js";
import { isWithin } from "../number_field.js";
import { placeField } from "../parts/place_field.js";
import { state } from "../state.js";
import { degrees, show } from "../units.js";
import { withPlan } from "./fitting.js";

const WIDEST_SPLIT_DEG = 150; // further apart, two heavy pieces mostly cancel each other

/** @param {Weight} piece As finely as anyone weighs and places it. */
const rounded = (piece) => ({
  ...piece,
  mass_g: Number(piece.mass_g.toPrecision(3)),
  angle_deg: wrap(Number(piece.angle_deg.toFixed(1))),
});

/** The pieces that are to go on in one plane, all of one sign, and the tools that replace them. */
class Tools {
  /**
   * @param {Plane} plane
   * @param {Maybe<number>} radius
   * @param {Weight[]} pieces
   * @param {(made: Weight[]) => Promise<void>} keep
   */
  constructor(plane, radius, pieces, keep) {
    this.plane = plane;
    this.radius = pieces[0].radius_mm ?? radius;
    this.pieces = pieces;
    this.keep = keep;
    this.sign = Math.sign(pieces[0].mass_g);
    const lever = (/** @type {Weight} */ each) => (each.radius_mm ?? radius ?? 1) / (this.radius ?? 1);
    this.total = scale(combine(pieces.map((each) => ({ ...each, mass_g: each.mass_g * lever(each) }))), this.sign);
  }

  /** @type {(grams: number, degrees: number) => Weight} */
  piece(grams, degrees) {
    return rounded({ ...this.pieces[0], mass_g: this.sign * grams, angle_deg: degrees });
  }

  /** @param {Weight[]} made */
  use(made) {
    const [cap, mass] = [this.plane.max_mass_g, made.reduce((all, each) => all + Math.abs(each.mass_g), 0)];
    if (cap && mass > cap) throw new Error(`That takes ${show(mass, "g")}, and the plane's cap is ${show(cap, "g")}.`);
    return this.keep(made);
  }

  combining() {
    const one = this.piece(abs(this.total), angle(this.total));
    const between = Boolean(this.plane.holes) && !holeNumber(this.plane, one.angle_deg);
    return [
      button(`Combine into ${pieceWords(this.plane, one)}`, () => this.use([one])),
      between && quiet("That lies between two holes."),
    ];
  }

  splitting() {
    const form = new Form(null);
    const places = [0, 1].map((key) => placeField(form, key, this.plane, null));
    const split = () => {
      const [first, second] = places.map((place) => place.read());
      const pieces = splitAt(vector(abs(this.total), angle(this.total)), first, second);
      const gap = between(first, second);
      if (!gap || gap > WIDEST_SPLIT_DEG || pieces.some((each) => each.mass_g < -1e-6 * abs(this.total))) {
        const [where, widest] = [angle(this.total), WIDEST_SPLIT_DEG].map(degrees);
        throw new Error(`Choose one place on each side of ${where}, at most ${widest} apart.`);
      }
      const weighable = pieces.filter((each) => each.mass_g > 1e-3 * abs(this.total));
      return this.use(weighable.map((each) => ({ ...this.piece(each.mass_g, 0), angle_deg: each.angle_deg })));
    };
    const fields = [
      text(`The weight belongs at ${degrees(angle(this.total))}.`),
      row(places.map((each) => each.fields)),
    ];
    return folded(`Split onto two places in ${this.plane.name}`, form.element(fields, "Split", split, ""));
  }

  /** @param {number} radius */
  moving(radius) {
    const form = new Form(null);
    const field = form.number("radius", "New radius", {
      unit: "mm",
      least: 0.1,
      most: 1e5,
      thousands: state.units === "metric",
      doubt: (typed) => !isWithin(typed, radius, 2) && `That is far from ${show(radius, "mm")}.`,
    });
    const move = () => {
      const radius_mm = form.read("radius");
      form.insist();
      const massAt = (/** @type {Weight} */ each) => (each.mass_g * (each.radius_mm ?? radius)) / radius_mm;
      return this.use(this.pieces.map((each) => ({ ...each, mass_g: Number(massAt(each).toPrecision(3)), radius_mm })));
    };
    return folded(`Change the radius in ${this.plane.name}`, form.element(field, "Change the radius", move, ""));
  }

  /** @returns {Content} */
  get element() {
    const { plane, pieces, radius } = this;
    return card(
      heading(`Plane ${plane.name}`),
      pieces.map((piece) => text(pieceWords(plane, piece))),
      pieces.length > 1 && this.combining(),
      this.splitting(),
      radius
        ? this.moving(plane.radius_mm ?? radius)
        : quiet("The plane's radius is unknown, so it cannot be changed."),
    );
  }
}

/** @param {string} id */
export const reshapeScreen = (id) =>
  withPlan(id, async (job, plan) => {
    const [{ sheet }, weights] = [job, weightsOf(plan)];
    const { goesOn } = stepsBetween(sheet, plan.from ?? lastWeights(sheet), weights);
    const { radii } = new Problem(sheet);
    const cards = sheet.planes.map((plane, index) => {
      const own = goesOn.filter((each) => each.plane === plane.name && !each.old);
      const pieces = own.filter((each) => isCut(plane, each) === isCut(plane, own[0]));
      /** @param {Weight[]} made */
      async function keep(made) {
        await setPlan(job, { ...plan, chosen: [...without(weights, pieces), ...made], started: false });
        go(`fit/${id}`);
      }
      return pieces.length > 0 && plane.fixing !== "ring" && new Tools(plane, radii[index], pieces, keep).element;
    });
    return [title("The same correction, from other pieces"), cards, link(`#fit/${id}`, "Back")];
  });
