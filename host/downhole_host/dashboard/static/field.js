// The operator's view.

import { drawChart } from "./chart.js";
import { post } from "./host.js";
import { $, element, fillList, isNew, onSubmit, reporting, toast, trimmed, typedLength, typedNumber, units } from "./page.js";

const SIDE_COLOURS = { left: "#0072b2", right: "#d55e00", vertical: "#444444" };
const PRESENCE_MARKS = { online: "●", stale: "◐", offline: "○" };

let chosen, latest, current;

async function send(action) {
  const reply = await post(`rigs/${encodeURIComponent(current.rig)}`, action);
  // The page itself shows a new depth or side.
  if (!reply.ok || !["depth", "side", "fire"].includes(action.do)) toast(reply.text, !reply.ok);
}

export function setUpField() {
  const on = (button, action) => button.addEventListener("click", reporting(() => send(action())));
  for (const button of $("#sides").children) on(button, () => ({ do: "side", side: button.dataset.side }));
  for (const button of $("#hammers").children) on(button, () => ({ do: "fire", side: button.dataset.fire }));
  on($("#next"), () => ({ do: "depth", depth_m: current.status.depth_m + current.status.depth_step_m }));
  on($("#discard"), () => ({ do: "discard" }));
  $("#finish").addEventListener("click", reporting(() =>
    confirm(`Finish ${current.status.sounding.name}?`) && send({ do: "finish" })));
  onSubmit($("#start"), ({ name, offset }) =>
    send({ do: "start", name: name.value.trim(), offset_m: typedLength(offset.value) }));
  onSubmit($("#set-depth"), async ({ depth }) => {
    await send({ do: "depth", depth_m: typedLength(depth.value) });
    depth.value = "";
  });
  onSubmit($("#tap"), ({ pressure, diameter }) =>
    send({ do: "tap", pressure_kpa: typedNumber(pressure.value), diameter_m: typedNumber(diameter.value) / 1000 || null }));
}

export function showField(state) {
  latest = state;
  // Once a rig is shown it stays shown: a command must never go to another by surprise.
  const named = (name) => state.rigs.find(({ rig }) => rig === name);
  chosen ??= (named(localStorage.getItem("rig")) ?? state.rigs.find(({ presence }) => presence === "online") ?? state.rigs[0])?.rig;
  current = named(chosen);
  $("#no-rigs").hidden = Boolean(chosen);
  $("#rig").hidden = !current;
  $("#broker").textContent = state.broker;
  if (isNew("rigs", [chosen, state.rigs.map(({ rig, presence }) => [rig, presence])])) {
    const awaited = chosen && !current ? [{ rig: chosen, presence: "offline" }] : [];
    $("#rigs").replaceChildren(...[...awaited, ...state.rigs].map(rigButton));
  }
  if (!current) return;
  showStatus(current);
  showVerdict(current);
  const size = [units.name, innerWidth];
  if (isNew("preview", [current.preview, size])) showPreview(current.preview);
  if (isNew("growing", [current.velocities, current.profile, size])) showProfile(current);
}

function rigButton({ rig, presence }) {
  const choose = () => {
    localStorage.setItem("rig", (chosen = rig));
    showField(latest);
  };
  return element("button", { onclick: choose, ariaPressed: String(rig === chosen) }, `${PRESENCE_MARKS[presence]} ${rig}: ${presence}`);
}

function showStatus({ rig, presence, status, velocities }) {
  const isOnline = presence === "online";
  $("#rig").classList.toggle("stale", !isOnline);
  Object.assign($("#rig-stale"), { hidden: isOnline, textContent: `${rig} is ${presence}. What you see is from before.` });
  for (const control of $("#rig").querySelectorAll("button")) control.disabled = !isOnline;
  fillList($("#rig-warnings"), status.warnings);
  $("#start").hidden = Boolean(status.sounding);
  $("#sounding").hidden = !status.sounding;
  if (!status.sounding) return;
  const waiting = status.backlog > 1 ? ` · ${status.backlog} not yet at the host` : "";
  $("#where").textContent = `${status.sounding.name} · ${status.blow_count} blows${waiting}`;
  $("#depth").textContent = trimmed(units.shown(status.depth_m));
  $("#hammers").hidden = !status.can.includes("fire");
  $("#tap").hidden = !status.can.includes("tap");
  $("#sides").hidden = status.can.includes("tap");
  for (const button of $("#sides").children) button.ariaPressed = String(button.dataset.side === status.side);
  const last = velocities.at(-1);
  const span = last && [last.top_m, last.bottom_m].map((depth) => trimmed(units.shown(depth), 1)).join("–");
  $("#interval").textContent = `Vs${span ? `, ${span} ${units.name}` : ""} (${units.name}/s)`;
  $("#velocity").textContent = last?.vs_mps ? `${units.shown(last.vs_mps).toFixed(0)}${last.flags.length ? "?" : ""}` : "–";
}

function showVerdict({ verdict, status, velocities }) {
  const box = $("#verdict");
  const [large, small] = box.children;
  // A verdict from the depth above must not pass for this one's.
  if (!verdict || verdict.depth_m !== status.depth_m) {
    box.className = "";
    large.textContent = "READY";
    small.textContent = status.can.includes("tap") ? "Set the pressure and tap." : `Strike ${status.side}.`;
    if (status.depth_complete) small.textContent = "Depth complete.";
    return;
  }
  const doubts = [...verdict.doubts, ...velocities.filter((each) => each.blow_id === verdict.blow_id).flatMap((each) => each.flags)];
  const isGood = verdict.grade === "good";
  let next = verdict.depth_complete ? "Depth complete." : "Now the other side.";
  if (doubts.length) next = `But ${[...new Set(doubts)].join("; ")}. Strike again.`;
  else if (!["left", "right"].includes(verdict.side)) next = status.depth_complete ? "Depth complete." : "";
  box.className = isGood && !doubts.length ? "good" : "bad";
  box.dataset.blow = verdict.blow_id;
  large.textContent = `${isGood ? "✓" : "✗"} ${verdict.grade.toUpperCase()}`;
  small.textContent = `${verdict.side[0].toUpperCase()}${verdict.side.slice(1)} blow${isGood ? `. ${next}` : `: ${verdict.reason}. ${verdict.advice}`}`;
}

function showPreview(preview) {
  $("#preview").hidden = !preview;
  if (!preview) return;
  const marks = Object.entries(preview.traces).map(([side, y]) => ({
    x: y.map((_, index) => preview.start_ms + index * preview.step_ms), y, style: "line", colour: SIDE_COLOURS[side], name: side,
  }));
  if (preview.mark_ms !== null) {
    const name = `${preview.traces.vertical ? "onset" : "crossover"} ${preview.mark_ms.toFixed(2)} ms`;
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
