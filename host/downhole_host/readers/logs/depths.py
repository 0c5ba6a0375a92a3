"""Which hole a log's row belongs to, and how far down it is."""

from downhole_host.readers.tables.columns import DEEPEST_M
from downhole_host.readers.tables.headers import Column
from downhole_host.readers.tables.table import Table

HOLE = Column(
    "hole",
    "hole id, borehole, borehole id, bh, sounding, sounding name, sounding id, location id, "
    "loca id, point id, location, cpt, cpt id",
    ranked=True,
)
JUST_ABOVE_GROUND_M = 0.5  # a cone starts to record before it touches


def downward_m(table: Table, *keys: str) -> dict[str, dict[int, float]]:
    """For each key, the depths below the ground by line. Some programs count them upward."""
    found = {
        key: {
            row.line: round(depth_m, 6)
            for row in table.rows
            if (depth_m := table.within(row, key, -DEEPEST_M, DEEPEST_M)) is not None
        }
        for key in keys
    }
    every = [depth_m for depths in found.values() for depth_m in depths.values()] or [0.0]
    if min(every) < 0 and max(every) <= 0:
        table.warnings.append(
            f"{table.place}: every depth is negative, so each was taken as that far below the "
            "ground."
        )
        return {key: {n: 0.0 - z for n, z in depths.items()} for key, depths in found.items()}
    for row in table.rows:
        if any(depths.get(row.line, 0.0) < -JUST_ABOVE_GROUND_M for depths in found.values()):
            raise table.error(
                row, "this depth is negative and others are not. Give depths, and not levels"
            )
    return found
