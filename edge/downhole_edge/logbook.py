"""The sounding in progress: what the operator's actions and each record do to it."""

import uuid
from collections.abc import Callable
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
from downhole_edge.outbox import Outbox
from downhole_edge.state import State

FIRST_REMEMBERED = 16
LAST_REMEMBERED = 32


class Logbook:
    """Every change is on disk before `send` hears of it, or a method returns."""

    def __init__(self, config: RigConfig, outbox: Outbox, send: Callable[[Entry], None]) -> None:
        self._config, self._outbox, self._send = config, outbox, send
        self.progress: Progress | None = None  # after the last blow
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

    def move_to(self, depth_m: float) -> str:
        self._change(depth_m=round(depth_m, 3), side="left", struck_here=0)
        self.progress = None
        return f"Depth {self.state.depth_m:g} m, left side."

    def set_side(self, side: Side) -> str:
        self._change(side=side)
        return f"Side: {side}."

    def begin_round(self) -> None:
        """A fixed probe's next turn, or the tool's next pressure: not stacked with the last."""
        self._change(struck_here=0, remembered=(), round=self.state.round + 1)
        self._recall()

    def discard(self) -> str:
        info, remembered = self.sounding, self.state.remembered
        entry = self._outbox.entry(remembered[-1]) if remembered else None
        blow = decode_blow(entry.payload).blow if entry else None
        if blow is None or blow.depth_m != self.state.depth_m:
            raise DownholeError("There is no blow to discard at this depth.")
        struck = max(self.state.struck_here - 1, 0)
        state = replace(
            self.state, remembered=remembered[:-1], struck_here=struck, discarded=blow.id
        )
        self._tell(state, info, "discarded", blow.id)
        self._recall()
        return f"Discarded the {blow.side} blow at {blow.depth_m:g} m."

    def finish(self) -> str:
        info, count = self.sounding, self.state.blow_count
        self._tell(State(finished_count=self.state.finished_count + 1), info, "finished")
        self._recall()
        return f"Finished {info.name} with {count} blows."

    def store(
        self, record: Record, source_height_m: float | None, tool: Tool | None
    ) -> tuple[Blow, Entry]:
        """Make a blow of a record, and put it on disk. A tap has a solenoid's height and a tool."""
        state, info, sequence = self.state, self.sounding, self._outbox.sequence + 1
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
            tool=tool,
            round=state.round,
        )
        remembered = (*state.remembered, sequence)
        remembered = (
            remembered[:FIRST_REMEMBERED] + remembered[FIRST_REMEMBERED:][-LAST_REMEMBERED:]
        )
        counted = replace(
            state,
            blow_count=state.blow_count + 1,
            struck_here=state.struck_here + 1,
            deepest_blow_m=max(state.deepest_blow_m, state.depth_m),
            remembered=remembered,
        )
        payload = encode_blow(BlowMessage(info, sequence, blow))
        entry = Entry(sequence, blow.id, "blow", payload)
        self._outbox.save(counted, entry)
        return blow, entry

    def pick(self, blow: Blow) -> Progress:
        self.progress = self._picker.add(blow)
        return self.progress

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
            blow = decode_blow(entry.payload).blow
            progress = self._picker.add(blow)
            self.progress = progress if blow.depth_m == self.state.depth_m else None
