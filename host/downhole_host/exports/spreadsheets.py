"""CSV: every layer, and the table that pyStrata reads."""

import csv
import io
from collections.abc import Iterable, Sequence

from downhole.errors import InputError
from downhole.files.safe_text import as_text
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.moduli import GRAVITY
from downhole_host.presentation.tables.display_table import Cell

ASSUMED_DAMPING = 0.02
PYSTRATA_COLUMNS = "name", "thickness", "vel_shear", "unit_wt", "damping"


def _csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(header)
    for row in rows:
        writer.writerow(as_text(c) if isinstance(c, str) else c and round(c, 4) for c in row)
    # Without its mark, Excel takes UTF-8 for a legacy code page.
    return output.getvalue().encode("utf-8" if output.getvalue().isascii() else "utf-8-sig")


def layers_csv(results: Iterable[Analysis]) -> bytes:
    """Every layer of every profile, in metres."""
    header = [
        "sounding",
        "wave",
        "method",
        "top_m",
        "bottom_m",
        "velocity_mps",
        "low_mps",
        "high_mps",
        "flags",
        "revision",
    ]
    rows = (
        [
            result.sounding.name,
            profile.wave,
            profile.method,
            e.top_m,
            e.bottom_m,
            e.velocity_mps,
            e.low_mps,
            e.high_mps,
            "; ".join(e.flags),
            result.job.revision,
        ]
        for result in results
        for profile in result.profiles
        for e in profile.layers
    )
    return _csv(header, rows)


def pystrata_csv(result: Analysis) -> bytes:
    """For `pystrata.site.Profile.from_dataframe`, which takes its last row as the half-space."""
    rows: list[list[Cell]] = []
    known = [each for each in result.damping if each.ratio and each.ratio > (each.margin or 0)]
    for each in result.moduli:
        layer, middle_m = each.layer, (each.layer.top_m + each.layer.bottom_m) / 2
        if each.density_kgm3 is None or (not rows and layer.top_m > 0):
            break
        damping = next((d.ratio for d in known if d.top_m <= middle_m < d.bottom_m), None)
        rows.append(
            [
                f"{layer.top_m:g} to {layer.bottom_m:g} m",
                layer.bottom_m - layer.top_m,
                layer.velocity_mps,
                each.density_kgm3 * GRAVITY / 1e3,
                damping or ASSUMED_DAMPING,
                each.density_from,
                "measured" if damping else "assumed",
            ]
        )
    if not rows or len(rows) < len(result.moduli):
        raise InputError(
            f"{result.sounding.name} has no unbroken Vs profile from the surface. "
            "Put a layered method, such as bayesian, first."
        )
    rows.append(["half-space: the last layer carried on, not measured", 0.0, *rows[-1][2:]])
    return _csv(
        [*PYSTRATA_COLUMNS, "unit_wt_from", "damping_from", "revision"],
        ([*row, result.job.revision] for row in rows),
    )
