// Asks for a place on a plane: by hole or blade number where it has any, or else by angle.
/** @import {Maybe, Plane} from "../types.js" */
/** @import {Form} from "../forms.js" */
import { h } from "../dom.js";
import { wrap } from "../maths/numbers.js";
import { holeAngles, holeNumber } from "../maths/placing.js";
import { ANGLE } from "../number_field.js";
import { degrees } from "../units.js";

const BY_ANGLE = "by angle";

/**
 * @param {Form} form
 * @param {string | number} key Tells its fields from those of the form's other places.
 * @param {Plane} plane
 * @param {Maybe<number>} angle
 */
export function placeField(form, key, plane, angle) {
  const [hole, typed, holes] = [`hole${key}`, `angle${key}`, holeAngles(plane)];
  const first = angle == null ? 0 : holeNumber(plane, angle);
  form.draft[hole] ??= angle == null || first ? `#${first}` : BY_ANGLE;
  const options = {
    "#0": "",
    ...Object.fromEntries(holes.map((each, index) => [`#${index + 1}`, `${index + 1} (${degrees(each)})`])),
    [BY_ANGLE]: "Another angle",
  };
  const select = holes.length > 0 && form.select(hole, "Hole or blade", options);
  const field = h("div", {}, form.number(typed, "Angle", { ...ANGLE, value: angle }));
  const byAngle = () => !holes.length || form.draft[hole] === BY_ANGLE;
  const showField = () => field.toggleAttribute("hidden", !byAngle());
  if (select) select.addEventListener("input", showField);
  showField();

  function read() {
    if (byAngle()) return wrap(form.read(typed));
    const chosen = Number(form.draft[hole].slice(1)) || form.refuse(hole, "this needs an answer");
    return chosen === first && angle != null ? angle : holes[chosen - 1];
  }
  return { fields: [select, field], read };
}
