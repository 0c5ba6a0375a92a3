"""The rig at work: one loop that takes records, commands and acknowledgements in turn.

Every other thread only posts to this loop, failures included, so nothing here needs a lock and
nothing dies unseen.
"""

import gc
import queue
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Protocol, Self

from msgspec.structs import replace

from downhole.errors import DownholeError
from downhole.notices import Notice, records
from downhole.notices.catalogue import delivery as notices
from downhole.wire import actions, clock, messages, topics
from downhole.wire.link import Link
from downhole.wire.messages import (
    HEARTBEAT_S,
    Ack,
    BlowResult,
    Command,
    Depths,
    LivePick,
    Message,
    MessageError,
    Status,
    dated,
)
from downhole_edge.acquisition.capture import Record
from downhole_edge.acquisition.reader import News, Reader, Triggered
from downhole_edge.bringup import calibration
from downhole_edge.bringup.safety import firing_warnings
from downhole_edge.config import RigConfig
from downhole_edge.delivery.outbox import Outbox
from downhole_edge.delivery.publisher import Publisher
from downhole_edge.devices.encoder import DepthEncoder
from downhole_edge.devices.hammers import HammerDriver
from downhole_edge.devices.hardware import Hardware
from downhole_edge.devices.pins import COARSE
from downhole_edge.operation import corrections
from downhole_edge.operation.autopilot import Autopilot
from downhole_edge.operation.faults import Faults
from downhole_edge.operation.following import STILL_S, follow
from downhole_edge.operation.gate import Gate, unit_id
from downhole_edge.operation.labelling import Label
from downhole_edge.operation.logbook import Logbook
from downhole_edge.operation.status import depths, status
from downhole_edge.state import State

TICK_S = 0.05
HANDOVER_S = 0.0005  # lets the link's thread send a pick, which would wait for Python's lock
AFTER_THE_RECORD = actions.Discard, actions.Shift, actions.Undo, actions.Finish

Show = Callable[[Message | str], None]


class PushableRods(Protocol):
    """Rods that the page can push, as those of a simulation."""

    depth_m: float

    def push(self, down_m: float) -> str: ...


class Rig:
    """A context manager. `show` is given each live message and each new warning."""

    def __init__(self, config: RigConfig, hardware: Hardware, show: Show = lambda _: None) -> None:
        self.config, self._show = config, show
        self._posted: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self.rods: PushableRods | None = None
        self._faults = Faults()
        self._listed: Depths | None = None
        self._shown: tuple[str, ...] = ()
        self._beat_at = 0.0
        self._triggered: deque[State] = deque()  # for each record that is under way
        self.records_seen = 0
        with ExitStack() as stack:
            self._open(stack, hardware)
            self._stack = stack.pop_all()
        gc.freeze()  # searching the libraries for garbage would hold up a pick now and then

    def _open(self, stack: ExitStack, hardware: Hardware) -> None:
        config = self.config
        # The hammers are claimed first, so that they are off whatever fails next.
        hammers = (
            stack.enter_context(closing(HammerDriver(config, hardware))) if config.hammers else None
        )
        folder = Path(config.outbox.folder)
        self.outbox = Outbox(folder, config.rig, config.outbox.warn_below_mb)
        stack.callback(self.outbox.close)
        self._gate = Gate(unit=unit_id(folder))
        offline = config.rig, Status(online=False, unit=self._gate.unit)
        self.link = Link(
            config.broker,
            [topics.topic(config.rig, each.kind) for each in (Command, Ack, Status)],
            lambda _, *message: self.post(partial(self._receive, *message)),
            lambda: self.post(self._joined),
            self._hear,
            offline,
        )
        self.publisher = Publisher(config.rig, self.outbox, self.link, self._gate.unit)
        stack.callback(self.publisher.close)
        self.logbook = Logbook(config, self.outbox, self.publisher.send)
        stack.callback(self.logbook.close)
        for each in self.logbook.stations.corrections:  # a power cut may have come before these
            self.publisher.announce(dated(each))
        self._encoder = None
        if config.encoder:
            last = self.logbook.state.finished or self.logbook.state
            self._encoder = DepthEncoder(config, hardware, last.depth_m, self._hear)
            stack.callback(self._encoder.close)
        self.autopilot = (
            Autopilot(config, self.logbook, hammers, self._encoder) if hammers else None
        )
        self.reader = Reader(config, hardware, calibration.delay_s(config), self._hear)
        stack.callback(self.reader.close)
        self.link.open()
        stack.callback(self.link.close, offline)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def post(self, work: Callable[[], object]) -> None:
        """From any thread: have the loop do this."""
        self._posted.put(work)

    def run_until(self, done: Callable[[], object]) -> None:
        while not done():
            with suppress(queue.Empty):
                self._posted.get(timeout=TICK_S)()
            self._tick()

    def run_for(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        self.run_until(lambda: time.monotonic() >= end)

    def do(self, action: actions.Action) -> str:
        """Carry out an action and say what came of it. A DownholeError says why not."""
        self._beat_at = 0.0
        if self.autopilot:
            self.autopilot.hold()
        if isinstance(action, AFTER_THE_RECORD) and self.is_recording:
            raise DownholeError("A blow is still being recorded. Try again in a moment.")
        before_m = self.logbook.state.depth_m
        reply = self._carry_out(action)
        depth_m = self.logbook.state.depth_m
        is_placed = isinstance(action, actions.Start | actions.SetDepth) or depth_m != before_m
        # The rods may have moved since a sounding was finished, and the encoder knows how far.
        if self._encoder and is_placed and not isinstance(action, actions.Finish | actions.Resume):
            self._encoder.set(depth_m)
        if self.rods and isinstance(action, actions.Start):
            self.rods.depth_m = depth_m
        if isinstance(action, actions.Start | actions.Resume):
            self._faults.clear()
        return reply

    def _carry_out(self, action: actions.Action) -> str:
        book = self.logbook
        match action:
            case actions.Start():
                return book.start(action)
            case actions.SetDepth():
                return corrections.set_depth(book, action.depth_m)
            case actions.SetSide():
                return book.set_side(action.side)
            case actions.Finish():
                return book.finish()
            case actions.Resume():
                return book.resume()
            case actions.Fire():
                return self._pilot().fire(action.side)
            case actions.Tap():
                return self._pilot().tap(action)
            case actions.Push():
                if self.rods is None:
                    raise DownholeError("Only a simulated rig can push its own rods.")
                return self.rods.push(action.down_m)
            case _:
                reply, corrected = corrections.correct(book, action)
                for each in corrected:
                    self._announce(each)
                return reply

    def warnings(self) -> tuple[Notice, ...]:
        least_mb = self.config.outbox.warn_below_mb
        found = (
            self._gate.warning,
            *self._faults.standing(),
            self.link.problem and notices.NO_BROKER(cause=self.link.problem),
            *self.publisher.warnings,
            self.outbox.free_mb < least_mb and notices.DISK_LOW(free_mb=least_mb),
            self.autopilot and self.autopilot.warning,
            self._encoder and self._encoder.missed and notices.ENCODER_MISSED(),
            self.reader.timing == "rpi-gpio" and COARSE,
            *self.outbox.warnings,
            *firing_warnings(self.config),
        )
        return tuple(each for each in found if isinstance(each, Notice))

    @property
    def is_recording(self) -> bool:
        return bool(self._triggered or (self.autopilot and self.autopilot.awaits_record))

    def _pilot(self) -> Autopilot:
        if self.autopilot is None:
            raise DownholeError("This rig has no [hammers].")
        return self.autopilot

    def _hear(self, news: News) -> None:
        self.post(partial(self._take, news))

    def _take(self, news: News) -> None:
        if isinstance(news, BaseException):
            raise news
        if isinstance(news, Triggered):
            with suppress(DownholeError):  # a failing disk is reported when the record meets it
                self._follow_encoder()
            self._triggered.append(self.logbook.state)
        elif isinstance(news, Record):
            self._record(news, self._triggered.popleft())
        else:
            self._faults.add("reader", news)
        self._beat_at = 0.0

    def _record(self, record: Record, state: State) -> None:
        self.records_seen += 1
        try:
            label = self.autopilot.account_for(record, state) if self.autopilot else Label(state)
            blow, entry = self.logbook.store(record, label)
        except DownholeError as error:
            self._faults.add("blow", notices.NOT_RECORDED(cause=error), self._cannot_store)
            self._shown = ()  # each lost blow is said aloud
            return
        self._faults.clear()
        found = self.logbook.pick(blow, self._announce)
        self.publisher.send(entry)
        with self._noticing():
            self.logbook.switch_side(found)

    def _cannot_store(self) -> bool:
        try:
            self.logbook.check_room()
            self.logbook.change()
        except DownholeError:
            return True
        return False

    def _announce(self, finding: BlowResult) -> None:
        self.publisher.announce(message := dated(finding))
        if isinstance(finding, LivePick):
            time.sleep(HANDOVER_S)
        self._show(message)

    @contextmanager
    def _noticing(self) -> Iterator[None]:
        try:
            yield
        except DownholeError as error:
            self._faults.add("work", notices.FAULT(cause=error))

    def _joined(self) -> None:
        self.publisher.begin_again()
        self._beat_at, self._listed = 0.0, None

    def _receive(self, kind: str, payload: bytes, retained: bool) -> None:
        with self._noticing():
            try:
                if kind == Command.kind:
                    self._obey(messages.decode(payload, Command), retained)
                elif kind == Status.kind:
                    self._gate.hear(payload, retained)
                else:
                    self.publisher.hear(ack := messages.decode(payload, Ack))
                    self._gate.hear_of(ack.units)
            except MessageError as error:
                topic = topics.topic(self.config.rig, kind)
                self._faults.add("message", notices.SET_ASIDE(topic=topic, cause=error))

    def _obey(self, command: Command, retained: bool) -> None:
        if reply := self._gate.admit(command, retained, self.do):
            self._beat()  # so that whoever has the reply already has the new state
            self.link.send(self.config.rig, reply)
            self._show(reply.text)

    def _follow_encoder(self) -> None:
        if self._encoder and follow(self.logbook, self._encoder.depth_m, self.is_recording):
            self._beat_at = 0.0

    def _tick(self) -> None:
        with self._noticing():
            if self._encoder and time.monotonic() - self._encoder.moved_at > STILL_S:
                self._follow_encoder()
            # A blow that could not be kept is not worth firing.
            if self.autopilot and self.outbox.free_mb >= self.config.outbox.refuse_below_mb:
                self.autopilot.tick()
        self.publisher.top_up()
        if time.monotonic() >= self._beat_at:
            self._beat()

    def _beat(self) -> None:
        self._beat_at = time.monotonic() + HEARTBEAT_S
        warnings = self.warnings()
        for warning in warnings:
            if warning not in self._shown:
                self._show(warning)
        self._shown = warnings
        heartbeat = replace(
            status(self.config, self.logbook),
            ticket=self._gate.ticket(),
            backlog=self.outbox.backlog,
            sequence=self.outbox.sequence,
            warnings=warnings,
            notices=records(warnings),
            unit=self._gate.unit,
            clock=clock.read(),
            rods_m=self.rods.depth_m if self.rods else None,
        )
        self.link.send(self.config.rig, dated(heartbeat), retain=True)
        if (listed := depths(self.logbook)) and listed != self._listed:
            self.link.send(self.config.rig, dated(listed), retain=True)
        self._listed = listed
