// Fills in what a kind of machine proposes. What someone has changed stays.
const kind = /** @type {HTMLSelectElement} */ (document.querySelector("select[name=kind]"));
const remark = document.createElement("p");
remark.className = "b-quiet";
kind.closest(".group")?.append(remark);

/** @type {Record<string, string | undefined>} */
let proposed = { ...kind.selectedOptions[0]?.dataset };

kind.addEventListener("change", () => {
  const now = { ...kind.selectedOptions[0].dataset };
  for (const name of ["grade", "plane_names", "point_names"]) {
    const field = /** @type {HTMLInputElement} */ (kind.form?.elements.namedItem(name));
    if (!field.value || field.value === proposed[name]) field.value = now[name] ?? "";
  }
  remark.textContent = now.remark ?? "";
  proposed = now;
});
