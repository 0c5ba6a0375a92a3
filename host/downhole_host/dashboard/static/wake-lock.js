// Keeping the screen on.

import { element } from "./page.js";

let isWanted = false;
let held = null; // a promise of the lock, or of null if it was refused

// Browsers give a wake lock only over HTTPS, which the rig's Wi-Fi lacks. But they also stay awake
// for a video: Chrome and Firefox for any stream that is in view, Safari if it has a sound track.
async function playBlankVideo() {
  const canvas = element("canvas", { width: 2, height: 2 });
  const audio = new AudioContext();
  const tracks = [...canvas.captureStream().getTracks(), ...audio.createMediaStreamDestination().stream.getTracks()];
  const video = element("video", { id: "awake", srcObject: new MediaStream(tracks), playsInline: true, ariaHidden: "true" });
  const drawing = setInterval(() => canvas.getContext("2d").clearRect(0, 0, 2, 2), 1000);
  function release() {
    clearInterval(drawing);
    video.remove();
    audio.close();
  }
  document.body.append(video);
  video.play().catch(() => {});
  return { release };
}

function apply() {
  const isDue = isWanted && !document.hidden;
  if (isDue && !held) held = (navigator.wakeLock?.request("screen") ?? playBlankVideo()).catch(() => null);
  if (!isDue && held) {
    held.then((lock) => lock?.release());
    held = null;
  }
}

export function stayAwake(wanted) {
  isWanted = wanted;
  apply();
}

// The browser drops the lock whenever the page is hidden, so it is asked for again on return.
document.addEventListener("visibilitychange", apply);
// A video with sound may not start until the page is touched.
addEventListener("click", () => document.querySelector("#awake")?.play().catch(() => {}));
