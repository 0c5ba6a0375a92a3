"""Command-line options that the rig's and the host's commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)


class Number(click.ParamType[float]):
    """A finite number within limits, with either decimal mark."""

    name = "number"

    def __init__(self, least: float = -1e6, most: float = 1e6) -> None:
        self.least, self.most = least, most

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            number = float(str(value).replace(",", "."))
        except ValueError:
            number = math.nan
        if not self.least <= number <= self.most:
            self.fail(
                f"{value!r} is not a number from {self.least:g} to {self.most:g}.", param, ctx
            )
        return number


def together(*options: Callable[[Any], Any]) -> Callable[[F], F]:
    """Several options as one decorator."""

    def decorate(command: F) -> F:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, and nothing else.")

# Their names are the fields of `downhole.wire.broker.Broker`.
login_options = together(
    click.option("--username", metavar="NAME", help="For the broker."),
    click.option("--password-file", metavar="FILE", help="Or set DOWNHOLE_PASSWORD."),
    click.option("--tls", is_flag=True, help="Use TLS, trusting the system's authorities."),
    click.option("--ca-file", metavar="FILE", help="Use TLS, trusting this authority."),
    click.option("--cert-file", metavar="FILE", help="A client certificate."),
    click.option("--key-file", metavar="FILE", help="The client certificate's key."),
)
