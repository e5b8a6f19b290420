// The form's fields: what each holds, its unit, and the notes beside it.

export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const chosenUnits = new Map(); // by key. The file holds no unit for a field that is empty

export function changeOf(field) {
  const controls = all("[name]", field).filter((each) => each.type !== "checkbox" || each.checked);
  const unit = field.querySelector(".unit")?.value ?? "";
  if (unit) chosenUnits.set(field.dataset.key, unit);
  return {
    action: "put",
    place: JSON.parse(field.dataset.place),
    typed: controls.map((each) => each.value),
    unit,
    shape: JSON.parse(field.dataset.shape),
    row: cellsOf(field.closest(".row")).map((cell) => JSON.parse(cell.dataset.place).at(-1)),
  };
}

const cellsOf = (row) => (row ? all(".cell", row) : []);
export const unitsOf = (row) => cellsOf(row).map((cell) => cell.querySelector(".unit")?.value ?? "");

// Rows are about to change their numbers.
export function forgetUnits(list) {
  for (const key of chosenUnits.keys()) if (key.startsWith(`${list}[`)) chosenUnits.delete(key);
}

// An empty field keeps the unit that was chosen for it, or takes the one above.
export function restoreUnits() {
  for (const menu of all(".unit")) {
    const field = menu.closest("[data-place]");
    if (all("input", field).some((input) => input.value)) continue;
    const row = field.closest(".row");
    const above = row?.previousElementSibling.matches(".row") ? unitsOf(row.previousElementSibling) : [];
    const unit = chosenUnits.get(field.dataset.key) ?? above[cellsOf(row).indexOf(field)];
    if (!unit) continue;
    if (![...menu.options].some((option) => option.value === unit)) menu.add(new Option(unit, unit));
    menu.value = unit;
  }
}

// In a form that has been drawn anew. The answer lacks any keystrokes that are still unsent.
export function resumeTyping(old, hasUnsent) {
  const input = document.getElementById(old.id);
  if (!input) return;
  if (hasUnsent) input.value = old.value;
  input.closest("details")?.setAttribute("open", "");
  input.focus({ preventScroll: true });
  input.setSelectionRange(old.selectionStart, old.selectionEnd);
}

// A key may name a part of a field: one of its levels, or one of its pins.
export function fieldOf(key, stage) {
  const keys = stage === null ? [key] : [key, `stage[${stage + 1}].${key}`];
  const found = all("[data-key]").find((field) => keys.includes(field.dataset.key));
  const whole = key.match(/^(.*[^\]])\[\d+\]$|^(.*board\.pins)\./);
  return found ?? (whole ? fieldOf(whole[1] ?? whole[2], stage) : undefined);
}

// Also where the job in hand has no use for it.
export function unhide(field) {
  for (let part = field; part; part = part.parentElement) part.hidden = false;
}

export function showNotes(notes, stage) {
  for (const old of all(".notes > *")) old.remove();
  for (const old of all("[aria-invalid]")) old.ariaInvalid = null;
  for (const { key, status, html } of notes) {
    const field = fieldOf(key, stage);
    if (!field) continue;
    const note = Object.assign(document.createElement("p"), { className: status, innerHTML: html });
    (field.closest(".row") ?? field).querySelector(":scope > .notes").append(note);
    if (status === "fail" && field.dataset.place) field.querySelector("[name]").ariaInvalid = "true";
  }
  // The list of errors only leads to those that stand beside a field.
  for (const error of all("[data-error]")) {
    const field = fieldOf(error.dataset.error, stage);
    if (!field) continue;
    error.querySelector("span").remove();
    if (field.closest("#form [hidden]")) unhide(field);
  }
}
