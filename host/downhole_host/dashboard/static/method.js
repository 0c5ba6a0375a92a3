// The Start form, and the same choices of step and sides while a sounding is open.

import { ask } from "./ask.js";
import { length } from "./depths.js";
import { $, isNew, onSubmit, trimmed, typedLength, units } from "./page.js";

const SELDOM_OVER_M = { offset_m: ["source offset", 8], depth_m: ["first depth", 12], step_m: ["step", 3.1] };

export function setUpMethod(send) {
  onSubmit($("#start"), async (fields) => {
    const action = { do: "start", name: fields.name.value.trim(), offset_m: given(fields.offset), depth_m: given(fields.depth), ...method(fields) };
    if (await isMeant(action) && await send(action)) fields.name.value = "";
  });
  onSubmit($("#adjust form"), async (fields) => {
    const action = { do: "adjust", ...method(fields) };
    if (await isMeant(action) && await send(action)) $("#adjust").open = false;
  });
  for (const form of [$("#start"), $("#adjust form")]) form.elements.sides.onchange = () => showSwitch(form.elements);
}

export function showMethod({ address, status }) {
  const { sounding, offset_m, first_depth_m, depth_step_m, sides, switch_sides, can, resumable } = status;
  const isAdjustable = can.includes("adjust") && !can.includes("tap");
  $("#adjust").hidden = !isAdjustable;
  $("#resume").hidden = !resumable;
  $("#resume").textContent = `Resume ${resumable}`;
  $("#adjust summary").textContent = `Step ${length(depth_step_m)}, ${sides === "both" ? "both sides" : `${sides} side only`}`;
  if (!isNew("method", [address, sounding?.id, offset_m, first_depth_m, depth_step_m, sides, switch_sides, isAdjustable, units.name])) return;
  const form = sounding ? $("#adjust form") : $("#start");
  const fields = form.elements;
  Object.assign(form.querySelector("fieldset"), { hidden: !isAdjustable, disabled: !isAdjustable });
  offer(fields.step, sounding ? depth_step_m : usualStep(depth_step_m));
  fields.sides.value = sides;
  fields.switch.checked = switch_sides;
  showSwitch(fields);
  if (sounding) return;
  offer(fields.offset, offset_m);
  offer(fields.depth, first_depth_m);
}

// Whether rods that are counted in feet are a metre long is for the operator to say.
function usualStep(step_m) {
  const shown = units.shown(step_m);
  if (units.name === "m" || Math.abs(4 * shown - Math.round(4 * shown)) < 0.01) return step_m;
  return Number(localStorage.getItem("step in feet")) || null;
}

function showSwitch(fields) {
  fields.switch.disabled = fields.sides.value !== "both";
}

// What is shown is rounded, so a field that was not changed gives back the value behind it.
const offered = new WeakMap();
function offer(input, metres) {
  input.value = metres === null ? "" : trimmed(units.shown(metres), 3);
  offered.set(input, [input.value, metres]);
}

function given(input) {
  const [text, metres] = offered.get(input) ?? [];
  return input.value === text ? metres : typedLength(input.value);
}

function method({ step, sides, switch: bySelf }) {
  if (step.matches(":disabled")) return {};
  const step_m = given(step);
  if (units.name === "ft" && step_m > 0) localStorage.setItem("step in feet", step_m);
  return { step_m, sides: sides.value, switch_sides: bySelf.checked };
}

async function isMeant(action) {
  const odd = Object.entries(SELDOM_OVER_M).filter(([key, [, most_m]]) => action[key] > most_m);
  const text = odd.map(([key, [name]]) => `A ${name} of ${length(action[key])} is unusual.`).join(" ");
  return !odd.length || Boolean(await ask("Is that right?", text, { yes: "It is right" }, { refusal: "Change it" }));
}
