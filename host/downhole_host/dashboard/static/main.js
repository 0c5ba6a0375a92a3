// Starts the page, and shows whichever view the address names.

import { setUpBox, showBox, signInFromLink } from "./box.js";
import { setUpField, showField } from "./field.js";
import { get, listen, post } from "./host.js";
import { $, fillList, onSubmit } from "./page.js";
import { chooseUnit, suggestUnit } from "./reader-units.js";
import { setUpReview, showReview } from "./review.js";
import { setUpSite, showSite } from "./site.js";

let state;

function show() {
  if (!state) return;
  const [named, number] = location.hash.slice(1).split("/");
  const name = ["review", "site", "box"].includes(named) ? named : "field";
  for (const main of document.querySelectorAll("main")) main.hidden = main.id !== name;
  document.body.dataset.view = name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = String(link.hash === `#${name}`);
  if (!["review", "site"].includes(name)) suggestUnit(null);
  document.title = `${state.project} · downhole`;
  fillList($("#notices"), state.notices);
  showBox(state);
  if (name === "field") showField(state);
  else if (name === "site") showSite(state);
  else if (name === "review") showReview(state, Number(number));
}

function showConnected(isConnected) {
  $("#stale").hidden = isConnected;
  if (isConnected || !state) return;
  for (const rig of state.rigs) rig.presence = rig.presence === "online" ? "stale" : rig.presence;
  show();
}

async function start() {
  try {
    state = await get("live");
    if (!location.hash && state.soundings.length && !state.rigs.length) history.replaceState(null, "", "#review");
  } catch (error) {
    $("#login").hidden = error.status !== 401;
    if (error.status === 401) return;
  }
  $("#login").hidden = true;
  show();
  listen((latest) => { state = latest; show(); }, showConnected);
}

suggestUnit(null);
$("#units").onchange = ({ target }) => {
  chooseUnit(target.value);
  show();
};
onSubmit($("#login"), async ({ token }) => {
  await post("login", token.value);
  await start();
});
addEventListener("hashchange", show);
addEventListener("resize", show);
setUpField();
setUpReview();
setUpSite();
setUpBox();
signInFromLink().then(start);
