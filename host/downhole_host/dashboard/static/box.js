// The Rig page: the date, the jobs and the power of the Pi that serves it.

import { ask } from "./ask.js";
import { followLevels, said, showFindings } from "./box-sensors.js";
import { download } from "./files.js";
import { get, post } from "./host.js";
import { $, element, isNew, onSubmit, reporting, toast } from "./page.js";
import { stayAwake } from "./wake-lock.js";

const EVERY_MS = 2000;
const AGREES_WITHIN_S = 60;

let isFollowing = false;
let openSounding;
let openJob;

const size = (bytes) => (bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);
const date = (seconds) => new Date(seconds * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });

function jobRow({ name, bytes, is_open: isOpen }) {
  const button = (label, action) => element("button", { onclick: reporting(action) }, label);
  const path = `box/jobs/${encodeURIComponent(name)}`;
  const label = element("span", {}, element("b", {}, name), ` · ${size(bytes)}`, isOpen ? " · open now" : "");
  const open = button("Open", async () => toast(`Opening ${await post("box/open", name)}…`));
  open.disabled = isOpen;
  return element("li", {}, label, open,
    button("Report", () => download(isOpen ? "job/export/pdf" : `${path}/report`)),
    button("Project", () => download(`${path}/project`)));
}

// `askedS` and `nowS` are this device's date before and after the request, which may be slow.
function showDate(box, askedS, nowS) {
  const agrees = box.date_s > askedS - AGREES_WITHIN_S && box.date_s < nowS + AGREES_WITHIN_S;
  const text = `The rig's date is ${date(box.date_s)}.`;
  $("#box-date").textContent = text;
  $("#box-zone").hidden = box.utc_offset_s === -60 * new Date().getTimezoneOffset();
  $("#box-clock").hidden = box.date_is_set && agrees;
  $("#box-clock span").textContent = `${text} ${box.date_is_set ? "This device disagrees." : "It has not been set."}`;
}

// Resolves to whether the host is on a rig's own Pi.
async function refresh() {
  const askedS = Date.now() / 1000;
  const box = await get("box");
  if (!box) return false;
  // What the other pages hold is of the job that was open before.
  const job = box.jobs.find((each) => each.is_open)?.name;
  if (job !== (openJob ??= job)) location.reload();
  $('nav a[href="#box"]').hidden = false;
  showDate(box, askedS, Date.now() / 1000);
  Object.assign($("#box-stopped"), { hidden: !box.stopped.length, textContent: said(box.stopped) });
  $("#box-space").textContent = `${size(box.free_bytes)} of ${size(box.total_bytes)} is free.`;
  if (isNew("box-jobs", box.jobs)) $("#box-jobs").replaceChildren(...box.jobs.map(jobRow));
  showFindings(box);
  return true;
}

async function follow() {
  if (await refresh().catch(() => true)) setTimeout(follow, EVERY_MS);
}

// With each state that the host sends, whichever page is shown.
export function showBox(state) {
  openSounding = state.rigs.find((rig) => rig.presence !== "offline" && rig.status.sounding)?.status.sounding.name;
  stayAwake(Boolean(openSounding));
  if (isFollowing) return;
  isFollowing = true;
  follow();
  followLevels();
}

export function setUpBox() {
  $("#box-clock button").onclick = reporting(async () => {
    await post("box/date", Date.now() / 1000);
    toast("The date is set.");
    await refresh();
  });
  onSubmit($("#box-new"), async ({ title }) => {
    toast(`Opening ${await post("box/jobs", title.value)}…`);
    title.value = "";
  });
  $("#box-check").onclick = reporting(async () => {
    const text = `${openSounding} is open. A blow that is struck during the check is not recorded.`;
    if (openSounding && !await ask("Check the rig now?", text, { yes: "Check now" })) return;
    await post("box/check");
    await refresh();
  });
  $("#box-off").onclick = reporting(async () => {
    const text = openSounding ? `${openSounding} stays open, and carries on when you switch the rig on again.` : "";
    if (!await ask("Shut the rig down?", text, { yes: "Shut down" })) return;
    await post("box/shut-down");
    await ask("Shutting down", "Wait half a minute. Then switch the power off.", {}, { refusal: "Close" });
  });
}

// The card's QR code brings the token after the #, which is then taken out of the address.
export async function signInFromLink() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (!token) return;
  history.replaceState(null, "", location.pathname);
  await reporting(post)("login", token);
}
