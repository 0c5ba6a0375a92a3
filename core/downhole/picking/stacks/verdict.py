"""Whether a blow is good, and if not, what the operator should do."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from downhole.model.blow import Blow
from downhole.notices import Notice
from downhole.notices.catalogue import picking as notices
from downhole.picking.stacks.alignment import CLEAR, Alignment, Member
from downhole.picking.stacks.conditioning import is_clipped, is_dead

Grade = Literal[
    "good",
    "clipped",
    "weak",
    "noisy",
    "not reversed",
    "mistimed",
    "dead channel",
    "damaged",
    "next depth",
]
Reason = Notice | Literal[""]  # a good blow has none

NOISY_RATIO = 3.0  # to the quietest blow at the same depth
MISSING_SIZE = 0.2  # of the clearest blow's wave
# Blows further apart than this do not share a time zero: a contact switch scatters by less.
MISTIMED_S = 0.0025

ADVICE: dict[Grade, str] = {
    "good": "",
    "clipped": "Strike again, more softly.",
    "weak": "Strike again, harder.",
    "noisy": "Stop the engine or wait for quiet, and strike again.",
    "not reversed": "Check the side, and strike again on the other end of the beam.",
    "mistimed": "Check the depth and the hammer switch, and strike again.",
    "dead channel": "Check the cable, and strike again.",
    "damaged": "Strike again.",
    "next depth": "If the probe was pushed on, move these blows there. If not, discard them.",
}


@dataclass(frozen=True)
class Verdict:
    blow_id: str
    grade: Grade
    reason: Reason = ""
    usable: bool = True  # whether the blow may join the stack
    signal_to_noise: float = 0.0
    lag_s: float | None = None  # of its wave behind the clearest blow's; None if unlike it

    @property
    def advice(self) -> str:
        return ADVICE[self.grade]


def check_blows(alignment: Alignment) -> tuple[Verdict, ...]:
    """A verdict for each blow, in the light of the others at its depth."""
    members = alignment.members
    whole = [each for each in members if not _damage(each.motion.blow)] or list(members)
    matched = [each for each in whole if each.is_matched]
    polarity = _agreed_polarity(matched)
    lag_s = _agreed_lag_s([each for each in matched if each.correlation * polarity > 0])
    quietest = min(each.noise for each in whole)
    clearest = max(each.signal_to_noise for each in whole)
    has_unharmed = any(not each.is_harmed for each in matched)

    def fault(member: Member) -> tuple[Grade, Reason, bool]:
        if damage := _damage(member.motion.blow):
            return "damaged", damage, False
        if member.noise > NOISY_RATIO * quietest and member.signal_to_noise < 2 * CLEAR:
            return "noisy", notices.NOISY(), False
        if not member.is_matched and clearest > 2 * CLEAR and member.size < MISSING_SIZE:
            return "weak", notices.FALSE_TRIGGER(), False
        if member.is_matched and member.correlation * polarity < 0:
            return "not reversed", notices.NOT_REVERSED(), False
        if member.is_matched and abs(error_s := lag_s - member.lag_s) > MISTIMED_S:
            said = notices.LATE_TRIGGER if error_s > 0 else notices.EARLY_TRIGGER
            return "mistimed", said(error_s=round(abs(error_s), 4)), False
        if member.is_harmed:
            return "clipped", notices.CLIPPED(), not has_unharmed
        if dead := member.motion.dead:
            depths_m = sorted({receiver.depth_m for receiver, _ in dead})
            components = sorted({component for _, component in dead})
            return (
                "dead channel",
                notices.DEAD_CHANNEL(components=components, depths_m=depths_m),
                True,
            )
        if member.is_clipped:  # lightly, and its crests were put back
            return "clipped", notices.CLIPPED(), True
        if member.signal_to_noise < CLEAR:
            return "weak", notices.FAINT(), True
        return "good", "", True

    return tuple(
        Verdict(m.motion.blow.id, *fault(m), m.signal_to_noise, m.lag_s if m.is_matched else None)
        for m in members
    )


def check_tap(blow: Blow) -> Verdict:
    """A tap of the SASW tool has no partner; coherence checks it later, among its repeats."""
    if damage := _damage(blow):
        return Verdict(blow.id, "damaged", damage, usable=False)
    if any(map(is_clipped, blow.traces)):
        return Verdict(blow.id, "clipped", notices.CLIPPED(), usable=False)
    if any(map(is_dead, blow.traces)):
        return Verdict(blow.id, "dead channel", notices.DEAD_ACCELEROMETER())
    return Verdict(blow.id, "good")


def _damage(blow: Blow) -> Notice | None:
    lost = [notices.LOST_SAMPLES(count=blow.lost_samples)] if blow.lost_samples else []
    return notices.DAMAGED(faults=[*lost, *blow.faults]) if lost or blow.faults else None


def _agreed_polarity(matched: Sequence[Member]) -> float:
    """The majority's, and the first blow's in a tie."""
    votes = np.sign([each.correlation for each in matched])
    return float(np.sign(votes.sum() + votes[0] / 2)) if matched else 1.0


def _agreed_lag_s(matched: Sequence[Member]) -> float:
    """The largest cluster's. In a tie the latest, since a sticking switch makes a wave early."""
    if not matched:
        return 0.0
    lags = [each.lag_s for each in matched]
    clusters = [[other for other in lags if abs(other - lag) <= MISTIMED_S] for lag in lags]
    return statistics.median(max(clusters, key=lambda cluster: (len(cluster), sum(cluster))))
