"""The front end's block protocol, apart from whatever carries it: see docs/front-end.md."""

import binascii
import struct
from enum import IntEnum
from typing import NamedTuple

VERSION = 1
BLOCK_BYTES = 4096  # compiled into spidev, whatever the kernel's bufsiz says
LAP = 1 << 24  # frames are numbered modulo this
EXCHANGE_BYTES = 32

REQUEST = struct.Struct("<2sBBIH2x32s2x")
HEADER = struct.Struct("<2sBBBBHIHH")
REPLY_MARK = b"dh"
CRC_BYTES = 2
REQUEST_BYTES = REQUEST.size + CRC_BYTES
SEQUENCE_AT = 3  # in a request and in its reply


class Ask(IntEnum):
    HELLO = 1
    EXCHANGE = 2  # one frame with the ADC, which stops the sampling
    START = 3
    READ = 4


class Outcome(IntEnum):
    OK = 0
    STOPPED = 1
    REFUSED = 2


class Block(NamedTuple):
    version: int
    sequence: int
    outcome: int
    words: int  # of each frame, which its mark then follows
    frames: int
    first: int
    overruns: int
    ready: int  # frames that were waiting, these included; to HELLO, those that the ring holds
    payload: bytes


def seal(body: bytes) -> bytes:
    return body + binascii.crc_hqx(body, 0xFFFF).to_bytes(CRC_BYTES)


def request(ask: Ask, sequence: int, number: int = 0, size: int = 0, frame: bytes = b"") -> bytes:
    return seal(REQUEST.pack(b"DH", ask, sequence, number % LAP, size, frame))


def frame_words(inputs: int) -> int:
    return -(-3 * (inputs + 2) // 4)


def reply_bytes(words: int, count: int) -> int:
    return HEADER.size + 4 * (words + 1) * count + CRC_BYTES


def most_frames(words: int) -> int:
    return (BLOCK_BYTES - reply_bytes(words, 0)) // (4 * (words + 1))


def stated_bytes(header: bytes, ask: Ask) -> int:
    """The whole length of the reply that begins so."""
    _, _, _, outcome, words, count, *_ = HEADER.unpack_from(header)
    return reply_bytes(words, count) + EXCHANGE_BYTES * (
        ask == Ask.EXCHANGE and outcome == Outcome.OK
    )


def parse(received: bytes, ask: Ask) -> Block | None:
    """The block at the start of these bytes, or None unless it is whole and sound."""
    if len(received) < HEADER.size or not received.startswith(REPLY_MARK):
        return None
    end = stated_bytes(received, ask)
    if end > len(received) or binascii.crc_hqx(received[:end], 0xFFFF):
        return None
    return Block._make((*HEADER.unpack_from(received)[1:], received[HEADER.size : end - CRC_BYTES]))
