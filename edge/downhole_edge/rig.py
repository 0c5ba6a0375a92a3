"""The rig at work: one loop that takes records, commands and acknowledgements in turn.

Every other thread only posts to this loop, failures included, so nothing here needs a lock and
nothing dies unseen.
"""

import gc
import queue
import time
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from typing import Self, assert_never

from downhole.errors import DownholeError
from downhole.wire import actions, messages, topics
from downhole.wire.link import Link
from downhole.wire.messages import HEARTBEAT_S, Ack, Command, Message, MessageError, Status
from downhole_edge.acquisition.capture import Record
from downhole_edge.acquisition.reader import News, Reader, Triggered
from downhole_edge.bringup import calibration
from downhole_edge.config import RigConfig
from downhole_edge.delivery.courier import Courier
from downhole_edge.delivery.outbox import Outbox
from downhole_edge.devices.encoder import DepthEncoder
from downhole_edge.devices.hammers import Hammers
from downhole_edge.devices.hardware import Hardware
from downhole_edge.devices.pins import COARSE
from downhole_edge.operation.announcements import announcements
from downhole_edge.operation.autopilot import Autopilot
from downhole_edge.operation.gate import Gate
from downhole_edge.operation.logbook import Label, Logbook
from downhole_edge.state import State

TICK_S = 0.05
STILL_S = 0.3  # the encoder's depth is taken once it has stood this long
MOVED_M = 0.02  # less is not followed at all
CREEP_M = 0.08  # less is the rods relaxing: it keeps the side, and a depth that has a blow

Show = Callable[[Message | str], None]


class Rig:
    """A context manager. `show` is given each live message and each new warning."""

    def __init__(self, config: RigConfig, hardware: Hardware, show: Show = lambda _: None) -> None:
        self.config, self._show = config, show
        self._posted: queue.SimpleQueue[Callable[[], object]] = queue.SimpleQueue()
        self._gate = Gate()
        self._notice: str | None = None  # the latest trouble, shown until a blow is stored
        self._shown: tuple[str, ...] = ()
        self._beat_at = 0.0
        self._triggered: deque[State] = deque()  # for each record that is under way
        self.records_seen = 0
        self._offline = config.rig, Status(online=False)
        with ExitStack() as stack:
            self._open(stack, hardware)
            self._stack = stack.pop_all()
        gc.freeze()  # searching the libraries for garbage would hold up a pick now and then

    def _open(self, stack: ExitStack, hardware: Hardware) -> None:
        config = self.config
        # The hammers are claimed first, so that they are off whatever fails next.
        hammers = (
            stack.enter_context(closing(Hammers(config, hardware))) if config.hammers else None
        )
        self.outbox = stack.enter_context(closing(Outbox(Path(config.outbox.folder), config.rig)))
        self.link = Link(
            config.broker,
            [topics.topic(config.rig, each.kind) for each in (Command, Ack)],
            lambda _, *message: self.post(partial(self._receive, *message)),
            lambda: self.post(self._joined),
            self._hear,
            self._offline,
        )
        self._courier = Courier(config.rig, self.outbox, self.link)
        self.logbook = Logbook(config, self.outbox, self._courier.send)
        self._encoder = None
        if config.encoder:
            self._encoder = DepthEncoder(config, hardware, self.logbook.state.depth_m, self._hear)
            stack.callback(self._encoder.close)
        self.autopilot = (
            Autopilot(config, self.logbook, hammers, self._encoder) if hammers else None
        )
        self._reader = Reader(config, hardware, calibration.delay_s(config), self._hear)
        stack.callback(self._reader.close)
        self.link.open()
        stack.callback(self.link.close, self._offline)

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
        if isinstance(action, actions.Discard | actions.Finish) and self.is_recording:
            raise DownholeError("A blow is still being recorded. Try again in a moment.")
        match action:
            case actions.Start():
                return self._with_encoder_set(self.logbook.start(action))
            case actions.SetDepth():
                return self._with_encoder_set(self.logbook.set_depth(action.depth_m))
            case actions.SetSide():
                return self.logbook.set_side(action.side)
            case actions.Discard():
                return self.logbook.discard()
            case actions.Finish():
                return self.logbook.finish()
            case actions.Fire():
                return self._pilot().fire(action.side)
            case actions.Tap():
                return self._pilot().tap(action)
            case _:
                assert_never(action)

    def warnings(self) -> tuple[str, ...]:
        low = self.outbox.free_mb < self.config.outbox.warn_below_mb
        found = (
            self._notice,
            self.link.problem and f"{self.link.problem} Blows are kept on the rig meanwhile.",
            self._courier.warning,
            low and f"Less than {self.config.outbox.warn_below_mb:g} MB of the rig's disk is free.",
            self.autopilot and self.autopilot.warning,
            self._encoder
            and self._encoder.missed
            and "The encoder missed counts. Check the depth.",
            self._reader.timing == "rpi-gpio" and COARSE,
            *self.outbox.warnings,
        )
        return tuple(each for each in found if isinstance(each, str))

    @property
    def is_recording(self) -> bool:
        return bool(self._triggered or (self.autopilot and self.autopilot.awaits_record))

    def _pilot(self) -> Autopilot:
        if self.autopilot is None:
            raise DownholeError("This rig has no [hammers].")
        return self.autopilot

    def _with_encoder_set(self, reply: str) -> str:
        if self._encoder:
            self._encoder.set(self.logbook.state.depth_m)
        return reply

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
            self._notice = news
        self._beat_at = 0.0

    def _record(self, record: Record, state: State) -> None:
        self.records_seen += 1
        try:
            label = self.autopilot.account_for(record, state) if self.autopilot else Label(state)
            blow, entry = self.logbook.store(record, label)
        except DownholeError as error:
            self._notice, self._shown = f"A blow was NOT recorded. {error}", ()
            return
        self._notice = None
        for message in announcements(self.logbook.sounding.id, blow, self.logbook.pick(blow)):
            self.link.send(self.config.rig, message)
            self._show(message)
        self._courier.send(entry)

    def _joined(self) -> None:
        self._courier.begin_again()
        self._beat_at = 0.0

    def _receive(self, kind: str, payload: bytes, retained: bool) -> None:
        try:
            if kind == Command.kind:
                reply = self._gate.admit(messages.decode(payload, Command), retained, self.do)
                self._beat()  # so that whoever has the reply already has the new state
                self.link.send(self.config.rig, reply)
                self._show(reply.text)
            elif ids := messages.decode(payload, Ack).ids:
                self._courier.acknowledge(ids)
            else:
                self._courier.begin_again()
        except MessageError as error:
            self._notice = f"A {kind} message was set aside. {error}"
        except DownholeError as error:
            self._notice = str(error)

    def _follow_encoder(self) -> None:
        encoder, state = self._encoder, self.logbook.state
        if not (encoder and state.sounding):
            return
        moved_m = abs(encoder.depth_m - state.depth_m)
        is_creep = moved_m < min(CREEP_M, self.config.sounding.depth_step_m / 4)
        if moved_m > MOVED_M and not (is_creep and (state.struck_here or self.is_recording)):
            self.logbook.move_to(encoder.depth_m, state.side if is_creep else "left")
            self._beat_at = 0.0

    def _tick(self) -> None:
        try:
            if self._encoder and time.monotonic() - self._encoder.moved_at > STILL_S:
                self._follow_encoder()
            # A blow that could not be kept is not worth firing.
            if self.autopilot and self.outbox.free_mb >= self.config.outbox.refuse_below_mb:
                self.autopilot.tick()
        except DownholeError as error:
            self._notice = str(error)
        self._courier.top_up()
        if time.monotonic() >= self._beat_at:
            self._beat()

    def _beat(self) -> None:
        self._beat_at = time.monotonic() + HEARTBEAT_S
        state, config, warnings = self.logbook.state, self.config, self.warnings()
        for warning in warnings:
            if warning not in self._shown:
                self._show(warning)
        self._shown = warnings
        status = Status(
            online=True,
            ticket=self._gate.ticket(),
            sounding=state.sounding,
            depth_m=state.depth_m if state.sounding else None,
            depth_step_m=config.sounding.depth_step_m,
            side=state.side if state.sounding else None,
            depth_complete=bool(self.logbook.progress and self.logbook.progress.complete),
            blow_count=state.blow_count,
            discarded=state.discarded,
            backlog=self.outbox.backlog,
            can=("tap",) if config.sasw else ("fire",) * bool(config.hammers),
            warnings=warnings,
        )
        self.link.send(config.rig, status, retain=True)
