// Elements, units and messages. Text from anywhere else reaches the page only as text nodes.

export const $ = (selector) => document.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const options = (choices, chosen) => choices.map((each) => element("option", { selected: each === chosen }, each));

export function fillList(list, lines) {
  list.replaceChildren(...lines.map((line) => element("li", {}, line)));
}

// Whether `value` differs from what this place last showed. Rebuilding a control under a finger
// would lose the tap.
const lastShown = new Map();
export function isNew(place, value) {
  const text = JSON.stringify(value);
  return lastShown.get(place) !== text && lastShown.set(place, text) && true;
}

const FOOT_M = 0.3048;
const METRES_IN = { m: 1, cm: 0.01, mm: 0.001, ft: FOOT_M };
export const units = {
  name: localStorage.getItem("units") === "ft" ? "ft" : "m",
  shown(metres) { return this.name === "ft" ? metres / FOOT_M : metres; },
  metres(shown) { return this.name === "ft" ? shown * FOOT_M : shown; },
};

export const trimmed = (value, decimals = 2) => String(Number(value.toFixed(decimals)));

// Null for an empty field; either decimal mark.
export function typedNumber(text) {
  if (!text.trim()) return null;
  const value = Number(text.trim().replace(",", "."));
  if (!Number.isFinite(value)) throw new Error(`${text} is not a number.`);
  return value;
}

// In the page's unit, unless it ends in its own.
export function typedLength(text) {
  const [, digits, unit] = text.match(/^(.*\d) *(m|cm|mm|ft) *$/i) ?? [];
  if (unit) return typedNumber(digits) * METRES_IN[unit.toLowerCase()];
  const value = typedNumber(text);
  return value === null ? null : units.metres(value);
}

let toastTimer;
export function toast(text, isBad = false) {
  Object.assign($("#toast"), { textContent: text, hidden: false, className: isBad ? "bad" : "" });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { $("#toast").hidden = true; }, isBad ? 12000 : 2000);
}

// For work that takes a while. It stays until the work ends, or another message replaces it.
export async function busyWith(text, work) {
  toast(text);
  clearTimeout(toastTimer);
  try {
    return await work;
  } finally {
    if ($("#toast").textContent === text) $("#toast").hidden = true;
  }
}

// A handler whose failure is shown to the user.
export const reporting = (handler) => async (...given) => {
  try {
    await handler(...given);
  } catch (error) {
    toast(error.message, true);
  }
};

export function onSubmit(form, handler) {
  form.addEventListener("submit", reporting((event) => {
    event.preventDefault();
    return handler(form.elements);
  }));
}
