"""A monitor's readings, as the host publishes them."""

from downhole.blow import Dating
from downhole.wire.messages import Count, Dated, Id, Text


class LiveReading(Dated, frozen=True, kw_only=True):
    """Vs in one round. It replaces any earlier one of its sounding, round and bottom."""

    kind = "reading"
    sounding_id: Id
    sounding: Text
    round: Count
    dating: Dating  # of `at`, which is when the round was struck
    top_m: float
    bottom_m: float
    vs_mps: float | None  # null if the wave was lost, or the round's blows were discarded
    low_mps: float | None
    high_mps: float | None
    change: float | None  # from the first round, as a fraction
