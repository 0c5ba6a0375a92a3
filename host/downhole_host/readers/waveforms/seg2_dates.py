"""Dates as seismographs write them. A date that cannot be read never stops the data."""

import re
from datetime import datetime

# English first, then German, French, Spanish and Italian where they differ.
MONTHS = [
    spellings.split()
    for spellings in (
        "JAN ENE GEN",
        "FEB FEV FÉV",
        "MAR MÄR MRZ",
        "APR AVR ABR",
        "MAY MAI MAG",
        "JUN JUIN GIU",
        "JUL JUIL LUG",
        "AUG AOU AOÛ AGO",
        "SEP SET",
        "OCT OKT OTT",
        "NOV",
        "DEC DEZ DÉC DIC",
    )
]


def timestamp(date: str, time: str) -> str | None:
    """ISO 8601, or None where the date is unreadable or could be either of two.

    >>> timestamp("07/OKT/2024", "9:05"), timestamp("11/27/2024", ""), timestamp("01/02/2024", "")
    ('2024-10-07T09:05:00', '2024-11-27', None)
    """
    try:
        year, month, day = _calendar(date)
        clock = [int(part) for part in re.findall(r"\d+", time)[:3]]
        if len(clock) < 2:
            return datetime(year, month, day).date().isoformat()
        hour, minute, second = [*clock, 0][:3]
        if half := re.search("[AP]M", time.upper()):
            hour = hour % 12 + 12 * (half[0] == "PM")
        return datetime(year, month, day, hour, minute, second).isoformat()
    except (ValueError, OverflowError):
        return None


def _calendar(date: str) -> tuple[int, int, int]:
    first, second, third = re.findall(r"[^\W_]+", date.upper())
    named = [number for number, names in enumerate(MONTHS, 1) if second.startswith(tuple(names))]
    month = named[0] if named else int(second)
    if len(first) == 4:
        return int(first), month, int(third)
    day, year = int(first), int(third)
    if year < 100:
        year += 1900 if year >= 80 else 2000  # the format dates from 1990
    if named or day > 12 or day == month or "." in date:
        return year, month, day
    if month > 12:
        return year, day, month
    raise ValueError("either number could be the month")
