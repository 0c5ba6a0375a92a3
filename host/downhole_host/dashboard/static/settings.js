// The settings beside a sounding. Each change is sent at once as an edit.

import { shownLengths, typedLengths, understood } from "./lists.js";
import { element, reporting, trimmed, typedLength, typedNumber, units } from "./page.js";
import { fill } from "./stored-fields.js";

const blank = (show) => (value) => (value === null ? "" : show(value));
const length = { show: blank((value) => trimmed(units.shown(value), 4)), read: typedLength, unit: () => units.name };
const height = { ...length, read: (text) => typedLength(text) ?? 0 };
const lengths = { ...length, show: shownLengths, read: typedLengths, said: understood };
const number = (unit = "", factor = 1, empty = null) => ({
  show: blank((value) => trimmed(value / factor, 4)),
  read: (text) => (typedNumber(text) === null ? empty : typedNumber(text) * factor),
  unit: () => unit,
});
const words = { show: String, read: String, unit: () => "" };
const day = { ...words, show: blank(String), read: (text) => text || null, type: "date" };
const degrees = { ...number("°"), show: blank(String) };

// A field is [label, path in the settings, kind]. A kind is one of the above, "tick", or choices.
const PICKING = [
  ["Feature timed", "picking.feature", ["correlation", "crossover", "peak", "onset"]],
  ["Low cut", "picking.low_cut_hz", number("Hz")],
  ["High cut", "picking.high_cut_hz", number("Hz")],
  ["Causal filter", "picking.causal", "tick"],
  ["Take out mains hum", "picking.remove_hum", "tick"],
  ["First depth after each move of the beam", "picking.beam_moved_at_m", lengths],
];
const LAYERS = [
  ["Boundaries, as 4, 12.5", "options.bottoms_m", lengths],
  ["R² limit for mrm", "options.r2_limit", number()],
  ["Change-over for integrated", "options.change_over_m", length],
];
const GEOMETRY = [
  ["Source offset", "geometry.offset_m", length],
  ["P source offset", "geometry.p_offset_m", length],
  ["Length of the beam", "geometry.beam_length_m", length],
  ["Source height", "geometry.source_height_m", height],
  ["Casing top above the ground", "geometry.casing_height_m", height],
  ["Pre-drilled depth", "geometry.predrilled_m", length],
  ["Inclination", "geometry.inclination_deg", number("°", 1, 0)],
  ["Lean, from toward the source", "geometry.lean_azimuth_deg", number("°", 1, 90)],
];
const ENGINEERING = [
  ["Density", "density_kgm3", number("kg/m³")],
  ["Vs30 of a short hole", "extrapolation", [null, "constant", "boore"]],
  ["Also average Vs to", "average_to_m", lengths],
  ["Time zero is good to ±", "tolerances.time_zero_s", number("ms", 0.001, 0)],
  ["Depths are good to ±", "tolerances.depth_m", height],
  ["The offset is good to ±", "tolerances.offset_m", height],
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
const named = (...names) => names.map((name) => [name, `location.${name.toLowerCase()}`, words]);
const locationFields = ({ unit, metres }) => [
  ["East", "location.east_m", number(unit, metres)],
  ["North", "location.north_m", number(unit, metres)],
  ["Or latitude", "location.latitude_deg", degrees],
  ["And longitude", "location.longitude_deg", degrees],
  ["Coordinate system", "location.system", words],
  ["Ground level", "location.ground_level_m", length],
  ["Depth to the water table", "location.water_table_m", length],
  ["Date of the test", "location.tested_on", day],
  ...named("Operator", "Casing", "Grout"),
  ["Reason for stopping", "location.termination", words],
  ...named("Notes"),
];
const EQUIPMENT = [
  ["Probe: borehole (DST), cone or dilatometer", "location.probe", [null, "DST", "SCPT", "SDMT"]],
  ["Method of the test", "location.method", words],
  ["Standard followed", "location.standard", words],
  ...named("Source", "Receiver", "Recorder"),
  ["Date of calibration", "location.calibrated_on", day],
];
const LOGS = { borelog: "Borelog", spt: "SPT N values", cpt: "CPT log", masw: "MASW profile" };
const SASW_TABLES = { membrane: "Membrane calibration", references: "Laboratory and crosshole points" };

// `actions.change(path, update)` stores what `update` makes of a setting,
// and `actions.attach(kind, file)` reads a table.
export function showSettings(box, view, actions) {
  const { settings } = view;
  const fields = (list) => list.map((each) => field(settings, actions.change, ...each));
  const isLoaded = (kind) => (kind === "borelog" ? settings.borelog.length : settings.logs.some((log) => log.kind === kind));
  const tables = (kinds) => Object.entries(kinds).map(([kind, label]) => element("label", {}, label,
    element("input", { type: "file", onchange: reporting(({ target }) => target.files[0] && actions.attach(kind, target.files[0]).finally(() => { target.value = ""; })) }),
    element("output", { className: "hint", hidden: !isLoaded(kind) }, "Loaded. A new file replaces it.")));
  const groups = view.kind === "sasw"
    ? { "Hole and stresses": fields(SASW), Tables: tables(SASW_TABLES) }
    : {
      ...(view.kind !== "crosshole" && { Methods: methodFields(view, actions.change) }),
      Layers: fields(LAYERS),
      ...(view.has_traces && { "Filter and feature": fields(PICKING) }),
      ...((view.kind !== "crosshole" || view.has_traces) && { Geometry: fields(GEOMETRY) }),
      "Moduli and Vs30": fields(ENGINEERING),
      "Site class": [...codeFields(view, actions.change), ...fields([["Depth of the foundation", "foundation_m", height]])],
      "Logs alongside": tables(LOGS),
    };
  const wasOpen = new Set([...box.querySelectorAll("details[open] summary")].map((each) => each.textContent));
  const share = element("button", { onclick: reporting(actions.shareEquipment) }, "Copy to every sounding");
  const record = { "Location and test": fields(locationFields(view.grid)), Equipment: [...fields(EQUIPMENT), share] };
  fill(box, Object.entries({ ...groups, ...record }).map(([title, controls]) =>
    element("details", { open: wasOpen.has(title) }, element("summary", {}, title), ...controls)), JSON.stringify([view.number, units.name, view.grid]));
}

function field(settings, change, label, path, kind) {
  const value = path.split(".").reduce((within, key) => within[key], settings);
  const on = (read) => reporting(({ target }) => {
    const given = { value: target.value, checked: target.checked, selectedIndex: target.selectedIndex };
    return change(path, () => read(given));
  });
  if (kind === "tick") {
    return element("label", { className: "inline" }, element("input", { name: path, type: "checkbox", checked: value, onchange: on((box) => box.checked) }), label);
  }
  if (Array.isArray(kind)) {
    const options = kind.map((choice) => element("option", { selected: choice === value }, choice ?? "none"));
    return element("label", {}, label, element("select", { name: path, onchange: on((list) => kind[list.selectedIndex]) }, ...options));
  }
  const input = element("input", { name: path, type: kind.type ?? "text", value: kind.show(value), onchange: on((box) => kind.read(box.value)) });
  return element("label", {}, kind.unit() ? `${label} (${kind.unit()})` : label, input,
    ...(kind.said ? [element("output", { className: "hint" }, kind.said(value))] : []));
}

const tick = (name, title, checked, onchange, disabled = false) => element("label", { className: "inline" },
  element("input", { name, type: "checkbox", checked, disabled, onchange: reporting(({ target }) => onchange(target.checked)) }), title);

function codeFields({ codes, titles, settings }, change) {
  const toggle = (name, on) => change("codes", (chosen) => codes.filter((each) => (each === name ? on : chosen.includes(each))));
  return codes.map((name) => tick(name, titles[name], settings.codes.includes(name), (on) => toggle(name, on)));
}

function methodFields({ methods, titles, settings }, change) {
  const [first] = settings.methods;
  const choose = (_, typed) => change("methods", ([, ...others]) => [typed(), ...others.filter((each) => each !== typed())]);
  const toggle = (name, isOn) => change("methods", (chosen) => [...chosen.filter((each) => each !== name), ...(isOn ? [name] : [])]);
  return [
    field({ first }, choose, "For Vs30 and the moduli", "first", methods),
    ...methods.map((name) => tick(name, `${titles[name]} (${name})`, settings.methods.includes(name), (isOn) => toggle(name, isOn), name === first)),
  ];
}
