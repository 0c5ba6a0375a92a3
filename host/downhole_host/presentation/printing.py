"""The terminal. Tables go to standard output, and all else to standard error.

Rich is imported only where it is used, since that takes a twentieth of a short command's time.
"""

import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

from downhole_host.presentation.tables.display_table import DisplayTable

PIPED_WIDTH = 160  # so that no number is cut short in a file
PROGRESS_FROM = 12  # items

T = TypeVar("T")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def with_progress(items: Iterable[T], total: int, doing: str) -> Iterator[T]:
    """A bar on a terminal; elsewhere a line at each tenth."""
    if total >= PROGRESS_FROM and sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import track

        yield from track(items, doing, total, console=Console(stderr=True), transient=True)
        return
    for done, item in enumerate(items, 1):
        yield item
        if total >= PROGRESS_FROM and 10 * done // total > 10 * (done - 1) // total:
            say(f"{doing}: {done} of {total}")


def print_tables(shown: Sequence[DisplayTable], heading: str = "") -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else PIPED_WIDTH, highlight=False)
    if heading:
        console.print(Text(f"\n{heading}", "bold underline"))
    for each in shown:
        table = Table(
            show_header=bool("".join(each.headings).strip()),
            box=box.SIMPLE_HEAD,
            pad_edge=False,
            show_edge=False,
            collapse_padding=True,
        )
        for name, is_number in zip(each.headings, each.is_number, strict=True):
            table.add_column(Text(name), justify="right" if is_number else "left", overflow="fold")
        for row in each.texts:
            table.add_row(*map(Text, row))
        console.print(
            Text(f"\n{each.title}", "bold"),
            table,
            *[Text(each.note, "dim")] * bool(each.note),
            sep="\n",
        )
