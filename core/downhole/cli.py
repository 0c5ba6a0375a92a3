"""The `downhole` command.

Each package registers its subcommands as entry points. A subcommand's module imports only Click
at its top and the rest when it runs, which keeps `--help` quick and plotting off the rig.
"""

import gc
import io
import os
import signal
import sys
from functools import cache
from importlib.metadata import EntryPoints, entry_points
from typing import NoReturn

import click

from downhole.errors import DownholeError, InputError

ENTRY_POINTS = "downhole.commands"
EXIT_FAILED = 1
EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130  # the shell's 128 + SIGINT


@cache
def _registered() -> EntryPoints:
    return entry_points(group=ENTRY_POINTS)


class RegisteredCommands(click.Group):
    """A group whose subcommands are entry points, loaded when named."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_registered().names)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for entry in _registered().select(name=cmd_name):
            command: click.Command = entry.load()
            return command
        return None


@click.group(cls=RegisteredCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="downhole")
def downhole() -> None:
    """Shear-wave velocity, from the hammer blow to the report.

    \b
    Example:
      downhole demo
    """


def main() -> None:
    """Run a subcommand, turning what a person can fix into one message and an exit code."""
    # Our matrices are small: BLAS threads cost more than they save, and starve a rig's reader.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(10_000)  # the default searches for garbage hundreds of times during imports
    # So that a stopped rig turns its hammers off. SIGBREAK is how Windows stops a service.
    for name in ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file in a code page that has no "σ", nor most of the world's
            # names. A terminal that has none must not stop at one.
            is_free = not (stream.isatty() or "PYTHONIOENCODING" in os.environ)
            stream.reconfigure(encoding="utf-8" if is_free else None, errors="replace")
    try:
        sys.exit(downhole.main(prog_name="downhole", standalone_mode=False))
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except click.Abort:
        _stop("Stopped.", EXIT_INTERRUPTED)
    except InputError as error:
        _stop(f"Error: {error}", EXIT_BAD_INPUT)
    except (DownholeError, OSError) as error:
        _stop(f"Error: {error}", EXIT_FAILED)
    finally:
        gc.freeze()  # or Python would search all the libraries for garbage on its way out


def _stop(message: str, code: int) -> NoReturn:
    click.echo(message, err=True)
    sys.exit(code)
