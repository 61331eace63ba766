// The work between two starts: each plane's picture, and the same in words.
/** @import {Plane, Weight} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
/** @import {Steps} from "../maths/ledger.js" */
import { get, put } from "../database.js";
import { button, card, h, heading, pair, quiet, row, stack } from "../dom.js";
import { redraw } from "../events.js";
import { pieceWords, puttingWords, takingWords } from "../job/words.js";
import { stepsBetween } from "../maths/ledger.js";
import { rotorPicture } from "../pictures/rotor.js";
import { plain, show } from "../units.js";

export const ROTATIONS = { clockwise: "Clockwise", counterclockwise: "Counterclockwise" };

/** How this technician sees the rotor. A picture is drawn only once the rotation is known. */
class View {
  /**
   * @param {string} key
   * @param {{rotation?: string | null, sides?: Record<string, string>}} kept
   */
  constructor(key, kept) {
    this.key = key;
    this.rotation = kept.rotation;
    this.sides = kept.sides ?? {};
  }

  /** @param {Pick<Job, "id" | "sheet">} job */
  static async of({ id, sheet }) {
    const kept = await get("settings", `view:${id}`).catch(() => null);
    return new View(`view:${id}`, { ...kept, rotation: sheet.rotor?.rotation ?? kept?.rotation });
  }

  /** @param {{rotation?: string, sides?: Record<string, string>}} fields */
  async change(fields) {
    await put("settings", this.key, { rotation: this.rotation, sides: this.sides, ...fields });
    redraw();
  }

  /** @param {Plane} plane */
  sideOf(plane) {
    return this.sides[plane.name] ?? plane.viewed_from ?? "drive_end";
  }

  /** @param {Plane} plane */
  walkRound(plane) {
    const side = this.sideOf(plane) === "drive_end" ? "non_drive_end" : "drive_end";
    return this.change({ sides: { ...this.sides, [plane.name]: side } });
  }

  question() {
    const answers = Object.entries(ROTATIONS).map(([rotation, words]) =>
      button(words, () => this.change({ rotation }), rotation === this.rotation ? "chosen" : undefined),
    );
    return stack(heading("For the picture: seen from the drive end, the rotor turns"), row(answers));
  }
}

/** @type {(plane: Plane, steps: Steps) => HTMLElement} */
function stepList(plane, { stays, comesOff, goesOn }) {
  const line = (/** @type {string} */ style, /** @type {string} */ words) => h("li", { class: style }, words);
  return h(
    "ul",
    { class: "steps" },
    comesOff.map((piece) => line("comes-off", takingWords(plane, piece))),
    goesOn.map((piece) => line(piece.mass_g < 0 ? "goes-on cut" : "goes-on", puttingWords(plane, piece))),
    stays.map((piece) => line("stays", `Stays: ${piece.old ? "the older " : ""}${pieceWords(plane, piece)}`)),
    !comesOff.length && !goesOn.length && h("li", {}, "Nothing changes in this plane."),
  );
}

/** @type {(plane: Plane, steps: Steps, view: View, weightAngles: string) => HTMLElement} */
function planeCard(plane, steps, view, weightAngles) {
  const [{ rotation }, side] = [view, view.sideOf(plane)];
  const radius = plane.radius_mm ? `. The plane's radius is ${show(plane.radius_mm, "mm")}` : "";
  const element = card(
    heading(`Plane ${plane.name}${rotation ? `, seen from the ${plain(side)}` : ""}`),
    rotation && rotorPicture(plane, steps, { rotation, side, weightAngles }),
    stepList(plane, steps),
    quiet(`Angles count ${plain(weightAngles)}${radius}.`),
    rotation && button("I stand at the other end", () => view.walkRound(plane)),
  );
  element.classList.add("plane");
  return element;
}

/** @type {(job: Pick<Job, "id" | "sheet">, from: Weight[], to: Weight[]) => Promise<Content>} */
export async function planeCards(job, from, to) {
  const { sheet } = job;
  const view = await View.of(job);
  const cards = sheet.planes.map((plane) => {
    const [before, after] = [from, to].map((weights) => weights.filter((each) => each.plane === plane.name));
    const steps = stepsBetween({ ...sheet, planes: [plane] }, before, after);
    return planeCard(plane, steps, view, sheet.setup.weight_angles);
  });
  return [!sheet.rotor?.rotation && view.question(), pair(cards)];
}
