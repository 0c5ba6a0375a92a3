"""Columns that several kinds of table share."""

from downhole_host.readers.tables.headers import Column

DEEPEST_M = 5000.0
LATEST_S = 60.0
VS_RANGE_MPS = (10.0, 5000.0)

DEPTH = Column(
    "depth",
    "z, d, receiver depth, geophone depth, sensor depth, test depth, depth bgl, "
    "depth below ground, depth below ground level, depth below surface, tiefe, profondeur",
    "length",
    True,
)
SOUNDING = Column(
    "sounding", "name, sounding name, sounding id, hole, hole id, borehole, bh, test, cpt, id"
)
OFFSET = Column("offset", "source offset, s offset, source distance, horizontal offset", "length")
AZIMUTH = Column("azimuth", "beam azimuth", "angle")
