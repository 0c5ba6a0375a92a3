"""A monitor's readings, as the host publishes them."""

from downhole.wire.messages import Count, Dated, Id, Text


class LiveReading(Dated, frozen=True, kw_only=True):
    """Vs in the round struck at `at`. It replaces any of the same sounding, round and bottom."""

    kind = "reading"
    sounding_id: Id
    sounding: Text
    round: Count
    top_m: float
    bottom_m: float
    vs_mps: float | None  # null if the wave was lost, or the round's blows were discarded
    low_mps: float | None
    high_mps: float | None
    change: float | None  # from the first round, as a fraction
    change_within: float | None  # half its 95% range
