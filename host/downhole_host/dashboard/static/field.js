// The operator's view.

import { DOUBLE_TAP_MS } from "./ask.js";
import { drawChart } from "./chart.js";
import { setUpCues } from "./cues.js";
import { counted, doubtsIn, length, worded } from "./depths.js";
import { post } from "./host.js";
import { setUpMethod, showMethod } from "./method.js";
import { mayFinish, mayMove } from "./moves.js";
import { $, element, fillList, isNew, onSubmit, reporting, toast, trimmed, typedLength, typedNumber, units } from "./page.js";
import { showRigDepths } from "./rig-depths.js";
import { showTrace } from "./trace.js";
import { showVerdict, verdictHere } from "./verdict.js";

const SIDE_COLOURS = { left: "#0072b2", right: "#d55e00", vertical: "#444444" };
const PRESENCE_MARKS = { online: "●", stale: "◐", offline: "○" };

let chosen, latest, current;

async function send(action) {
  const reply = await post(`rigs/${encodeURIComponent(current.address)}`, action);
  // The page itself shows a new depth or side.
  if (!reply.ok || !["depth", "side", "fire", "push"].includes(action.do)) toast(worded(reply.said).join(" "), !reply.ok);
  return reply.ok;
}

async function moveTo(depth_m, isTyped) {
  if (depth_m === null) throw new Error("Type the depth of the tip.");
  return await mayMove(current, depth_m, { isTyped }) && send({ do: "depth", depth_m });
}

// It takes the blow whose verdict is on show, so a second tap cannot take another.
let discarded;
async function discard() {
  const blow_id = verdictHere(current)?.blow_id;
  if (!blow_id || blow_id === discarded) return;
  discarded = blow_id;
  let isDone = false;
  try {
    isDone = await send(current.status.can.includes("undo") ? { do: "discard", blow_ids: [blow_id] } : { do: "discard" });
  } finally {
    if (!isDone) discarded = null;
  }
}

let undoneAt = -Infinity;
function undo() {
  if (performance.now() - undoneAt < DOUBLE_TAP_MS) return undefined;
  undoneAt = performance.now();
  return send({ do: "undo", id: current.status.undo.id });
}

export function setUpField() {
  const on = (button, action) => button.addEventListener("click", reporting(() => send(action())));
  for (const button of $("#sides").children) on(button, () => ({ do: "side", side: button.dataset.side }));
  for (const button of $("#hammers").children) on(button, () => ({ do: "fire", side: button.dataset.fire }));
  on($("#resume"), () => ({ do: "resume" }));
  on($("#push"), () => ({ do: "push", down_m: current.status.depth_step_m }));
  on($("#pull"), () => ({ do: "push", down_m: -current.status.depth_step_m }));
  $("#next").onclick = reporting(() => moveTo(current.status.depth_m + current.status.depth_step_m, false));
  $("#discard").onclick = reporting(discard);
  $("#take-back").onclick = reporting(undo);
  $("#finish").onclick = reporting(async () => await mayFinish(current) && send({ do: "finish" }));
  setUpMethod(send);
  setUpCues();
  onSubmit($("#set-depth"), async ({ depth }) => {
    await moveTo(typedLength(depth.value), true);
    depth.value = "";
  });
  onSubmit($("#tap"), ({ pressure, diameter }) =>
    send({ do: "tap", pressure_kpa: typedNumber(pressure.value), diameter_m: typedNumber(diameter.value) / 1000 || null }));
}

export function showField(state) {
  latest = state;
  // Once a rig is shown it stays shown: a command must never go to another by surprise.
  const named = (name) => state.rigs.find(({ rig }) => rig === name);
  const first = state.rigs.find(({ presence }) => presence === "online") ?? state.rigs[0];
  const isShared = first && first.rig !== first.address.split("@")[0]; // only the operator knows which is theirs
  chosen ??= (named(localStorage.getItem("rig")) ?? (isShared ? null : first))?.rig;
  current = named(chosen);
  $("#no-rigs").hidden = Boolean(chosen || first);
  $("#rig").hidden = !current;
  document.body.classList.toggle("with-rig", Boolean(current));
  $("#broker").textContent = state.broker;
  if (isNew("rigs", [chosen, state.rigs.map(({ rig, presence }) => [rig, presence])])) {
    const awaited = chosen && !current ? [{ rig: chosen, presence: "offline" }] : [];
    $("#rigs").replaceChildren(...[...awaited, ...state.rigs].map(rigButton));
  }
  if (!current) return;
  showMethod(current);
  showVerdict(current, send);
  showStatus(current, state.notices);
  showRigDepths(current, send);
  const size = [units.name, innerWidth];
  if (isNew("preview", [current.preview, size])) {
    showTrace($("#trace"), current.preview, SIDE_COLOURS);
    showPreview(current.preview);
  }
  if (isNew("growing", [current.velocities, current.profile, size])) showProfile(current);
}

function rigButton({ rig, presence }) {
  const choose = () => {
    localStorage.setItem("rig", (chosen = rig));
    showField(latest);
  };
  return element("button", { onclick: choose, ariaPressed: String(rig === chosen) }, `${PRESENCE_MARKS[presence]} ${rig}: ${presence}`);
}

function showStatus({ rig, presence, status, velocities, said }, notices) {
  const isOnline = presence === "online";
  $("#rig").classList.toggle("stale", !isOnline);
  for (const control of $("#rig").querySelectorAll("button:not(#sound)")) control.disabled = !isOnline;
  const warnings = [...(isOnline ? [] : [`${rig} is ${presence}. What you see is from before.`]), ...worded(said.status), ...notices];
  if (isNew("rig-warnings", warnings)) fillList($("#rig-warnings"), warnings);
  $("#rig-warnings").dataset.more = Math.max(warnings.length - 1, 0);
  $("#between").hidden = Boolean(status.sounding);
  $("#sounding").hidden = !status.sounding;
  const waiting = status.backlog > 1 ? ` · ${status.backlog} not yet at the host` : "";
  $("#where").textContent = status.sounding ? `${status.sounding.name} · ${counted(status.blow_count, "blow")}${waiting}` : "";
  if (!status.sounding) return;
  $("#depth").textContent = trimmed(units.shown(status.depth_m));
  $("#next small").textContent = length(status.depth_m + status.depth_step_m);
  $("#discard").disabled ||= !verdictHere(current);
  $("#take-back").hidden = !status.can.includes("undo");
  $("#take-back").disabled ||= !status.undo;
  $("#take-back small").textContent = status.undo?.text ?? "";
  $("#rods").hidden = status.rods_m === null;
  $("#rods b").textContent = `at ${length(status.rods_m ?? 0)}`;
  $("#hammers").hidden = !status.can.includes("fire");
  $("#tap").hidden = !status.can.includes("tap");
  $("#sides").hidden = status.can.includes("tap");
  const isStruck = (side) => ["both", side].includes(status.sides) || side === "vertical";
  for (const button of $("#hammers").children) button.hidden = !isStruck(button.dataset.fire) || !status.hammers.includes(button.dataset.fire);
  for (const button of $("#sides").children) {
    button.hidden = !isStruck(button.dataset.side);
    button.ariaPressed = String(button.dataset.side === status.side);
  }
  const last = velocities.reduce((latest, each) => (each.at < latest?.at ? latest : each), undefined);
  const span = last && [last.top_m, last.bottom_m].map((depth) => trimmed(units.shown(depth), 1)).join("–");
  $("#interval").textContent = `Vs${span ? `, ${span} ${units.name}` : ""} (${units.name}/s)`;
  $("#velocity").textContent = last?.vs_mps ? `${units.shown(last.vs_mps).toFixed(0)}${doubtsIn(said.velocities[velocities.indexOf(last)]).length ? "?" : ""}` : "–";
  const [low, high] = [last?.low_mps, last?.high_mps].map((speed) => speed && units.shown(speed).toFixed(0));
  const repeats = verdictHere(current)?.repeatability ?? null;
  $("#range").textContent = [low && `95% range ${high ? `${low}–${high}` : `over ${low}`}`, repeats !== null && `repeats to ${(100 * repeats).toFixed(1)}%`].filter(Boolean).join(" · ");
}

function showPreview(preview) {
  $("#preview").hidden = !preview || getComputedStyle($("#trace")).display !== "none";
  if ($("#preview").hidden) return;
  const marks = Object.entries(preview.traces).map(([side, y]) => ({
    x: y.map((_, index) => preview.start_ms + index * preview.step_ms), y, style: "line", colour: SIDE_COLOURS[side], name: side,
  }));
  if (preview.mark_ms !== null) {
    const name = `${preview.traces.vertical ? "onset" : marks.length > 1 ? "crossover" : "zero crossing"} ${preview.mark_ms.toFixed(2)} ms`;
    marks.push({ x: [preview.mark_ms, preview.mark_ms], y: [-1, 1], style: "dashed", colour: "#000000", name });
  }
  const title = `Stacks at ${trimmed(units.shown(preview.depth_m))} ${units.name}`;
  drawChart($("#preview"), { title, x_label: "Time (ms)", y_label: "Amplitude (peak = 1)", marks, y_range: [-1.05, 1.05] }, { isStill: true });
}

function showProfile({ velocities, profile, status }) {
  const steps = (layers, field) => ({
    x: layers.flatMap((layer) => Array(2).fill(layer[field] && units.shown(layer[field]))),
    y: layers.flatMap((layer) => [layer.top_m, layer.bottom_m].map((depth) => units.shown(depth))),
  });
  const layers = profile && (!status.sounding || profile.sounding_id === status.sounding.id) ? profile.layers : [];
  const intervals = velocities.toSorted((a, b) => a.top_m - b.top_m);
  $("#growing").hidden = !layers.length && !intervals.length;
  if ($("#growing").hidden) return;
  const marks = [
    { ...steps(layers, "vs_mps"), style: "line", colour: "#0072b2", name: `host: ${profile?.method}` },
    { ...steps(intervals, "vs_mps"), style: "dashed", colour: "#d55e00", name: "rig: interval" },
  ].filter((mark) => mark.x.length);
  const [fastest, deepest] = ["x", "y"].map((key) => Math.max(1, ...marks.flatMap((mark) => mark[key])));
  const labels = { title: "Vs so far", x_label: `Vs (${units.name}/s)`, y_label: `Depth (${units.name})` };
  drawChart($("#growing"), { ...labels, marks, x_range: [0, 1.15 * fastest], y_range: [1.1 * deepest, 0] }, { isStill: true });
}
