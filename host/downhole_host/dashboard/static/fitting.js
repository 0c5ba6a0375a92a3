// How far the host has got with fitting waveforms. `shares` has one for each sounding in hand.

export function showFitting(label, shares) {
  label.hidden = !shares.length;
  label.querySelector("progress").value = Math.max(0, ...shares);
  label.querySelector("span").textContent = `Fitting the waveforms${shares.length > 1 ? ` of ${shares.length} soundings` : ""}`;
}
