// The host's tables. A long one is folded, and stays as the reader left it when it is redrawn.

import { element } from "./page.js";

const MOST_OPEN_ROWS = 10;
const unfolded = new Set();

export function table({ title, headings, numbers, rows, note }, isFoldable = true) {
  const line = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, index) => element(tag, { className: numbers[index] ? "n" : "" }, cell)));
  const head = headings.join("").trim() ? [line("th", headings)] : [];
  const body = [
    element("table", {}, ...head, ...rows.map((row) => line("td", row))),
    element("p", { className: "hint" }, note),
  ];
  const heading = element("h2", {}, title);
  if (!isFoldable || rows.length <= MOST_OPEN_ROWS) return element("section", {}, heading, ...body);
  const summary = element("summary", {}, heading, element("small", {}, `${rows.length} rows`));
  const ontoggle = ({ target }) => unfolded[target.open ? "add" : "delete"](title);
  return element("section", {}, element("details", { open: unfolded.has(title), ontoggle }, summary, ...body));
}
