// What is asked about an upload before it is stored: each sounding's name, offset and trace sheet.

import { post } from "./host.js";
import { showNotices } from "./notices.js";
import { $, busyWith, element, isNew, reporting, trimmed, typedLength, units } from "./page.js";
import { acceptSheet, setUpSheet, showSheet } from "./sheet-editor.js";

let upload, current, onStored;

const wanted = () => upload.soundings.filter((each) => each.isWanted);
const unchecked = () => wanted().filter((each) => each.told && !each.isChecked && each !== current);

export function setUpQuestions(whenStored) {
  onStored = whenStored;
  setUpSheet();
  $("#importing").onsubmit = (event) => event.preventDefault();
  $("#import-on").onclick = reporting(goOn);
  $("#import-cancel").onclick = reporting(() => {
    const { key } = upload;
    close();
    return post(`uploads/${key}/cancel`);
  });
}

// `name` and `offset_m` were given with the files. Of several soundings, each keeps its own offset.
export async function askAbout(received, name, offset_m) {
  const isAlone = received.soundings.length === 1;
  const soundings = received.soundings.map((each, index) => ({
    ...each, index, isWanted: !each.problem, own_m: each.offset_m,
    name: (isAlone && name) || each.name,
    offset_m: isAlone || each.offset_m === null ? offset_m : null,
  }));
  upload = { ...received, soundings };
  if (soundings.length <= 1 && soundings.every((each) => !each.told && (each.offset_m ?? each.own_m) !== null)) {
    await store().finally(close);
    return;
  }
  setOpen(true);
  showNotices($("#upload-notices"), upload.notices);
  edit(unchecked()[0]);
}

export function showQuestions() {
  if (isNew("questions", [units.name, innerWidth]) && !$("#importing").hidden) edit(current);
}

function setOpen(isOpen) {
  $("#importing").hidden = !isOpen;
  $("#review").classList.toggle("is-importing", isOpen);
}

function close() {
  setOpen(false);
  [upload, current] = [null, undefined];
  showSheet(null, null);
}

function edit(sounding) {
  current = sounding;
  $("#candidates tbody").replaceChildren(...upload.soundings.map(row));
  $("#import-on").textContent = unchecked().length ? "Next sounding" : "Import";
  showSheet(upload.key, current);
}

function row(sounding) {
  const { name, holds, own_m, offset_m, problem, told, isWanted } = sounding;
  const tick = element("input", { type: "checkbox", checked: isWanted, disabled: Boolean(problem), ariaLabel: `Import ${name}` });
  tick.onchange = () => {
    sounding.isWanted = tick.checked;
    edit(current?.isWanted ? current : unchecked()[0]);
  };
  const cell = (...children) => element("td", {}, ...children);
  if (problem) return element("tr", {}, cell(tick), cell(name), element("td", { colSpan: 3, className: "problem" }, problem));
  const named = element("input", { value: name, maxLength: 200, disabled: !isWanted, ariaLabel: `Name of ${name}`, oninput: () => { sounding.name = named.value; } });
  const shown = (metres) => trimmed(units.shown(metres), 4);
  const offset = element("input", {
    value: offset_m === null ? "" : shown(offset_m), placeholder: own_m === null ? "needed" : `${shown(own_m)} in the files`,
    size: 14, inputMode: "decimal", disabled: !isWanted, ariaLabel: `Source offset of ${name}`,
  });
  offset.oninput = () => {
    try {
      const typed_m = typedLength(offset.value);
      if (typed_m < 0) throw new Error("An offset cannot be negative.");
      sounding.offset_m = typed_m;
      offset.setCustomValidity("");
    } catch (error) {
      offset.setCustomValidity(error.message);
    }
  };
  const open = element("button", { type: "button", disabled: !isWanted, ariaLabel: `Trace sheet of ${name}`, onclick: () => edit(sounding) }, sounding.isChecked ? "✓ Checked" : "To check");
  const sheet = sounding === current ? "shown below" : open;
  return element("tr", { className: sounding === current ? "chosen" : "" }, cell(tick), cell(named), cell(holds), cell(sounding.takes_offset ? offset : "not needed"), cell(told ? sheet : "not needed"));
}

// No pattern is applied to a sounding that the user has not seen it on.
async function goOn() {
  if (!$("#importing").reportValidity()) return;
  $("#import-on").disabled = true;
  try {
    if (current) {
      await acceptSheet();
      current.isChecked = true;
    }
    if (unchecked().length) {
      edit(unchecked()[0]);
      return;
    }
    const lacking = wanted().find((each) => (each.offset_m ?? each.own_m) === null);
    if (lacking) {
      $("#candidates tbody").children[lacking.index].querySelector("[inputmode]").focus();
      throw new Error(`Give the source offset of ${lacking.name}.`);
    }
    await store();
    close();
  } finally {
    $("#import-on").disabled = false;
  }
}

async function store() {
  const answers = wanted().map(({ index, name, offset_m, pre_trigger_s, sheet }) => ({ index, name, offset_m, pre_trigger_s, sheet }));
  onStored(await busyWith("Importing…", post(`uploads/${upload.key}/import?units=${units.name}`, answers)));
}
