"""Tables of what else is known: a borelog, SPT blow counts, CPT tip resistance, a MASW profile."""

from downhole_host.engineering.logs import Log, LogKind, Stratum
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.reader import Table
from downhole_host.readers.tables.travel_times import DEEPEST_M, DEPTH

TOP = Column("top", "from, depth from, top depth, depth top", "length")
BOTTOM = Column(
    "bottom", "to, base, depth to, bottom depth, depth bottom, depth, z", "length", True
)
BORELOG = (
    TOP,
    BOTTOM,
    Column("description", "soil, soil type, lithology, material, stratum, layer, geology"),
    Column("density", "rho, ρ, bulk density", "density"),
)
VS = Column("vs", "velocity, shear wave velocity, v", "velocity", True)
LOGS: dict[LogKind, tuple[Column, Column]] = {
    "spt": (
        DEPTH,
        Column("n", "spt, spt n, n spt, n value, blows, n60, blow count", required=True),
    ),
    "cpt": (DEPTH, Column("qc", "qt, tip resistance, cone resistance", "pressure", True)),
    "masw": (BOTTOM, VS),
}
VS_RANGE_MPS = (10.0, 5000.0)


def strata(table: Table) -> tuple[Stratum, ...]:
    """Without a column of tops, each stratum starts where the one above ends."""
    found: list[Stratum] = []
    for row in sorted(table.rows, key=lambda row: table.positive(row, "bottom")):
        above_m, bottom_m = found[-1].bottom_m if found else 0.0, table.number(row, "bottom")
        top_m = table.within(row, "top", 0, DEEPEST_M)
        top_m = above_m if top_m is None else top_m
        if not above_m - 1e-6 <= top_m < bottom_m:
            raise table.error(row, "this stratum overlaps another, or has no thickness. Correct it")
        density = table.within(row, "density", 900, 4000)
        found.append(Stratum(top_m, bottom_m, table.text(row, "description"), density))
    return tuple(found)


def log(table: Table, kind: LogKind) -> Log:
    """A MASW table gives each layer's bottom. An SPT refusal such as 50/100mm reads as 50."""
    depth, value = LOGS[kind]
    if kind == "spt":
        _read_refusals(table)
    limits = {"spt": (0.0, 1000.0), "cpt": (-1e6, 2e8), "masw": VS_RANGE_MPS}[kind]
    found = [
        (table.number(row, depth.key), table.within(row, value.key, *limits)) for row in table.rows
    ]
    points = sorted((depth_m, each) for depth_m, each in found if each is not None)
    return Log(kind, tuple(depth_m for depth_m, _ in points), tuple(each for _, each in points))


def _read_refusals(table: Table) -> None:
    for row in table.rows:
        cell = table.text(row, "n").partition("/")[0].strip(">+ ")
        row.cells["n"] = "50" if cell.lower() in ("r", "ref", "refusal") else cell
