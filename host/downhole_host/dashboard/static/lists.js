// Lists of lengths, read as the command line reads them.

import { trimmed, typedLength, units } from "./page.js";

const LEAST_M = 0.01, MOST_M = 5000;

// Commas or spaces part the lengths. Only in a list with semicolons is a comma a decimal mark.
export function typedLengths(text) {
  const tidy = text.trim().toLowerCase().replace(/(\d)\s+([a-z])/g, "$1$2");
  if (!tidy.includes(";") && /\d,\d/.test(tidy) && /[\da-z],?\s+\d/.test(tidy)) {
    throw new Error(`${text} can be read in two ways. Write 4.5, 12 with decimal points, or 4,5; 12 with semicolons.`);
  }
  return tidy.split(tidy.includes(";") ? ";" : /[\s,]+/).filter((part) => part.trim()).map(typedDepth);
}

function typedDepth(part) {
  const metres = typedLength(part);
  if (!(metres >= LEAST_M && metres <= MOST_M)) throw new Error(`${part.trim()} is not a depth below the ground.`);
  return metres;
}

export const shownLengths = (metres) => metres.map((each) => trimmed(units.shown(each), 4)).join(", ");

export const understood = (metres) =>
  metres.length ? `Understood as ${metres.map((each) => `${trimmed(units.shown(each))} ${units.name}`).join(" · ")}` : "";
