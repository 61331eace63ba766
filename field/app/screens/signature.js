// The customer signs for a closed job.
import { button, go, h, link, quiet, title } from "../dom.js";
import { Form } from "../forms.js";
import { needJob } from "../job/view.js";
import { machineWords } from "../job/words.js";
import { last, sum } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { summary } from "../parts/closed.js";
import { ofKind } from "../state.js";

const [WIDTH, HEIGHT] = [900, 300];
const SHORTEST_LINE = 60; // of ink; a touch of the glove is no signature

/** @typedef {[number, number]} Spot */

class Pad {
  /** @param {Form} form Its draft keeps the lines. */
  constructor(form) {
    this.form = form;
    /** @type {[Spot, Spot][]} */
    this.lines = form.draft.lines ?? [];
    form.draft.lines = this.lines;
    this.canvas = h("canvas", { width: WIDTH, height: HEIGHT, class: "pad", "aria-label": "Sign here" });
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    /** @type {Spot | null} */
    this.tip = null;
    Object.assign(this.pen, { lineWidth: 4, lineCap: "round", fillStyle: "#fff" });
    this.pen.fillRect(0, 0, WIDTH, HEIGHT);
    for (const line of this.lines) this.draw(...line);
    this.canvas.addEventListener("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.tip = this.spotOf(event);
    });
    this.canvas.addEventListener("pointermove", (event) => this.drawTo(this.spotOf(event)));
    this.canvas.addEventListener("lostpointercapture", () => {
      this.tip = null;
      form.save();
    });
  }

  /** @type {(event: PointerEvent) => Spot} */
  spotOf({ offsetX, offsetY }) {
    return [(offsetX * WIDTH) / this.canvas.clientWidth, (offsetY * HEIGHT) / this.canvas.clientHeight];
  }

  /** @type {(from: Spot, to: Spot) => void} */
  draw(from, to) {
    this.pen.beginPath();
    this.pen.moveTo(...from);
    this.pen.lineTo(...to);
    this.pen.stroke();
  }

  /** @param {Spot} spot */
  drawTo(spot) {
    if (!this.tip) return;
    this.draw(this.tip, spot);
    this.lines.push([this.tip, spot]);
    this.tip = spot;
  }

  clear() {
    this.pen.fillRect(0, 0, WIDTH, HEIGHT);
    this.lines.length = 0;
    return this.form.save();
  }

  /** A PNG file, in Base64. */
  read() {
    const ink = sum(this.lines.map(([from, to]) => Math.hypot(to[0] - from[0], to[1] - from[1])));
    if (ink < SHORTEST_LINE) throw new Error("Sign in the box, with a finger or a pen.");
    return this.canvas.toDataURL("image/png").split(",")[1];
  }
}

/** @param {string} id */
export async function signatureScreen(id) {
  const { sheet, closing, entries, server } = needJob(id);
  if (!closing) throw new Error("The customer signs once the job is closed.");
  // A signature that was begun is for these weights only.
  const form = await Form.open(`sign/${id}`, { basis: JSON.stringify(closing.weights_left_on) });
  const pad = new Pad(form);
  const own = server?.closing ? undefined : last(ofKind(entries, "close"))?.item.id;
  async function sign() {
    const signed = { name: form.need("name"), data: pad.read(), signed_at: new Date().toISOString() };
    await queue(id, { kind: "signature", id: newId(), job: id, closing: own, ...signed }, { form, sheet });
    go(`job/${id}`);
  }
  const fields = [
    form.text("name", "The customer's name", { maxlength: 100 }),
    quiet("Sign in the box. The signature goes on the job's report."),
    pad.canvas,
    button("Clear the box", () => pad.clear()),
  ];
  return [
    title(machineWords(sheet)),
    summary(sheet, closing),
    form.element(fields, "Save the signature", sign),
    link(`#job/${id}`, "Back to the job"),
  ];
}
