"""Where the sounding stands. It is saved with every change, so a restart carries on from it."""

from msgspec import Struct

from downhole.blow import Side
from downhole.wire.messages import SoundingInfo


class State(Struct, frozen=True):
    sounding: SoundingInfo | None = None  # None between soundings
    depth_m: float = 0.0
    side: Side = "left"
    blow_count: int = 0  # in this sounding, discarded ones too
    finished_count: int = 0  # soundings ever finished with this outbox
    # Outbox entries that rebuild the picker: the first blows, which give the lag, and the latest.
    remembered: tuple[int, ...] = ()
    discarded: str | None = None  # the last blow that was
    round: int = 0
    deepest_shot_m: float = 0.0  # a shot is a blow that the rig fired itself
    struck_here: int = 0  # blows since the probe last moved, or the schedule last came round
    shots_here: int = 0
    misfires: int = 0  # shots in a row that gave no trigger
