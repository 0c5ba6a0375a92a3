// The list of depths, and the way to shift them, which Field and Review share.

import { ask } from "./ask.js";
import { element, reporting, trimmed, typedLength, units } from "./page.js";

export const length = (metres) => `${trimmed(units.shown(metres))}\u00a0${units.name}`;
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

// The rig writes its sentences in metres.
export const inUnits = (text) => (units.name === "m" ? text : text.replace(
  /(?:(\d+(?:\.\d+)?) to )?(\d+(?:\.\d+)?) m(\/s)?\b/g,
  (_, from, to, perSecond = "") => {
    const shown = [from, to].filter(Boolean).map((metres) => trimmed(units.shown(Number(metres)), perSecond ? 0 : 2));
    return `${shown.join(" to ")} ${units.name}${perSecond}`;
  }));

const MARKS = { sound: "✓", doubted: "?", lacking: "✗" };

// Each row has a depth_m, a kind (a key of MARKS), a state in words, and what `mend` needs.
export function depthRows(rows, mend) {
  return rows.map((row) => element("li", { className: row.kind },
    element("b", {}, `${MARKS[row.kind]} ${length(row.depth_m)}`),
    element("span", {}, inUnits(row.state)),
    element("button", { ariaLabel: `Mend ${length(row.depth_m)}`, onclick: reporting(() => mend(row)) }, "Mend")));
}

// Resolves to null, to one of the `others` as { choice }, or to { to_m, only }.
export async function askWhere(depth_m, likely_m, others = {}) {
  const offered = likely_m === null ? "" : trimmed(units.shown(likely_m));
  const input = element("input", { inputMode: "decimal", value: offered });
  const fields = [element("label", {}, `Where the tip really was (${units.name})`, input)];
  const choices = { all: "Shift all from here down", only: "Move this depth only", ...others };
  const text = "A miscounted rod puts every later depth out by as much. A mistyped depth may be the only one.";
  const choice = await ask(`The depth entered as ${length(depth_m)}`, text, choices, { fields });
  if (choice !== "all" && choice !== "only") return choice && { choice };
  const to_m = offered && input.value === offered ? likely_m : typedLength(input.value);
  if (to_m === null) throw new Error("Nothing was moved. Type the depth at which the tip really was.");
  return { to_m, only: choice === "only" };
}
