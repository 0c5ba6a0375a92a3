"""Writing a file whole or not at all, and never over an input."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from downhole.errors import DownholeError, InputError

HELD_TRIES, HELD_WAIT_S = 10, 0.1  # a virus scanner holds a new file for a moment


def refuse_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    """Stop if `path` is one of the files that the job reads."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError(f"{path} is an input of this job. Choose another name for the output.")


@contextmanager
def written_whole(path: Path) -> Iterator[Path]:
    """A scratch path with the same suffix, which becomes `path` if the block ends well."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    scratch = path.with_name(f".part-{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another.") from error
    try:
        yield scratch
        _replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def _replace(scratch: Path, path: Path) -> None:
    """Windows replaces no file that another program has open."""
    for _ in range(HELD_TRIES):
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(HELD_WAIT_S)
    raise DownholeError(
        f"{path} cannot be replaced: it is open in another program, or is read-only. Close it "
        "there, or choose another name."
    )
