// A question that must be answered before anything else, with buttons for gloves.

import { element } from "./page.js";

export const DOUBLE_TAP_MS = 500; // the tap that follows the one which asked must not answer

// Resolves to the key of the choice that was made, or to null. `fields` go above the choices.
export function ask(title, text, choices, { fields = [], refusal = "Cancel" } = {}) {
  if (document.querySelector("#ask")) return Promise.resolve(null);
  const dialog = element("dialog", { id: "ask", ariaLabel: title });
  const button = (value, label) => element("button", { value, disabled: true, onclick: () => dialog.close(value) }, label);
  const buttons = [...Object.entries(choices).map(([value, label]) => button(value, label)), button("", refusal)];
  buttons.at(-1).className = "primary";
  dialog.append(element("h2", { tabIndex: -1, autofocus: true }, title), element("p", {}, text), ...fields, ...buttons);
  document.body.append(dialog);
  dialog.showModal();
  setTimeout(() => buttons.forEach((each) => { each.disabled = false; }), DOUBLE_TAP_MS);
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue || null);
    };
  });
}
