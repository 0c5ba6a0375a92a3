"""The JSON messages. Each class is sent under the topic kind that it names."""

from typing import Annotated, ClassVar, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from downhole.blow import Side
from downhole.errors import InputError
from downhole.pick import Wave
from downhole.sounding import Kind
from downhole.wire.actions import Action, Metres, Name

VERSION = 1
MAX_JSON_BYTES = 256_000
HEARTBEAT_S = 2.0

Id = Annotated[str, Meta(pattern="^[A-Za-z0-9_.-]{1,64}$")]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Text = Annotated[str, Meta(max_length=1000)]


class MessageError(InputError):
    """A message is malformed, too large, or of a newer version."""


class Message(Struct, frozen=True, kw_only=True):
    kind: ClassVar[str]
    version: int = VERSION


class SoundingInfo(Struct, frozen=True):
    """Every stored message carries this, so that they may arrive in any order."""

    id: Id
    name: Name
    offset_m: Metres
    kind: Kind = "downhole"
    equipment: Text = ""


class Status(Message, frozen=True, kw_only=True):
    """A rig's heartbeat; retained. Its last will is a status with `online` false."""

    kind = "status"
    online: bool
    ticket: str = ""  # a command must quote a recent one
    heartbeat_s: float = HEARTBEAT_S
    sounding: SoundingInfo | None = None
    depth_m: float | None = None
    depth_step_m: float = 1.0
    side: Side | None = None
    depth_complete: bool = False  # both sides are in, and the picks have no doubts
    blow_count: int = 0
    discarded: str | None = None  # the id of the blow last discarded
    backlog: int = 0  # messages on the rig's disk that the host has not acknowledged
    can: tuple[str, ...] = ()  # the actions that need hardware, and that this rig has it for
    warnings: tuple[str, ...] = ()


class Event(Message, frozen=True, kw_only=True):
    """A sounding opened or closed, or a blow was discarded. Kept until acknowledged."""

    kind = "event"
    id: Id
    sequence: Count
    sounding: SoundingInfo
    what: Literal["started", "discarded", "finished"]
    blow_id: Id | None = None


class Ack(Message, frozen=True, kw_only=True):
    """The host has these blows and events on its disk. With no ids, it asks for the backlog."""

    kind = "ack"
    ids: tuple[Id, ...]


class Judgement(Message, frozen=True, kw_only=True):
    """A blow is on the rig's disk, and this is what to tell the operator."""

    kind = "verdict"
    sounding_id: Id
    blow_id: Id
    samples_crc32: int
    depth_m: float
    side: Side
    grade: str
    reason: str
    advice: str
    signal_to_noise: float
    doubts: tuple[str, ...]  # about the pick, which a good blow can still leave
    depth_complete: bool


class LivePick(Message, frozen=True, kw_only=True):
    """The rig's pick at one receiver, sent again after each blow that joins the stack."""

    kind = "pick"
    sounding_id: Id
    blow_id: Id
    wave: Wave
    depth_m: float
    time_ms: float | None
    sigma_ms: float | None
    flags: tuple[str, ...]


class Velocity(Message, frozen=True, kw_only=True):
    """The interval Vs on straight rays, once both sides of a depth are in."""

    kind = "velocity"
    sounding_id: Id
    blow_id: Id
    top_m: float
    bottom_m: float
    vs_mps: float | None
    true_interval: bool
    flags: tuple[str, ...]


class Preview(Message, frozen=True, kw_only=True):
    """The stacks at the deepest receiver, thinned for drawing and scaled to a peak of one."""

    kind = "preview"
    sounding_id: Id
    blow_id: Id
    depth_m: float
    start_ms: float
    step_ms: float
    traces: dict[Side, list[float]]
    mark_ms: float | None  # the crossover, or a P onset


class ProfileLayer(Struct, frozen=True):
    top_m: float
    bottom_m: float
    vs_mps: float | None
    low_mps: float | None
    high_mps: float | None


class LiveProfile(Message, frozen=True, kw_only=True):
    """The host's Vs profile of a rig's latest sounding; retained."""

    kind = "profile"
    sounding_id: Id
    name: Name
    method: str
    vs30_mps: float | None
    layers: tuple[ProfileLayer, ...]


class Command(Message, frozen=True, kw_only=True):
    """An action for a rig; never retained. A repeated id gets the first reply again."""

    kind = "command"
    id: Id
    ticket: Text
    action: Action


class Reply(Message, frozen=True, kw_only=True):
    """What came of a command."""

    kind = "reply"
    id: Id
    ok: bool
    text: str


MESSAGES: tuple[type[Message], ...] = (
    Status, Judgement, LivePick, Velocity, Preview, LiveProfile, Event, Ack, Command, Reply
)  # fmt: skip

M = TypeVar("M", bound=Message)


def encode(message: Message) -> bytes:
    return msgspec.json.encode(message)


def decode(payload: bytes, form: type[M]) -> M:
    """Keys that we do not know are passed over, so that a version can gain them."""
    if len(payload) > MAX_JSON_BYTES:
        raise MessageError(f"{len(payload):,} bytes is over the limit of {MAX_JSON_BYTES:,}.")
    try:
        if (version := msgspec.json.decode(payload, type=Message).version) != VERSION:
            raise MessageError(f"Its version is {version}, not {VERSION}. Upgrade downhole.")
        return msgspec.json.decode(payload, type=form)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise MessageError(f"It is not a sound {form.kind} message: {error}.") from error
