"""The rig's own terminal: typed actions in, verdicts and velocities out."""

import os
import sys
from functools import partial

import click
import msgspec

from downhole.errors import DownholeError, InputError
from downhole.files import text
from downhole.wire import actions
from downhole.wire.messages import Judgement, LivePick, Message, Velocity
from downhole_edge.rig import Rig

HELP = """\
start NAME        open a sounding         next       one depth step down
depth METRES      say where the tip is    discard    leave the last blow out
left | right | vertical   the next side   finish     close the sounding
fire left|right   an automatic hammer     tap [KPA [DIAMETER_M]]   the SASW tool
status            where things stand      Ctrl-C     stop; the sounding stays open"""


def parse(line: str, depth_m: float, step_m: float) -> actions.Action:
    """The action that a typed line asks for.

    >>> parse("Depth 2,5", 0, 1), parse("next", 2.5, 1)
    (SetDepth(depth_m=2.5), SetDepth(depth_m=3.5))
    """
    word, rest = [*line.split(maxsplit=1), ""][:2]
    word, numbers = word.lower(), rest.replace(",", ".").removesuffix("m").split()
    fields: dict[str, dict[str, object]] = {
        "start": {"name": rest.strip()},
        "depth": {"depth_m": "".join(numbers) if len(numbers) == 1 else rest},
        "next": {"do": "depth", "depth_m": depth_m + step_m},
        **{side: {"do": "side", "side": side} for side in ("left", "right", "vertical")},
        **{name: {"side": rest.strip().lower()} for name in ("side", "fire")},
        "tap": dict(zip(("pressure_kpa", "diameter_m"), numbers, strict=False)),
    }
    try:
        action: actions.Action = msgspec.convert(
            {"do": word} | fields.get(word, {}), actions.Action, strict=False
        )
    except msgspec.ValidationError:
        raise InputError(
            f"{line.strip()!r} is not understood. Type one of these:\n{HELP}"
        ) from None
    return action


def read_lines(rig: Rig) -> None:
    """Post each typed line to the rig, until the input ends as it does under systemd."""
    pending = b""
    # Not sys.stdin: a thread that holds its lock would hang the interpreter's exit.
    while sys.stdin and (typed := os.read(sys.stdin.fileno(), 4096)):
        *lines, pending = (pending + typed).split(b"\n")
        for line in filter(bytes.strip, lines):
            rig.post(partial(_obey, rig, text.decode(line)))


def _obey(rig: Rig, line: str) -> None:
    state = rig.logbook.state
    try:
        if line.strip().lower() == "status":
            where = state.sounding and f"{state.sounding.name} at {state.depth_m:g} m, {state.side}"
            waiting = f"{rig.outbox.backlog} messages wait for the host."
            show("\n".join([f"{where or 'No sounding is open'}. {waiting}", *rig.warnings()]))
        else:
            show(rig.do(parse(line, state.depth_m, rig.config.sounding.depth_step_m)))
    except DownholeError as error:
        show(str(error))


def show(news: Message | str) -> None:
    match news:
        case str():
            line = news
        case Judgement():
            grade = click.style(news.grade.upper(), "red" if news.advice else "green", bold=True)
            why = f": {news.reason}. {news.advice}" if news.advice else ""
            line = f"{news.depth_m:g} m {news.side}: {grade}{why}"
            line += "  Depth complete." * news.depth_complete
        case LivePick() if news.time_ms is not None:
            doubts = f" ({'; '.join(news.flags)})" if news.flags else ""
            line = f"{news.wave.upper()} at {news.depth_m:g} m: {news.time_ms:.2f} ms{doubts}"
        case Velocity():
            speed = "none" if news.vs_mps is None else f"{news.vs_mps:.0f} m/s"
            doubts = f" ({'; '.join(news.flags)})" if news.flags else ""
            line = click.style(
                f"Vs {news.top_m:g} to {news.bottom_m:g} m: {speed}{doubts}", bold=True
            )
        case _:
            return
    click.echo(line, err=True)
