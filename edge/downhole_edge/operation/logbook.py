"""The sounding in progress: what the operator's actions and each record do to it."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Literal

from msgspec.structs import replace

from downhole.blow import Blow, Side, Tool, Trace
from downhole.errors import DownholeError
from downhole.picking.live import LivePicker, Progress
from downhole.sounding import Kind
from downhole.wire import messages
from downhole.wire.actions import Start
from downhole.wire.blows import FULL_SCALE, BlowMessage, decode_blow, encode_blow
from downhole.wire.messages import Event, SoundingInfo
from downhole.wire.outbox_file import Entry
from downhole_edge.acquisition.ads131 import volts_per_count
from downhole_edge.acquisition.capture import Record
from downhole_edge.config import RigConfig
from downhole_edge.delivery.outbox import Outbox
from downhole_edge.state import State

FIRST_REMEMBERED = 16
LAST_REMEMBERED = 32


@dataclass(frozen=True)
class Label:
    """What a record is of. It is settled at the trigger: the operator may move on at once."""

    state: State
    is_shot: bool = False
    source_height_m: float | None = None  # a tap has these two
    tool: Tool | None = None


class Logbook:
    """Every change is on disk before `send` hears of it, or a method returns."""

    def __init__(self, config: RigConfig, outbox: Outbox, send: Callable[[Entry], None]) -> None:
        self._config, self._outbox, self._send = config, outbox, send
        self.progress: Progress | None = None  # of the S wave at this depth
        self._recall()

    @property
    def state(self) -> State:
        return self._outbox.state

    @property
    def sounding(self) -> SoundingInfo:
        if self.state.sounding is None:
            raise DownholeError("No sounding is open. Start one first.")
        return self.state.sounding

    def start(self, action: Start) -> str:
        if self.state.sounding:
            raise DownholeError(f"{self.state.sounding.name} is still open. Finish it first.")
        config, layout = self._config, self._config.sounding
        kind: Kind = "monitor" if config.plan and config.plan.when == "schedule" else "downhole"
        info = SoundingInfo(
            uuid.uuid4().hex,
            action.name,
            layout.offset_m if action.offset_m is None else action.offset_m,
            "sasw" if config.sasw else kind,
            f"{config.rig}: {config.adc.chip} at {config.adc.rate_hz:g} S/s, {config.adc.mode}",
        )
        first_m = layout.depth_step_m + max(channel.height_m for channel in config.channel)
        # With an encoder the tip starts at the surface, and is followed from there.
        depths_m = action.depth_m, layout.first_depth_m, 0.0 if config.encoder else first_m
        depth_m = next(each for each in depths_m if each is not None)
        self._tell(State(info, depth_m, finished_count=self.state.finished_count), info, "started")
        self._recall()
        return f"Started {info.name} at {depth_m:g} m."

    def move_to(self, depth_m: float, side: Side = "left") -> str:
        self._change(depth_m=round(depth_m, 3), side=side, struck_here=0, shots_here=0)
        self.progress = None
        return f"Depth {self.state.depth_m:g} m, {side} side."

    def set_depth(self, depth_m: float) -> str:
        """By the operator, whose word puts right a depth that was too great."""
        step_m = self._config.sounding.depth_step_m
        if depth_m < self.state.deepest_shot_m - step_m / 2:
            self._change(deepest_shot_m=depth_m - step_m)
        return self.move_to(depth_m)

    def set_misfires(self, count: int) -> None:
        if self.state.sounding and count != self.state.misfires:
            self._change(misfires=count)

    def set_side(self, side: Side) -> str:
        self._change(side=side)
        return f"Side: {side}."

    def begin_round(self) -> None:
        """A fixed probe's next turn, or the tool's next pressure: not stacked with the last."""
        self._change(struck_here=0, shots_here=0, remembered=(), round=self.state.round + 1)
        self._recall()

    def discard(self) -> str:
        info, remembered = self.sounding, self.state.remembered
        entry = self._outbox.entry(remembered[-1]) if remembered else None
        blow = decode_blow(entry.payload).blow if entry else None
        if blow is None or blow.depth_m != self.state.depth_m:
            raise DownholeError("There is no blow to discard at this depth.")
        state = replace(
            self.state,
            remembered=remembered[:-1],
            struck_here=max(self.state.struck_here - 1, 0),
            shots_here=max(self.state.shots_here - 1, 0),
            discarded=blow.id,
        )
        self._tell(state, info, "discarded", blow.id)
        self._recall()
        return f"Discarded the {blow.side} blow at {blow.depth_m:g} m."

    def finish(self) -> str:
        info, count = self.sounding, self.state.blow_count
        self._tell(State(finished_count=self.state.finished_count + 1), info, "finished")
        self._recall()
        return f"Finished {info.name} with {count} blows."

    def store(self, record: Record, label: Label) -> tuple[Blow, Entry]:
        """Make a blow of a record, and put it on disk."""
        state, info, sequence = label.state, self.sounding, self._outbox.sequence + 1
        source_height_m = label.source_height_m
        if state.sounding != info:
            raise DownholeError("It was struck before this sounding was started.")
        if (free_mb := self._outbox.free_mb) < self._config.outbox.refuse_below_mb:
            raise DownholeError(
                f"The disk is nearly full ({free_mb:.0f} MB free). Connect the host, so that the "
                "outbox can empty, or free some space."
            )
        traces = [
            Trace(
                counts,
                record.rate_hz,
                record.start_s,
                round(state.depth_m - channel.height_m, 4) if channel.role == "receiver" else 0.0,
                channel.component,
                channel.role,
                volts_per_count(channel.gain),
                FULL_SCALE,
            )
            for channel, counts in zip(self._config.channel, record.counts, strict=False)
        ]
        blow = Blow(
            uuid.uuid4().hex,
            state.side if source_height_m is None else "tap",
            state.depth_m,
            tuple(traces),
            record.timing,
            record.lost_samples,
            record.faults,
            datetime.now(UTC).isoformat(timespec="seconds"),
            source_depth_m=None if source_height_m is None else state.depth_m - source_height_m,
            tool=label.tool,
            round=state.round,
        )
        payload = encode_blow(BlowMessage(info, sequence, blow))
        entry = Entry(sequence, blow.id, "blow", payload)
        self._outbox.save(self._counted(label, sequence), entry)
        return blow, entry

    def _counted(self, label: Label, sequence: int) -> State:
        state, depth_m = self.state, label.state.depth_m
        is_here, remembered = depth_m == state.depth_m, (*state.remembered, sequence)
        return replace(
            state,
            blow_count=state.blow_count + 1,
            struck_here=state.struck_here + is_here,
            shots_here=state.shots_here + (is_here and label.is_shot),
            deepest_shot_m=max(state.deepest_shot_m, depth_m * label.is_shot),
            misfires=0,
            remembered=remembered[:FIRST_REMEMBERED]
            + remembered[FIRST_REMEMBERED:][-LAST_REMEMBERED:],
        )

    def pick(self, blow: Blow) -> Progress:
        progress = self._picker.add(blow)
        if progress.wave == "s":
            self.progress = progress if blow.depth_m == self.state.depth_m else None
        return progress

    def _change(self, **changes: object) -> None:
        self._outbox.save(replace(self.state, sounding=self.sounding, **changes))

    def _tell(
        self,
        state: State,
        info: SoundingInfo,
        what: Literal["started", "discarded", "finished"],
        blow_id: str | None = None,
    ) -> None:
        sequence = self._outbox.sequence + 1
        event = Event(
            id=uuid.uuid4().hex, sequence=sequence, sounding=info, what=what, blow_id=blow_id
        )
        entry = Entry(sequence, event.id, event.kind, messages.encode(event))
        self._outbox.save(state, entry)
        self._send(entry)

    def _recall(self) -> None:
        """Make the picker anew from the blows on disk."""
        info = self.state.sounding
        self._picker, self.progress = LivePicker(info.offset_m if info else 0.0), None
        for entry in filter(None, map(self._outbox.entry, self.state.remembered)):
            self.pick(decode_blow(entry.payload).blow)
