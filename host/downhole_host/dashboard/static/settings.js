// The settings beside a sounding. Each change is sent at once as an edit.

import { element, reporting, trimmed, typedLength, typedNumber, units } from "./page.js";

const blank = (show) => (value) => (value === null ? "" : show(value));
const length = { show: blank((value) => trimmed(units.shown(value), 4)), read: typedLength, unit: () => units.name };
const height = { ...length, read: (text) => typedLength(text) ?? 0 };
const lengths = {
  ...length,
  show: (values) => values.map(length.show).join(" "),
  read: (text) => text.split(/[\s;]+|,\s/).filter(Boolean).map(typedLength),
};
const number = (unit = "", factor = 1, empty = null) => ({
  show: blank((value) => trimmed(value / factor, 4)),
  read: (text) => (typedNumber(text) === null ? empty : typedNumber(text) * factor),
  unit: () => unit,
});
const words = { show: String, read: String, unit: () => "" };

// A field is [label, path in the settings, kind]. A kind is one of the above, "tick", or choices.
const PICKING = [
  ["Feature timed", "picking.feature", ["correlation", "crossover", "peak", "onset"]],
  ["Low cut", "picking.low_cut_hz", number("Hz")],
  ["High cut", "picking.high_cut_hz", number("Hz")],
  ["Causal filter", "picking.causal", "tick"],
  ["Take out mains hum", "picking.remove_hum", "tick"],
];
const LAYERS = [
  ["Boundaries, with spaces between", "options.bottoms_m", lengths],
  ["R² limit for mrm", "options.r2_limit", number()],
  ["Change-over for integrated", "options.change_over_m", length],
];
const GEOMETRY = [
  ["Source offset", "geometry.offset_m", length],
  ["P source offset", "geometry.p_offset_m", length],
  ["Source height", "geometry.source_height_m", height],
  ["Casing top above the ground", "geometry.casing_height_m", height],
  ["Inclination", "geometry.inclination_deg", number("°", 1, 0)],
  ["Lean, from toward the source", "geometry.lean_azimuth_deg", number("°", 1, 90)],
];
const ENGINEERING = [
  ["Density", "density_kgm3", number("kg/m³")],
  ["Vs30 of a short hole", "extrapolation", [null, "constant", "boore"]],
  ["Also average Vs to", "average_to_m", lengths],
];
const SASW = [
  ["Radius, if there is no caliper", "sasw.radius_m", length],
  ["Poisson's ratio", "sasw.poisson", number()],
  ["Annuli", "sasw.annuli", number()],
  ["Thickness of each", "sasw.thickness_m", length],
  ["Density", "sasw.density_kgm3", number("kg/m³")],
  ["σ′v", "sasw.vertical_pa", number("kPa", 1000)],
  ["σ′h", "sasw.horizontal_pa", number("kPa", 1000)],
  ["Or unit weight", "sasw.unit_weight_nm3", number("kN/m³", 1000)],
  ["Water table", "sasw.water_table_m", length],
  ["K0", "sasw.k0", number()],
];
const DETAILS = [
  ...["Project", "Client", "Location", "Operator", "Engineer", "Notes"].map((name) => [name, `details.${name.toLowerCase()}`, words]),
  ["Probe, as AGS names it", "details.probe", ["DST", "SCPT", "SDMT"]],
];
const LOGS = { borelog: "Borelog", spt: "SPT N values", cpt: "CPT qc", masw: "MASW profile" };
const SASW_TABLES = { membrane: "Membrane calibration", references: "Laboratory and crosshole points" };

// `actions.change(path, value)` stores an edit, and `actions.attach(kind, file)` reads a table.
export function showSettings(box, view, actions) {
  const { settings } = view;
  const fields = (list) => list.map((each) => field(settings, actions.change, ...each));
  const tables = (kinds) => Object.entries(kinds).map(([kind, label]) => element("label", {}, label,
    element("input", { type: "file", onchange: reporting(({ target }) => actions.attach(kind, target.files[0])) })));
  const groups = view.kind === "sasw"
    ? { "Hole and stresses": fields(SASW), Tables: tables(SASW_TABLES) }
    : {
      Methods: methodFields(view, actions.change),
      Layers: fields(LAYERS),
      ...(view.has_traces && { "Filter and feature": fields(PICKING) }),
      Geometry: fields(GEOMETRY),
      "Moduli and Vs30": fields(ENGINEERING),
      "Logs alongside": tables(LOGS),
    };
  const wasOpen = new Set([...box.querySelectorAll("details[open] summary")].map((each) => each.textContent));
  // What is being typed is left alone; the next change of settings brings the rest up to date.
  const typing = box.contains(document.activeElement) && document.activeElement.type === "text" && document.activeElement;
  box.replaceChildren(...Object.entries({ ...groups, "Report details": fields(DETAILS) }).map(([title, controls]) =>
    element("details", { open: wasOpen.has(title) }, element("summary", {}, title), ...controls)));
  const again = typing && box.querySelector(`[name="${typing.name}"]`);
  if (again) Object.assign(again, { value: typing.value }).focus();
}

function field(settings, change, label, path, kind) {
  const value = path.split(".").reduce((within, key) => within[key], settings);
  const on = (read) => reporting(({ target }) => change(path, read(target)));
  if (kind === "tick") {
    return element("label", { className: "inline" }, element("input", { type: "checkbox", checked: value, onchange: on((box) => box.checked) }), label);
  }
  if (Array.isArray(kind)) {
    const options = kind.map((choice) => element("option", { selected: choice === value }, choice ?? "none"));
    return element("label", {}, label, element("select", { onchange: on((list) => kind[list.selectedIndex]) }, ...options));
  }
  const input = element("input", { name: path, value: kind.show(value), onchange: on((box) => kind.read(box.value)) });
  return element("label", {}, kind.unit() ? `${label} (${kind.unit()})` : label, input);
}

function methodFields({ methods, settings }, change) {
  const [first, ...others] = settings.methods;
  const choose = (_, name) => change("methods", [name, ...others.filter((each) => each !== name)]);
  const toggle = (name, isOn) => change("methods", isOn ? [...settings.methods, name] : settings.methods.filter((each) => each !== name));
  const shown = Object.fromEntries(others.map((name) => [name, true]));
  return [
    field({ first }, choose, "For Vs30 and the moduli", "first", methods),
    ...methods.filter((name) => name !== first).map((name) => field(shown, toggle, name, name, "tick")),
  ];
}
