// The engineer's view.

import { drawChart, legendRowsOf, warmUp } from "./chart.js";
import { editsDone, inTurn } from "./edits.js";
import { download, formWith } from "./files.js";
import { showFitting } from "./fitting.js";
import { isDragging, placeBoundaries, placePicks } from "./handles.js";
import { get, post } from "./host.js";
import { setUpImport } from "./import.js";
import { showQuestions } from "./import-questions.js";
import { keptUp } from "./latest.js";
import { showNotices } from "./notices.js";
import { $, element, isNew, reporting, toast, trimmed, typedLength, units } from "./page.js";
import { suggestUnit } from "./reader-units.js";
import { showDepths } from "./review-depths.js";
import { showSettings } from "./settings.js";
import { placeSteering, setGuiding, setUpSteering, showSteering } from "./steering.js";
import { fill } from "./stored-fields.js";
import { table } from "./tables.js";

const NUDGE_MS = 0.1;
const SAME_DEPTH_M = 0.0011;
const TALL_FROM = 45; // depths
const LEAST_PX = { waterfallAndVs: 500, log: 80 };
// Each chart's row and width; one that is not here goes in the last row.
const PLACES = {
  "waterfall-s": ["shear", "wide"], vs: ["shear", ""],
  "waveform-fit": ["fitted", "wide"], "waveform-share": ["fitted", ""],
  "waterfall-p": ["compression", "wide"], vp: ["compression", ""],
  dispersion: ["others", "flat"], annuli: ["others", "flat"], stress: ["others", "flat"], readings: ["leading", "flat"],
  "readings-change": ["leading", "flat"],
};

let number, view, selection;

const path = (rest = "") => `soundings/${number}${rest}`;
const pickAt = ({ picks }, place) => picks.find((pick) => pick.wave === place?.wave && pick.depth_m === place?.depth_m);
// The same receiver of the same blow, at whatever depth it is by now.
const pickOn = ({ picks }, seen) => picks.find((pick) => pick.wave === seen.wave && pick.blow_id === seen.blow_id
  && Math.abs(pick.depth_m - pick.tip_m - (seen.depth_m - seen.tip_m)) < SAME_DEPTH_M);
const selected = () => pickAt(view, selection);
const isOnShow = () => !$("#review").hidden && $("#importing").hidden;

export function setUpReview() {
  $("#soundings").onchange = ({ target }) => { location.hash = `review/${target.value}`; };
  $("#picking").addEventListener("pointerdown", ({ target }) => target.closest(".chart") && document.activeElement.blur(), true);
  $("#gain").onchange = load;
  $("#undo").onclick = reporting(undo);
  $("#download").onclick = reporting(() => editsDone().then(() => download(path(`/export/${$("#format").value}`))));
  setUpImport();
  setUpSteering(change);
  addEventListener("keydown", reporting(onKey));
}

export function showReview({ soundings, fitting }, wanted) {
  const listing = soundings.find((each) => each.number === (wanted || number)) ?? soundings.at(-1);
  $("#no-soundings").hidden = Boolean(listing);
  $("#opened").hidden = $("#soundings").parentElement.hidden = !listing;
  if (isNew("empty", !listing)) $("#import").open = !listing;
  showQuestions();
  if (!listing || !isOnShow()) return isNew("opened", null);
  if (listing.number !== number) {
    [number, selection] = [listing.number, null];
    setGuiding(false);
  }
  if (view?.number === number) suggestUnit(view.recorded_in);
  const labels = soundings.map((each) => [each.number, `${each.name}${each.rig && ` (${each.rig}${each.finished ? "" : ", open"})`}`]);
  if (isNew("soundings", [labels, number])) {
    $("#soundings").replaceChildren(...labels.map(([value, label]) => element("option", { value, selected: value === number }, label)));
  }
  showFitting($("#review .fitting"), number in fitting ? [fitting[number]] : []);
  if (!isDragging() && isNew("opened", [number, listing.revision, number in fitting, units.name, innerWidth])) load();
}

const fetchView = (asked) => get(`soundings/${asked}`, { units: units.name, gain: $("#gain").checked });

const load = reporting(keptUp(() => $("#opened"), async () => {
  for (let isCurrent = false; !isCurrent;) {
    const before = editsDone();
    await before; // or the next edit would be built on settings that lack the last one
    const asked = number, unit = units.name;
    const [fetched] = await Promise.all([fetchView(asked), view ?? warmUp()]);
    if (!isOnShow()) return isNew("opened", null);
    if (asked === number) suggestUnit(fetched.recorded_in);
    isCurrent = editsDone() === before && asked === number && unit === units.name;
    if (isCurrent) view = { ...fetched, number: asked };
  }
  return draw();
}));

async function draw() {
  $("#name").textContent = view.name;
  $("#headline").textContent = view.headline;
  $("#undo").disabled = !view.edit_count;
  $("#keys").hidden = !view.picks.length || (view.kind === "crosshole" && !view.has_traces);
  $("#gain").parentElement.hidden = !view.has_traces;
  const isEmpty = !view.figures.length && !view.warnings.length;
  showNotices($("#warnings"), isEmpty ? [{ severity: "info", finding: "No blow has reached the host yet." }] : view.notices);
  showDepths($("#review-depths"), view, edit);
  showSettings($("#settings"), view, { change, attach, shareEquipment });
  showSteering(view);
  if (view.has_traces && !selected()) selection = view.picks[0];
  $("#selected").hidden = !selected();
  const places = placesWithLogs();
  const order = Object.keys(places);
  const charts = view.figures.flatMap((figure) => figure.charts).sort((a, b) => order.indexOf(a.key) - order.indexOf(b.key));
  const size = view.picks.filter((pick) => pick.wave === "s").length > TALL_FROM ? "tall" : "";
  for (const row of document.querySelectorAll(".figures")) {
    await drawRow(row, charts.filter(({ key }) => (places[key]?.[0] ?? "others") === row.id), size, places);
    await new Promise((resolve) => { setTimeout(resolve); }); // each row is seen as soon as it is drawn
  }
  $("#tables").replaceChildren(...view.tables.map((each) => table(each)));
  await showSelection();
}

// The logs stay beside Vs. If they do not fit beside the waterfall too, Vs goes with them to the next row.
function placesWithLogs() {
  const logs = view.figures.find(({ key }) => key === "profile")?.charts.filter(({ key }) => !(key in PLACES)) ?? [];
  const fits = !logs.length || !view.has_traces || LEAST_PX.waterfallAndVs + LEAST_PX.log * logs.length <= $("#shear").clientWidth;
  const row = fits ? "shear" : "logged";
  return { ...PLACES, vs: [row, ""], ...Object.fromEntries(logs.map(({ key }) => [key, [row, "narrow"]])) };
}

async function drawRow(row, charts, size, places = PLACES) {
  const boxes = charts.map(({ key }) => $(`#chart-${key}`) ?? element("div", { id: `chart-${key}` }));
  for (const [index, box] of boxes.entries()) box.className = `chart ${size} ${places[charts[index].key]?.[1] ?? ""}`;
  row.classList.toggle("with-logs", boxes.some((box) => box.matches(".narrow")));
  for (const old of row.children) if (!boxes.includes(old) && old.querySelector(".plot")) Plotly.purge(old.querySelector(".plot"));
  if (boxes.length !== row.children.length || boxes.some((box, index) => box !== row.children[index])) row.replaceChildren(...boxes);
  const legendRows = Math.max(1, ...charts.map((chart, index) => legendRowsOf(chart, boxes[index].clientWidth)));
  for (const [index, box] of boxes.entries()) {
    const plot = await drawChart(box, charts[index], { revision: `${view.number} ${units.name}`, legendRows, isBare: box.matches(".narrow") });
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", placeHandles);
  }
}

const isDrawn = (box) => box?.querySelector(".plot")?.layout;

// The logs have no depth scale of their own, so they follow the zoom of Vs.
function alignLogs() {
  const range = isDrawn($("#chart-vs"))?.yaxis.range;
  for (const plot of document.querySelectorAll(".narrow .plot")) {
    if (range && plot.layout && String(plot.layout.yaxis.range) !== String(range)) Plotly.relayout(plot, { "yaxis.range": [...range] });
  }
}

function placeHandles() {
  alignLogs();
  for (const wave of ["s", "p"]) {
    const box = $(`#chart-waterfall-${wave}`);
    if (!isDrawn(box)) continue;
    placePicks(box, view.picks.filter((pick) => pick.wave === wave), selected(), { move: reporting((pick, time_ms) => move(pick, () => time_ms)), select: reporting(select) });
    placeSteering(box, wave, view);
  }
  if (isDrawn($("#chart-vs")) && view.kind !== "crosshole") placeBoundaries($("#chart-vs"), view.boundaries_m, reporting(moveBoundaries));
}

function showPick() {
  placeHandles();
  const pick = selected();
  $("#selected").hidden = !pick;
  if (!pick) return;
  if (isNew("blows", [view.number, pick.wave, pick.depth_m])) fill($("#selected .blows"), []); // they were another depth's
  const time = pick.time_ms === null ? "no time" : `${pick.time_ms.toFixed(2)} ms`;
  $("#selected h2").textContent = `${pick.wave.toUpperCase()} pick at ${trimmed(units.shown(pick.depth_m))} ${units.name}: ${time}${pick.by_hand ? " (edited)" : ""}`;
  showNotices($("#selected ul"), pick.notices);
}

async function showSelection() {
  showPick();
  const pick = selected();
  if (!pick) return;
  const { charts, blows } = await get(`soundings/${view.number}/depth`, { units: units.name, wave: pick.wave, depth_m: pick.depth_m });
  if (pick !== selected()) return;
  fill($("#selected .blows"), blows.map(blowRow), JSON.stringify([view.number, units.name, blows.map(({ id, side, depth_m }) => [id, side, depth_m])]));
  await drawRow($("#selected .charts"), charts, "low");
}

function blowRow({ id, side, depth_m, excluded, verdict }) {
  const use = element("input", { type: "checkbox", checked: !excluded, onchange: reporting(() => edit({ edit: "blow", blow_id: id, excluded: !use.checked })) });
  const relabel = reporting(() => {
    const [typed, struck] = [depth.value, sides.value];
    return store("edits", () => ({ edit: "relabel", blow_id: id, depth_m: typed === depth.title ? depth_m : typedLength(typed), side: struck }));
  });
  const shown = trimmed(units.shown(depth_m));
  const depth = element("input", { value: shown, title: shown, size: 5, inputMode: "decimal", onchange: relabel });
  const choices = ["up", "down"].includes(side) ? ["up", "down", "vertical"] : ["left", "right", "vertical"];
  const sides = element("select", { ariaLabel: "Side", onchange: relabel }, ...choices.map((each) => element("option", { selected: each === side }, each)));
  return element("div", { className: "blow" },
    element("label", { className: "inline" }, use, `Use ${side} blow ${id.slice(0, 12)}`), sides,
    element("label", { className: "inline" }, `tip (${units.name})`, depth),
    element("output", {}, verdict ? `${verdict.grade}${verdict.usable ? "" : ", left out"}` : ""));
}

function select(pick) {
  const isFirst = !selected();
  selection = pick;
  return isFirst ? draw() : showSelection();
}

// The sounding is the one on show now, whichever is by the time that the edit's turn comes. `build`
// makes the body then, so that it builds on the edits before it, and writes its effect into the view.
// After an undo or a refusal the view is behind, and is fetched again first.
function store(rest, build) {
  const shown = view;
  $("#opened").classList.add("busy");
  return inTurn(async () => {
    try {
      if (shown.isBehind && build) Object.assign(shown, await fetchView(shown.number), { isBehind: false });
      const body = build ? build(shown) : null;
      if (body !== undefined) await post(`soundings/${shown.number}/${rest}`, body);
      shown.isBehind ||= rest !== "edits";
      shown.isShifted ||= body?.edit === "shift";
      if (body === undefined || shown.isShifted || !["edits", "undo"].includes(rest)) load(); // the host may have no news to send
    } catch (error) {
      shown.isBehind = true;
      load();
      throw error;
    }
  });
}

const edit = (body) => store("edits", () => body);
const undo = () => store("undo");
const shareEquipment = () => store("equipment").then(() => toast("Every sounding now has these."));

// `update` gives the new time from the old, null to leave the pick out, or undefined to do nothing.
function move(place, update) {
  selection = place;
  return store("edits", (shown) => {
    const pick = pickOn(shown, place);
    if (!pick || (shown.isShifted && !pick.blow_id)) throw new Error("The depths have just changed. Move the pick again.");
    const time_ms = update(pick.time_ms);
    if (time_ms === undefined) return undefined;
    Object.assign(pick, { time_ms, by_hand: true, flags: [], notices: [] });
    showPick();
    return { edit: "pick", wave: pick.wave, depth_m: pick.depth_m, time_ms, blow_id: pick.blow_id, tip_m: pick.tip_m };
  });
}

function change(setting, update) {
  const [group, key] = setting.split(".");
  return store("edits", ({ settings }) => {
    settings[group] = key ? { ...settings[group], [key]: update(settings[group][key]) } : update(settings[group]);
    return { edit: "settings", changes: { [group]: settings[group] } };
  });
}

function moveBoundaries(bottoms_m) {
  view.boundaries_m = bottoms_m.filter((depth) => depth > 0).sort((a, b) => a - b);
  const moved_m = view.boundaries_m;
  placeHandles();
  return change("options.bottoms_m", () => moved_m);
}

const attach = (kind, file) => store(`tables/${kind}`, () => formWith(file));

function step(by, wanted) {
  const start = selected() ? view.picks.indexOf(selected()) : Math.min(-by, 0);
  const count = view.picks.length;
  const ring = view.picks.map((_, index) => view.picks[(start + by * (index + 1) + 2 * count) % count]);
  const next = ring.find(wanted);
  if (!next) return toast("No pick is flagged.");
  return select(next).then(() => $("#selected").scrollIntoView({ block: "nearest" }));
}

function onKey(event) {
  if (!isOnShow() || !view || event.target.closest("input:not([type=checkbox]), select, textarea, dialog")) return undefined;
  const pick = selected();
  const nudge = (by) => pick && move(pick, (time_ms) => (time_ms === null ? undefined : time_ms + by * NUDGE_MS * (event.shiftKey ? 10 : 1)));
  const keys = event.ctrlKey || event.metaKey ? { z: !event.shiftKey && undo } : {
    n: () => step(event.shiftKey ? -1 : 1, (each) => each.flags.length),
    j: () => step(1, () => true),
    k: () => step(-1, () => true),
    arrowleft: () => nudge(-1),
    arrowright: () => nudge(1),
    x: () => pick && move(pick, (time_ms) => (time_ms === null ? undefined : null)),
    g: () => setGuiding(),
    escape: () => setGuiding(false),
  };
  const action = !event.altKey && keys[event.key.toLowerCase()];
  if (action) event.preventDefault();
  return action && action();
}
