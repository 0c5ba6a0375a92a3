// Sound and vibration, for an operator who is looking at the beam and not at the phone.

import { $ } from "./page.js";

// Tones are pitch (Hz) and length (s). A rising three means push on, and nothing else rises.
const CUES = {
  good: { tones: [[880, 0.09]], vibration: [60] },
  push: { tones: [[784, 0.16], [1047, 0.16], [1568, 0.45]], vibration: [250, 90, 250, 90, 500] },
  stop: { tones: [[440, 0.25], [311, 0.5]], vibration: [900] },
};
const LOUDNESS = 0.4;

let audio;
const isOn = () => localStorage.getItem("sound") !== "off";

export function setUpCues() {
  // A browser stays silent until the page has been touched, and again after the phone has slept.
  addEventListener("click", ({ target }) => {
    if ($("#field").hidden && target.hash !== "#field") return;
    audio ??= new AudioContext();
    audio.resume();
  }, { capture: true });
  const show = () => { $("#sound").textContent = isOn() ? "Sound on" : "Sound off"; };
  $("#sound").onclick = () => {
    localStorage.setItem("sound", isOn() ? "off" : "on");
    show();
    cue("push");
  };
  show();
}

export function cue(name) {
  if (!audio) return;
  navigator.vibrate?.(CUES[name].vibration);
  if (!isOn()) return;
  let at = audio.currentTime;
  for (const [frequency, length] of CUES[name].tones) {
    const tone = new OscillatorNode(audio, { frequency, type: "square" });
    tone.connect(new GainNode(audio, { gain: LOUDNESS })).connect(audio.destination);
    tone.start(at);
    tone.stop((at += length));
  }
}
