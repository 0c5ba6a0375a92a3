"""An engineer's changes. They are kept in order beside the blows, which they never alter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from msgspec import Meta, Struct

from downhole.blow import Blow, Side
from downhole.pick import Pick, Wave
from downhole_host.store.settings import Settings, changed

BY_HAND_SIGMA_S = 0.0002  # about what a hand on a trace can do


class _Edit(Struct, frozen=True, tag_field="edit", forbid_unknown_fields=True):
    pass


class MovePick(_Edit, frozen=True, tag="pick"):
    """A travel time set by hand; None leaves the depth out."""

    wave: Wave
    depth_m: float
    time_ms: Annotated[float, Meta(gt=0, le=20_000)] | None


class ExcludeBlow(_Edit, frozen=True, tag="blow"):
    blow_id: str
    excluded: bool = True


class RelabelBlow(_Edit, frozen=True, tag="relabel"):
    """Where the tip really was, and which side was really struck."""

    blow_id: str
    depth_m: Annotated[float, Meta(gt=0, le=5000)]
    side: Side


class ChangeSettings(_Edit, frozen=True, tag="settings"):
    changes: dict[str, object]


Edit = MovePick | ExcludeBlow | RelabelBlow | ChangeSettings


@dataclass(frozen=True)
class Recorded:
    at: str  # ISO 8601
    edit: Edit

    def __str__(self) -> str:
        edit = self.edit
        if isinstance(edit, MovePick):
            how = "left out" if edit.time_ms is None else f"set to {edit.time_ms:.2f} ms"
            return f"{edit.wave.upper()} pick at {edit.depth_m:g} m {how}"
        if isinstance(edit, ExcludeBlow):
            return f"Blow {edit.blow_id} {'excluded' if edit.excluded else 'taken back'}"
        if isinstance(edit, RelabelBlow):
            return f"Blow {edit.blow_id} relabelled as {edit.side} at {edit.depth_m:g} m"
        names = {
            "options": "layer boundaries",
            "picking": "filter or feature",
            "sasw": "the hole or the stresses",
        }
        return f"Changed {', '.join(names.get(key, key.split('_')[0]) for key in edit.changes)}"


def edited_settings(settings: Settings, edits: Sequence[Recorded]) -> Settings:
    changes: dict[str, object] = {}
    for each in edits:
        changes |= each.edit.changes if isinstance(each.edit, ChangeSettings) else {}
    return changed(settings, changes) if changes else settings


def excluded_blows(edits: Sequence[Recorded]) -> frozenset[str]:
    latest = {e.edit.blow_id: e.edit.excluded for e in edits if isinstance(e.edit, ExcludeBlow)}
    return frozenset(blow_id for blow_id, excluded in latest.items() if excluded)


def relabelled(blows: Sequence[Blow], edits: Sequence[Recorded]) -> tuple[Blow, ...]:
    labels = {e.edit.blow_id: e.edit for e in edits if isinstance(e.edit, RelabelBlow)}
    return tuple(_moved(each, labels[each.id]) if each.id in labels else each for each in blows)


def _moved(blow: Blow, label: RelabelBlow) -> Blow:
    down_m = label.depth_m - blow.depth_m
    traces = [
        replace(each, depth_m=round(each.depth_m + down_m, 4)) if each.role == "receiver" else each
        for each in blow.traces
    ]
    return replace(blow, depth_m=label.depth_m, side=label.side, traces=tuple(traces))


def edited_picks(picks: Sequence[Pick], edits: Sequence[Recorded]) -> list[Pick]:
    """The picks, with one by hand in place of all those of its wave at its depth."""
    moves = {
        (each.edit.wave, round(each.edit.depth_m, 3)): each.edit.time_ms
        for each in edits
        if isinstance(each.edit, MovePick)
    }
    found, done = [], set()
    for pick in picks:
        if (key := (pick.wave, round(pick.depth_m, 3))) not in moves:
            found.append(pick)
        elif key not in done:
            done.add(key)
            time_ms = moves[key]
            found.append(
                replace(
                    pick,
                    time_s=time_ms and time_ms / 1e3,
                    sigma_s=BY_HAND_SIGMA_S if time_ms and any(p.sigma_s for p in picks) else None,
                    flags=(),
                    blow=None,
                    by_hand=True,
                )
            )
    return found
