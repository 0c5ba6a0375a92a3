"""Tables of layers: a borelog, and a MASW profile."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from downhole.notices.catalogue import files as notices
from downhole_host.engineering.logs import Log, LoggedStratum
from downhole_host.readers.logs.depths import HOLE, downward_m
from downhole_host.readers.tables.cells import is_missing, split_number
from downhole_host.readers.tables.columns import DEEPEST_M, VS_RANGE_MPS
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.table import Row, Table

SAME_DEPTH_M = 0.011  # depths and thicknesses are each rounded to a centimetre
DENSITIES_KGM3 = (900.0, 4000.0)
_RANGE = re.compile(r"([\d.,]+) ?(?:[-–—~]|to) ?(\d.*)")

_EXTENT = (
    HOLE,
    Column(
        "top",
        "from, depth from, from depth, top depth, depth top, depth to top, top of layer, von",
        "length",
        instead_of="bottom",
    ),
    Column(
        "bottom",
        "to, base, depth to, to depth, bottom depth, base depth, depth bottom, depth base, "
        "depth to bottom, depth to base, bottom of layer, bis",
        "length",
        True,
    ),
    Column("depth", "z", "length", instead_of="bottom", ranked=True),
    Column("thickness", "layer thickness, thick, thk, h, dz", "length", instead_of="bottom"),
)
BORELOG = (
    *_EXTENT,
    Column("soil", "soil type, soil name, lithology, material, uscs, geology", ranked=True),
    Column(
        "description",
        "soil description, material description, lithological description, stratum description, "
        "stratum, strata, layer",
        ranked=True,
    ),
    Column(
        "density",
        "bulk density, total density, wet density, mass density, rho, ρ, bulk unit weight, "
        "total unit weight, unit weight, wet unit weight, moist unit weight, unit wt, "
        "total unit wt, bulk unit wt, wet unit wt, moist unit wt, natural unit weight, gamma bulk, "
        "gamma total, γbulk, γtot, γn, ρb, soil density, natural density, "
        "weight density, gamma, γ, γt, γb, saturated density, saturated unit weight, "
        "gamma sat, γsat",
        "density",
        ranked=True,
    ),
)
MASW = (
    *_EXTENT,
    Column(
        "vs",
        "shear wave velocity, s wave velocity, shear velocity, s velocity, velocity, v",
        "velocity",
        True,
        ranked=True,
    ),
)


class _Extent(NamedTuple):
    row: Row
    top_m: float
    bottom_m: float | None  # None for a last layer without end


def strata(table: Table) -> tuple[LoggedStratum, ...]:
    """A soil type and a description are joined, and a unit weight is read as a density."""
    found = []
    for row, top_m, bottom_m in _extents(table):
        if bottom_m is None:
            table.leave_out([row], "bottom")
            continue
        soil, words = (table.text(row, key) for key in ("soil", "description"))
        is_number = bool(soil and (written := split_number(words)) and not written[1])
        is_repeated = re.search(rf"\b{re.escape(soil[:80])}\b", words, re.IGNORECASE)
        parts = [soil] * (not is_repeated or is_number) + [words] * (not is_number)
        description = ": ".join(part for part in parts if not is_missing(part))
        density = table.within(row, "density", *DENSITIES_KGM3)
        found.append(LoggedStratum(top_m, bottom_m, description, density))
    if not found:
        raise table.error(table.rows[0], "no stratum has a bottom. Add a column 'bottom (m)'")
    return tuple(found)


def masw(table: Table) -> Log:
    bottoms_m, velocities, half_space_mps = list[float](), list[float](), None
    for row, top_m, bottom_m in _extents(table):
        if abs(top_m - (bottoms_m[-1] if bottoms_m else 0.0)) > SAME_DEPTH_M:
            raise table.error(row, "there is a gap above this layer. List layers from the surface")
        if (velocity := table.within(row, "vs", *VS_RANGE_MPS)) is None:
            table.warn_of([e for e in table.rows if e.line >= row.line], notices.BELOW_MISSING_VS)
            break
        if bottom_m is None:
            half_space_mps = velocity
        else:
            bottoms_m.append(bottom_m)
            velocities.append(velocity)
    if not (velocities or half_space_mps):
        raise table.error(table.rows[0], "the top layer has no Vs. Fill it in")
    return Log("masw", tuple(bottoms_m), tuple(velocities), half_space_mps=half_space_mps)


def _extents(table: Table) -> list[_Extent]:
    """The layers from the top down, from any of their tops, bottoms and thicknesses."""
    _read_words(table)
    given = downward_m(table, "top", "bottom", "depth")
    thick = {row.line: table.within(row, "thickness", 0, DEEPEST_M) for row in table.rows}
    tops, bottoms, rows = given["top"], given["bottom"], table.rows
    if tops and bottoms:
        table.ignored += ["depth"] * bool(given["depth"])
    elif given["depth"] and (bottoms or (not tops and _are_tops(given["depth"], thick))):
        tops = given["depth"]
    else:
        bottoms = bottoms or given["depth"]
    order = tops if len(tops) == len(rows) else bottoms
    if len(order) >= len(rows) - 1:  # a half-space has no bottom, and goes last
        rows = sorted(rows, key=lambda row: order.get(row.line, DEEPEST_M))
    found: list[_Extent] = []
    for row, below in zip(rows, [*rows[1:], None], strict=True):
        above_m = (found[-1].bottom_m or 0.0) if found else 0.0
        bottom_m, thickness_m = bottoms.get(row.line), thick[row.line]
        top_m = tops.get(row.line, above_m)
        if bottom_m is None and thickness_m:
            bottom_m = round(top_m + thickness_m, 6)
        elif bottom_m is None and below and (bottom_m := tops.get(below.line)) is None:
            raise table.error(row, "this layer has no bottom or thickness. Fill it in")
        if bottom_m is not None and thickness_m and bottom_m - top_m > thickness_m + SAME_DEPTH_M:
            top_m = top_m if row.line in tops else round(bottom_m - thickness_m, 6)
        if bottom_m == top_m:  # a corner of a profile drawn in steps, or a remark at one depth
            table.leave_out([row] * bool(bottoms), "thickness")
            continue
        if bottom_m is not None and bottom_m < top_m:
            raise table.error(row, "this layer is upside down. Correct its top and bottom")
        if top_m < above_m - SAME_DEPTH_M or (bottom_m is not None and bottom_m <= above_m):
            raise table.error(row, "this layer overlaps another. Correct its top or bottom")
        found.append(_Extent(row, max(top_m, above_m), bottom_m))
    return found


def _read_words(table: Table) -> None:
    """A depth such as "2.0 - 5.5" is a top and a bottom, and a word such as "inf" is none."""
    for row in table.rows:
        if both := _RANGE.fullmatch(table.text(row, "depth")):
            row.cells.update(top=both[1], bottom=both[2], depth="")
            for key in ("top", "bottom"):
                table.columns[key], table.units[key] = table.columns["depth"], table.units["depth"]
        for key in ("bottom", "depth", "thickness"):
            if not any(map(str.isdigit, table.text(row, key))):
                row.cells.pop(key, None)


def _are_tops(depths_m: Mapping[int, float], thicknesses_m: Mapping[int, float | None]) -> bool:
    """A plain depth is each layer's bottom, unless the depths start at zero or say otherwise."""
    first, *rest = sorted(depths_m, key=depths_m.__getitem__)
    if depths_m[first] == 0:
        return True
    if not rest or not (upper_m := thicknesses_m[first]):
        return False
    step_m, lower_m = depths_m[rest[0]] - depths_m[first], thicknesses_m[rest[0]] or 0.0
    return abs(step_m - upper_m) <= SAME_DEPTH_M < abs(step_m - lower_m)
