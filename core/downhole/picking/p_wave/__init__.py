"""P travel times."""

from downhole.picking.p_wave.against_s import hidden_alike, without_impossible
from downhole.picking.p_wave.band import coherent_band
from downhole.picking.p_wave.hole import pick_p_wave
from downhole.picking.p_wave.onsets import measure_p_wave
from downhole.picking.p_wave.spike import without_spike

__all__ = [
    "coherent_band",
    "hidden_alike",
    "measure_p_wave",
    "pick_p_wave",
    "without_impossible",
    "without_spike",
]
