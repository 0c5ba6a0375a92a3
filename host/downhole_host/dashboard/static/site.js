// The whole job: its details, its soundings side by side, and its issued revisions.

import { drawChart, legendRowsOf } from "./chart.js";
import { editsDone, inTurn } from "./edits.js";
import { download, formWith } from "./files.js";
import { showFitting } from "./fitting.js";
import { get, post } from "./host.js";
import { keptUp } from "./latest.js";
import { showNotices } from "./notices.js";
import { $, busyWith, element, fillList, isNew, onSubmit, reporting, toast, trimmed, typedLength, units } from "./page.js";
import { suggestUnit } from "./reader-units.js";
import { setUpReport, showReport } from "./report-choices.js";
import { fill } from "./stored-fields.js";
import { table } from "./tables.js";

const FORMAT_NAMES = { seg2: "SEG-2", pystrata: "pyStrata" };

let recordedIn = null;

export function setUpSite() {
  for (const control of $("#job").elements) {
    if (control.name) control.onchange = posting("job", () => ({ [control.name]: control.value }));
  }
  $("#job").onsubmit = (event) => event.preventDefault();
  $("#logo").onchange = acting(() => () => upload($("#logo"), "job/logo"));
  $("#no-logo").onclick = posting("job", () => ({ logo: null }));
  $("#locations").onchange = acting(() => async () => fillList($("#locations-said"), await upload($("#locations"), "job/locations")));
  $("#site-extrapolation").onchange = posting("job/settings", ({ target }) => ({ extrapolation: target.value || null }));
  $("#site-codes").onchange = posting("job/settings", () => ({
    codes: [...$("#site-codes").querySelectorAll(":checked")].map((box) => box.value),
  }));
  $("#overlay-by").onchange = load;
  $("#site-download").onclick = reporting(() => editsDone().then(() => download(`job/export/${$("#site-format").value}`)));
  onSubmit($("#issue"), issue);
  setUpReport(acting);
}

export function showSite({ soundings, fitting }) {
  suggestUnit(recordedIn);
  showFitting($("#site .fitting"), Object.values(fitting));
  const listed = soundings.map(({ number, name, revision }) => [number, name, revision]);
  if (isNew("site", [listed, Object.keys(fitting), units.name, innerWidth])) load();
}

// `prepare` reads the controls at once, and gives the work that stores them in its turn. The page
// shows the stored truth again afterwards, whether the change was taken or refused.
const acting = (prepare) => reporting(async (event) => {
  try {
    await inTurn(prepare(event));
  } finally {
    load();
  }
});

const posting = (path, read = () => null) => acting((event) => {
  const body = read(event);
  return () => post(path, body);
});

async function upload(input, path) {
  const [file] = input.files;
  input.value = "";
  return file ? post(path, formWith(file)) : [];
}

async function issue({ label, note }) {
  if (!confirm(`Issue revision ${label.value}? It is kept in the project, and cannot be changed.`)) return;
  const revision = { label: label.value, note: note.value };
  const issued = await busyWith("Writing the report…", inTurn(() => post(`job/revisions?units=${units.name}`, revision))).finally(load);
  $("#issue").reset();
  toast(`Revision ${issued.label} is issued.`);
}

const load = reporting(keptUp(() => $("#site article"), async () => {
  const before = editsDone();
  await before;
  const view = await get("job", { units: units.name });
  if ($("#site").hidden) {
    isNew("site", null);
    return;
  }
  recordedIn = view.recorded_in;
  if (suggestUnit(recordedIn)) load();
  else {
    const report = await get("job/report", { units: units.name });
    if (editsDone() === before) await draw(view, report); // or that change brings its own
  }
}));

async function draw(view, report) {
  for (const control of $("#job").elements) {
    if (control.name && control !== document.activeElement) control.value = view.job[control.name];
  }
  $("#logo-shown").hidden = $("#no-logo").hidden = !view.job.logo;
  if (view.job.logo) $("#logo-shown").src = `data:image;base64,${view.job.logo}`;
  $("#site h1").textContent = view.job.title || "This job has no title yet";
  $("#for-all").hidden = !view.soundings.length;
  $("#site-extrapolation").value = view.extrapolation ?? "mixed";
  $("#site-codes").replaceChildren(...view.codes.map(codeBox));
  $("#site-empty").hidden = view.soundings.length > 0;
  $("#site-download").disabled = $("#issue button").disabled = !view.soundings.length;
  showNotices($("#site-warnings"), view.notices);
  $("#plan-note").textContent = view.plan_note;
  $("#site-tables").replaceChildren(...view.tables.map((each, index) => table(each, index > 0)));
  const listed = JSON.stringify([view.soundings.map(({ number, name }) => [number, name]), view.removed, units.name]);
  fill($("#site-soundings"), [...view.soundings.map(soundingRow), ...view.removed.map(removedRow)], listed);
  $("#revisions").replaceChildren(...report.revisions.map(revisionRow));
  $("#site-status").textContent = report.current ? `Revision ${report.current}, as issued:` : "Draft:";
  $("#report").hidden = $("#site-soundings").parentElement.hidden = !view.soundings.length && !view.removed.length;
  showReport(report);
  const latest = view.revisions.at(-1);
  $("#since").textContent = latest ? `${view.changes.length ? "Changed" : "Nothing has changed"} since revision ${latest.label}` : "";
  fillList($("#changes"), view.changes);
  await drawCharts(view);
}

async function drawCharts({ plan, overlays }) {
  const choice = $("#overlay-by");
  choice.querySelector("[value=level]").disabled = !overlays.level;
  if (!overlays[choice.value]) choice.value = "depth";
  choice.parentElement.hidden = !overlays.depth;
  const shown = [[$("#plan"), plan], [$("#overlay"), overlays[choice.value]]];
  for (const [box, chart] of shown) box.hidden = !chart;
  for (const [box, chart] of shown.filter(([, each]) => each)) {
    await drawChart(box, chart, { revision: `${chart.key} ${units.name}`, legendRows: legendRowsOf(chart, box.clientWidth) });
  }
}

const button = (text, ariaLabel, onclick) => element("button", { ariaLabel, onclick }, text);

function codeBox({ name, title, chosen }) {
  const box = element("input", { type: "checkbox", value: name, checked: chosen, indeterminate: chosen === null });
  return element("label", { className: "inline" }, box, title);
}

function soundingRow({ number, name, offset_m, takes_offset }) {
  const input = element("input", { value: name, maxLength: 200, ariaLabel: `Name of ${name}` });
  input.onchange = posting(`soundings/${number}/name`, () => input.value);
  const offset = element("input", { value: trimmed(units.shown(offset_m), 4), size: 4, inputMode: "decimal", ariaLabel: `Source offset of ${name}` });
  offset.onchange = posting(`soundings/${number}/offset`, () => typedLength(offset.value));
  return element("li", {}, input, ...(takes_offset ? [element("label", { className: "inline" }, "Source offset", offset, units.name)] : []),
    element("a", { href: `#review/${number}` }, "Review"),
    button("Remove", `Remove ${name}`, posting(`soundings/${number}/remove`)));
}

function removedRow({ number, name }) {
  return element("li", {}, element("del", {}, name),
    button("Restore", `Restore ${name}`, posting(`soundings/${number}/restore`)));
}

function revisionRow({ label, at, note, formats }) {
  const fetching = (form) => reporting(() => download(`job/revisions/${encodeURIComponent(label)}/${form}`));
  const named = (form) => FORMAT_NAMES[form] ?? form.toUpperCase();
  return element("li", {}, element("strong", {}, label), element("span", {}, `Issued ${at.slice(0, 10)}${note && `: ${note}`}`),
    ...formats.map((form) => button(named(form), `${named(form)} of revision ${label}`, fetching(form))));
}
