// Takes a job's photos, and shows them and the last visit's.
import { get, put } from "./database.js";
import { h, plain } from "./dom.js";
import { announce, newId, queue, state } from "./state.js";

const LONGEST_SIDE = 1280;

async function shrink(file) {
  const picture = await createImageBitmap(file);
  const scale = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
  const canvas = h("canvas", { width: Math.round(picture.width * scale), height: Math.round(picture.height * scale) });
  canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
  return [await new Promise((resolve) => canvas.toBlob(resolve, "image/jpeg", 0.8)), canvas.toDataURL("image/jpeg", 0.8).split(",")[1]];
}

export function photoButton(job, subject) {
  async function onchange({ target }) {
    try {
      const [blob, data] = await shrink(target.files[0]), id = newId();
      await put("photos", id, blob);
      await queue(job.id, { kind: "photo", id, job: job.id, subject, data }, { sheet: job.sheet });
      announce("redraw");
    } catch (error) {
      alert(`The photo was not kept: ${error.message}`);
    }
  }
  return h("label", { class: "button" }, `Photo of the ${plain(subject)}`, h("input", { type: "file", accept: "image/*", capture: "environment", onchange }));
}

export async function photosOf(job, subjects) {
  const own = job.entries.map((entry) => entry.item).filter((item) => item.kind === "photo");
  const earlier = (state.machines.get(job.machine)?.photos ?? []).filter((photo) => !own.some((item) => item.id === photo.id));
  const figures = await Promise.all([...earlier, ...own].filter((photo) => subjects.includes(photo.subject)).map(async (photo) => {
    const blob = await get("photos", photo.id), words = `${plain(photo.subject)}, ${photo.recorded_at?.slice(0, 10) ?? "this job"}`;
    const onload = ({ target }) => URL.revokeObjectURL(target.src);
    return blob && h("figure", {}, h("img", { src: URL.createObjectURL(blob), alt: words, onload }), h("figcaption", { class: "quiet" }, words));
  }));
  return h("div", { class: "pair" }, figures);
}
