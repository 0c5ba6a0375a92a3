"""What is true of a whole job, and is held once for all its soundings."""

from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal

from msgspec import Meta

from downhole.location import Text

MAX_LOGO_BYTES = 2_000_000


@dataclass(frozen=True)
class Job:
    title: Text = ""
    number: Text = ""
    client: Text = ""
    firm: Text = ""
    site: Text = ""  # where it is, in words
    engineer: Text = ""  # who prepares the report
    checker: Text = ""
    notes: Text = ""
    logo: Annotated[bytes, Meta(max_length=MAX_LOGO_BYTES)] | None = None  # PNG or JPEG
    paper: Literal["a4", "letter"] = "a4"
    traces: Literal["wiggle", "variable-area"] = "wiggle"
    # Set only while a revision is being issued. Without them, a report is a draft of today.
    revision: Text = ""
    issued_on: date | None = None
