"""A notice as it is stored and sent, and the way back from there."""

from collections.abc import Callable, Iterable
from typing import Any

import msgspec
import numpy as np

from downhole.notices.notice import Audience, Notice, NoticeType, Severity


class NoticeRecord(msgspec.Struct, frozen=True):
    """A warning or a flag. Alert on its code; the words may change from release to release."""

    code: str
    severity: Severity
    audience: Audience
    finding: str
    advice: str = ""
    depths_m: tuple[float, ...] = ()
    values: dict[str, Any] = {}  # in SI; a name ends in its unit


# Releases before 0.3 stored and sent only the words. Nothing says who they were for, so all see it.
UNCODED = NoticeType("uncoded", "warning", "client", "{text}")


def as_notice(text: str) -> Notice:
    return text if isinstance(text, Notice) else UNCODED(text=text)


def hold_as_notices(frozen: object, field: str) -> None:
    """For the public classes, which a user's program may build with plain strings."""
    if texts := getattr(frozen, field):
        object.__setattr__(frozen, field, tuple(map(as_notice, texts)))


def records(notices: Iterable[Notice]) -> tuple[NoticeRecord, ...]:
    return tuple(map(_record, notices))


def _record(notice: Notice) -> NoticeRecord:
    values = {name: _stored(value) for name, value in notice.values.items()}
    said = notice.finding(), notice.advice()
    return NoticeRecord(
        notice.code, notice.severity, notice.audience, *said, notice.depths_m, values
    )


def _stored(value: object) -> object:
    if isinstance(value, tuple):
        return [_stored(each) for each in value]
    return msgspec.to_builtins(_record(value)) if isinstance(value, Notice) else value


def from_record(record: NoticeRecord) -> Notice:
    """In today's words if this release knows the code, and else in those that it came with."""
    from downhole.notices.catalogue import notice_types

    known = notice_types().get(record.code)
    if known and known.names <= record.values.keys():
        try:
            return Notice(known, {name: _restored(each) for name, each in record.values.items()})
        except (ValueError, TypeError, OverflowError, msgspec.ValidationError):
            pass  # its values have another form than today's
    return _as_it_came(record)


def _as_it_came(record: NoticeRecord) -> Notice:
    finding, advice = (
        each.replace("{", "{{").replace("}", "}}") for each in (record.finding, record.advice)
    )
    foreign = NoticeType(record.code, record.severity, record.audience, finding, advice)
    return foreign(depths_m=record.depths_m)


def with_codes(stored: Iterable[NoticeRecord]) -> Callable[[str], Notice]:
    """From a message that was stored as text to the notice that was stored beside it, if any."""
    by_text = {str(_as_it_came(each)): each for each in stored}
    return lambda text: from_record(by_text[text]) if text in by_text else as_notice(text)


def _restored(value: object) -> object:
    if isinstance(value, list):
        return [_restored(each) for each in value]
    return from_record(msgspec.convert(value, NoticeRecord)) if isinstance(value, dict) else value


def as_builtin(value: object) -> object:
    """msgspec's `enc_hook`: a notice goes as its text, and a numpy number as Python's."""
    if isinstance(value, Notice):
        return str(value)
    if isinstance(value, np.generic):
        return value.item()
    raise NotImplementedError(f"{type(value).__name__} cannot be written as JSON.")
