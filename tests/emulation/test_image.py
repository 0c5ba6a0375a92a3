"""What `make emulate` takes for an image. The emulation itself needs one, so it is not run here."""

import struct

import pytest

from downhole.errors import InputError
from tests.emulation.pico import read_image

BINARY = (bytes(256) + struct.pack("<I", 0x20042000) + b"MicroPython").ljust(768, b"\x01")


def as_uf2(binary, family=0xE48BFF56):
    """Microsoft's format: blocks of 512 bytes, each with 256 of the image."""
    starts = range(0, len(binary), 256)
    return b"".join(
        struct.pack("<4sII", b"UF2\n", 0x9E5D5157, 0x2000)
        + struct.pack("<5I", 0x10000000 + at, 256, number, len(starts), family)
        + struct.pack("<476sI", binary[at : at + 256], 0x0AB16F30)
        for number, at in enumerate(starts)
    )


@pytest.mark.parametrize("data", [BINARY, as_uf2(BINARY)], ids=["binary", "UF2"])
def test_either_form_gives_the_same_flash(data, tmp_path):
    (tmp_path / "image").write_bytes(data)
    assert read_image(tmp_path / "image") == BINARY


@pytest.mark.parametrize(
    "data",
    [b"", b"Notes on MicroPython\n" * 50, as_uf2(BINARY, family=0xE48BFF59), as_uf2(BINARY)[:700]],
    ids=["empty", "text", "Pico 2", "cut short"],
)
def test_anything_else_is_refused_at_once(data, tmp_path):
    (tmp_path / "image").write_bytes(data)
    with pytest.raises(InputError, match="RPI_PICO"):
        read_image(tmp_path / "image")
