// Takes photos, and shows a job's own and the last visit's.
/** @import {PhotoBundle} from "../types.js" */
/** @import {Content} from "../dom.js" */
/** @import {Job} from "../job/view.js" */
import { get, put } from "../database.js";
import { button, fileButton, h } from "../dom.js";
import { redraw } from "../events.js";
import { newId, queue } from "../outbox.js";
import { ofKind, state } from "../state.js";
import { day, plain } from "../units.js";

const LONGEST_SIDE = 1280;
const QUALITY = 0.8;

/** @type {(file: File) => Promise<string>} A JPEG file, in Base64. */
async function shrink(file) {
  const picture = await createImageBitmap(file).catch(() => {
    throw new Error("The photo was not kept: this file is no picture that the tablet can read.");
  });
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const [width, height] = [picture.width, picture.height].map((side) => Math.max(1, Math.round(side * scale)));
  const canvas = h("canvas", { width, height });
  canvas.getContext("2d")?.drawImage(picture, 0, 0, width, height);
  return canvas.toDataURL("image/jpeg", QUALITY).split(",")[1];
}

/** @param {string} data */
export const blobOf = (data) =>
  new Blob([Uint8Array.from(atob(data), (byte) => byte.charCodeAt(0))], { type: "image/jpeg" });

/** @type {(words: string, keep: (data: string) => unknown) => HTMLElement} */
export const cameraButton = (words, keep) =>
  fileButton(words, { accept: "image/*", capture: "environment" }, async (file) => keep(await shrink(file)));

/** @type {(blob: Blob, caption: string, remove?: () => unknown) => HTMLElement} A tap shows it large. */
export function thumbnail(blob, caption, remove) {
  const src = URL.createObjectURL(blob);
  const image = h("img", { src, alt: caption, onload: () => URL.revokeObjectURL(src) });
  /** @type {HTMLElement} */
  const figure = h(
    "figure",
    {},
    button(image, () => figure.classList.toggle("enlarged"), "bare"),
    h("figcaption", { class: "quiet" }, caption),
    remove && button("Delete", () => confirm("Delete this photo?") && remove()),
  );
  return figure;
}

/** @type {(job: Job, subject: string) => HTMLElement} */
export const photoButton = (job, subject) =>
  cameraButton(`Photo of the ${plain(subject)}`, async (data) => {
    const id = newId();
    await queue(job.id, { kind: "photo", id, job: job.id, subject, data }, { sheet: job.sheet });
    await put("photos", id, blobOf(data));
    redraw();
  });

/** @type {(job: string, photo: string) => Promise<void>} One that seems unsent may have arrived. */
async function deletePhoto(job, photo) {
  const dropping = ofKind(state.items, "photo").filter(({ item }) => item.id === photo);
  await queue(job, { kind: "delete_photo", photo }, { dropping });
  redraw();
}

/** @type {(photos: (PhotoBundle & {job?: string, data?: string})[]) => Promise<Content>} */
async function gallery(photos) {
  const deleted = ofKind(state.items, "delete_photo").filter((entry) => entry.status !== "refused");
  const shown = photos.filter((photo) => !deleted.some(({ item }) => item.photo === photo.id));
  const figures = await Promise.all(
    shown.map(async ({ id, subject, recorded_at, job, data }) => {
      const blob = data ? blobOf(data) : await get("photos", id).catch(() => null);
      const caption = `${plain(subject)}, ${recorded_at ? day(recorded_at) : "this job"}`;
      return blob && thumbnail(blob, caption, job ? () => deletePhoto(job, id) : undefined);
    }),
  );
  return figures.some(Boolean) && h("div", { class: "photos" }, figures);
}

/** @param {string} machine */
export const earlierPhotos = (machine) => gallery(state.machines.get(machine)?.photos ?? []);

/** @type {(job: Job, subjects?: string[]) => Promise<Content>} */
export function ownPhotos(job, subjects) {
  const photos = ofKind(job.entries, "photo").map(({ item }) => item);
  return gallery(photos.filter((photo) => subjects?.includes(photo.subject) ?? true));
}
