"""The months, as SEG-2 writes them."""

from downhole_host.readers.tables.dates import MONTHS

__all__ = ["MONTHS"]
