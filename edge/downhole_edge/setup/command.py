"""`sudo ./setup-rig`: its options and its questions."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from downhole.errors import DownholeError, InputError
from downhole_edge.setup import logins, plan
from downhole_edge.setup.card import card
from downhole_edge.setup.machine import Machine, run_command
from downhole_edge.setup.places import RIG_FILE
from downhole_edge.setup.rig_file import EXAMPLES, RATES_HZ, RigAnswers, example_settings

Answer = TypeVar("Answer")


def _matching(pattern: str, wanted: str) -> Callable[[str], str]:
    def check(typed: str) -> str:
        if not re.fullmatch(pattern, typed.strip(), re.ASCII):
            raise argparse.ArgumentTypeError(f"{typed!r} is not {wanted}.")
        return typed.strip()

    return check


def _one_of(choices: Sequence[str]) -> Callable[[str], str]:
    return lambda typed: _matching("|".join(choices), " or ".join(choices))(typed.lower())


def _metres(typed: str) -> float:
    number = _matching(r"\d{1,3}([.,]\d+)? ?m?", "a length in metres")(typed)
    return float(number.replace(",", ".").removesuffix("m"))


def _country(typed: str) -> str:
    return _matching("[A-Za-z]{2}", "a country's two letters, such as GB or US")(typed).upper()


_name = _matching(
    rf"(?!({logins.HOST}|{logins.SECOND_HOST}|viewer)$)[A-Za-z0-9][\w.-]{{0,63}}",
    "a free name of letters, digits, dots, hyphens and underscores",
)
_example, _mode = _one_of(list(EXAMPLES)), _one_of(list(RATES_HZ))


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "sudo ./setup-rig",
        description="Make this Raspberry Pi a rig, or upgrade it. Data and changed settings stay.",
    )
    add = parser.add_argument
    add("--example", type=_example, metavar="|".join(EXAMPLES), help="ask nothing; start from this")
    add("--name", type=_name, help="of the rig")
    add("--mode", type=_mode, metavar="|".join(RATES_HZ), help="how the ADC is read")
    add("--offset", type=_metres, metavar="M", help="from the rods to the beam")
    rates = [500 << step for step in range(7)]
    add("--rate", type=int, choices=rates, metavar="HZ", help="samples a second, 500 to 32000")
    add("--country", type=_country, metavar="XX", help="whose rules the Wi-Fi follows")
    add(
        "--network",
        choices=("wifi", "all", "none"),
        help="serve the page on the rig's own Wi-Fi (the default), on all networks, or on none",
    )
    add("--dry-run", action="store_true", help="only say what would change")
    add = parser.add_mutually_exclusive_group().add_argument
    add("--undo", action="store_true", help="take the set-up back, and keep the data")
    add("--card", action="store_true", help="only print the card")
    return parser


def _ask(question: str, usual: object, read: Callable[[str], Answer]) -> Answer:
    while True:
        try:
            return read(input(f"{question}{f' [{usual}]' * (usual != '')}: ") or str(usual))
        except argparse.ArgumentTypeError as error:
            print(error)


def _answers(options: argparse.Namespace, asks: bool) -> RigAnswers:
    example, name, mode, offset_m = options.example, options.name, options.mode, options.offset
    if asks and not example:
        example = _ask(f"Probe ({', '.join(EXAMPLES)})", "cone", _example)
        usual = example_settings(example)
        name = name or _ask("The rig's name", usual["rig"], _name)
        usual_mode = usual["adc"].get("mode", "direct")
        mode = mode or _ask(f"The ADC is read ({', '.join(RATES_HZ)})", usual_mode, _mode)
        if offset_m is None:
            offset_m = _ask(
                "Metres from the rods to the beam", usual["sounding"]["offset_m"], _metres
            )
    return RigAnswers(example or "cone", name, mode, offset_m, options.rate)


def _ask_country(options: argparse.Namespace, is_terminal: bool) -> str:
    if not (options.country or is_terminal):
        raise InputError("The Wi-Fi needs to know its country. Give one, as in --country GB.")
    return options.country or _ask("The country's two letters, for the Wi-Fi", "", _country)


def carry_out(options: argparse.Namespace, machine: Machine, is_terminal: bool) -> None:
    if options.card:
        machine.say(card(machine))
        return
    if options.undo:
        plan.undo(machine)
    else:
        is_new = not machine.path(RIG_FILE).exists()
        if is_new and not (is_terminal or options.example or options.dry_run):
            raise InputError(
                "There is no terminal to ask on. Give --example, as in --example cone."
            )
        answers = _answers(options, is_terminal and is_new)
        plan.set_up(machine, answers, options.network, partial(_ask_country, options, is_terminal))
    if machine.dry_run or not machine.changes:
        machine.say("Nothing was changed.")
    if not (machine.dry_run or options.undo):
        # Output that goes to a file or a pipe may well be a log.
        machine.say(
            f"\n{card(machine)}" if is_terminal else "For the card: sudo ./setup-rig --card"
        )
    if machine.changes and not machine.dry_run:
        machine.say("Now run: sudo reboot")


def main(arguments: Sequence[str]) -> int:
    options = parser().parse_args(arguments)
    try:
        if sys.platform != "linux" or os.geteuid():
            raise InputError("Run this on the Pi, with sudo.")
        if platform.architecture()[0] != "64bit":
            raise InputError("This system is 32-bit. Install the 64-bit Raspberry Pi OS.")
        os.umask(0o022)
        machine = Machine(Path("/"), partial(print, flush=True), run_command, options.dry_run)
        carry_out(options, machine, sys.stdin.isatty() and sys.stdout.isatty())
        os.sync()
    except (DownholeError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except (KeyboardInterrupt, EOFError):
        print("\nStopped. Run it again to carry on.", file=sys.stderr)
        return 130
    return 0
