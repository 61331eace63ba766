// The customer signs for a closed job.
import { button, go, h, link, quiet, title } from "../dom.js";
import { Form } from "../forms.js";
import { needJob } from "../job/view.js";
import { last } from "../maths/numbers.js";
import { newId, queue } from "../outbox.js";
import { summary } from "../parts/closed.js";
import { ofKind } from "../state.js";

const [WIDTH, HEIGHT] = [900, 300];
const SHORTEST_LINE = 60; // of ink; a touch of the glove is no signature

class Pad {
  constructor() {
    this.canvas = h("canvas", { width: WIDTH, height: HEIGHT, class: "pad", "aria-label": "Sign here" });
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.ink = 0;
    /** @type {[number, number] | null} */
    this.tip = null;
    Object.assign(this.pen, { lineWidth: 4, lineCap: "round", fillStyle: "#fff" });
    this.clear();
    this.canvas.addEventListener("pointerdown", (event) => {
      this.canvas.setPointerCapture(event.pointerId);
      this.tip = this.spotOf(event);
    });
    this.canvas.addEventListener("pointermove", (event) => this.drawTo(this.spotOf(event)));
    this.canvas.addEventListener("lostpointercapture", () => {
      this.tip = null;
    });
  }

  /** @type {(event: PointerEvent) => [number, number]} */
  spotOf({ offsetX, offsetY }) {
    return [(offsetX * WIDTH) / this.canvas.clientWidth, (offsetY * HEIGHT) / this.canvas.clientHeight];
  }

  /** @param {[number, number]} spot */
  drawTo(spot) {
    const { pen, tip } = this;
    if (!tip) return;
    pen.beginPath();
    pen.moveTo(...tip);
    pen.lineTo(...spot);
    pen.stroke();
    this.ink += Math.hypot(spot[0] - tip[0], spot[1] - tip[1]);
    this.tip = spot;
  }

  clear() {
    this.pen.fillRect(0, 0, WIDTH, HEIGHT);
    this.ink = 0;
  }

  /** A PNG file, in Base64. */
  read() {
    if (this.ink < SHORTEST_LINE) throw new Error("Sign in the box, with a finger or a pen.");
    return this.canvas.toDataURL("image/png").split(",")[1];
  }
}

/** @param {string} id */
export function signatureScreen(id) {
  const { sheet, closing, entries, server } = needJob(id);
  if (!closing) throw new Error("The customer signs once the job is closed.");
  const [form, pad] = [new Form(null), new Pad()];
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
    title(`${sheet.machine.tag}, ${sheet.machine.site}`),
    summary(sheet, closing),
    form.element(fields, "Save the signature", sign),
    link(`#job/${id}`, "Back to the job"),
  ];
}
