"""AGS 4.2, with its seismic groups: ISTG, ISTS, ISTR and ISTA."""

import csv
import io
import math
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files

from downhole.blow import Side
from downhole.files.safe_text import as_ascii
from downhole_host.analysis.result import Result
from downhole_host.presentation.display_table import Cell
from downhole_host.presentation.record import software
from downhole_host.store.edits import excluded_blows

Row = dict[str, Cell]
Groups = dict[str, list[Row]]

SIGNAL_TYPES: dict[Side, str] = {
    "left": "HL",
    "right": "HR",
    "vertical": "V",
    "up": "V",
    "down": "V",
    "tap": "H",
}


@cache
def _standard() -> dict[str, list[dict[str, str]]]:
    """The standard dictionary that python-ags4 ships: the order, unit and type of each heading."""
    text = (
        files("python_ags4")
        .joinpath("Standard_dictionary_v4_2.ags")
        .read_bytes()
        .decode(errors="replace")
    )
    groups: dict[str, list[dict[str, str]]] = {}
    for kind, *cells in filter(None, csv.reader(text.splitlines())):
        if kind == "GROUP":
            rows = groups.setdefault(cells[0], [])
        elif kind == "HEADING":
            headings = cells
        elif kind == "DATA":
            rows.append(dict(zip(headings, cells, strict=False)))
    return groups


def ags_file(results: Iterable[Result]) -> bytes:
    listed = list(results)
    details = listed[0].settings.details
    transmission: Row = {
        "TRAN_ISNO": "1",
        "TRAN_DATE": datetime.now(UTC).date().isoformat(),
        "TRAN_PROD": details.engineer or software(),
        "TRAN_STAT": "Draft",
        "TRAN_AGS": "4.2",
        "TRAN_RECV": details.client or "Not stated",
        "TRAN_DLIM": "|",
        "TRAN_RCON": "+",
    }
    groups: Groups = {
        "PROJ": [{"PROJ_ID": details.project or "Not stated"}],
        "TRAN": [transmission],
    }
    groups |= {name: [] for name in ("LOCA", "ISTG", "ISTS", "ISTR", "ISTA")}
    for number, result in enumerate(listed, 1):
        location: Row = {"LOCA_ID": as_ascii(result.sounding.name)}
        groups["LOCA"] += [location] * (location not in groups["LOCA"])
        for group, row in (("ISTG", _setup(result)), *_signals(result), *_analyses(result)):
            groups[group].append(location | {"ISTG_TESN": str(number)} | row)
    return _written({name: rows for name, rows in groups.items() if rows})


def _setup(result: Result) -> Row:
    return {
        "ISTG_TYPE": "CST"
        if result.sounding.kind == "crosshole"
        else result.settings.details.probe,
        "ISTG_RORD": result.sounding.equipment,
        "ISTG_SHOF": result.geometry.offset_m,
        "ISTG_SVOF": 0.0 - result.geometry.source_height_m,  # AGS counts downward
        "ISTG_OPER": result.settings.details.operator,
        "ISTG_ANBY": result.settings.details.engineer,
        "ISTG_REM": " ".join(result.warnings),
    }


def _signals(result: Result) -> Iterator[tuple[str, Row]]:
    verdicts = {each.blow_id: each for section in result.sections for each in section.verdicts}
    excluded = excluded_blows(result.edits)
    for number, blow in enumerate(result.sounding.blows, 1):
        key: Row = {"ISTS_SGLN": str(number)}
        when = blow.recorded_at[:19] if blow.recorded_at and "T" in blow.recorded_at else None
        signal: Row = {
            "ISTS_TYPE": SIGNAL_TYPES[blow.side],
            "ISTS_DTIM": when,
            "ISTS_RATE": 1e3 / blow.traces[0].rate_hz,  # in ms, for all its name
            "ISTS_PTRT": 0.0 - 1e3 * blow.traces[0].start_s,
            "ISTS_REM": blow.id,
        }
        yield "ISTS", key | signal
        quality = (
            "excluded"
            if blow.id in excluded
            else verdicts[blow.id].grade
            if blow.id in verdicts
            else None
        )
        usual_m = result.geometry.wave_offset_m("p" if blow.side == "vertical" else "s")
        receivers = {
            (t.depth_m, t.offset_m or usual_m) for t in blow.traces if t.role == "receiver"
        }
        for reference, (depth_m, offset_m) in enumerate(sorted(receivers), 1):
            down_m, across_m = result.geometry.receiver_m(depth_m, offset_m)
            fall_m = (
                0.0 if blow.side in ("up", "down") else down_m + result.geometry.source_height_m
            )
            receiver: Row = {
                "ISTR_DPTH": down_m,
                "ISTR_REF": str(reference),
                "ISTR_SSD": math.hypot(fall_m, across_m),
                "ISTR_QUAL": quality,
            }
            yield "ISTR", key | receiver


def _analyses(result: Result) -> Iterator[tuple[str, Row]]:
    for number, profile in enumerate(result.profiles, 1):
        times_ms = {round(fit.depth_m, 3): fit.picked_s * 1e3 for fit in profile.fits}
        section = result.section(profile.wave)
        band = section.band if section else None
        for layer in profile.layers:
            ranged = (
                f"95% range {layer.low_mps:.0f} to {layer.high_mps:.0f} m/s"
                if layer.low_mps
                else None
            )
            row: Row = {
                "ISTA_TOP": layer.top_m,
                "ISTA_BASE": layer.bottom_m,
                "ISTA_ANYN": str(number),
                "ISTA_DPTH": (layer.top_m + layer.bottom_m) / 2,
                "ISTA_WVTY": profile.wave.upper(),
                "ISTA_FTU": "BANDPASS" if band else None,
                "ISTA_FMIN": band.low_hz if band else None,
                "ISTA_FMAX": band.high_hz if band else None,
                "ISTA_WATT": times_ms.get(round(layer.top_m, 3)),
                "ISTA_WATB": times_ms.get(round(layer.bottom_m, 3)),
                "ISTA_WVL": layer.velocity_mps,
                "ISTA_WVLM": profile.method,
                "ISTA_IVAL": "N" if layer.velocity_mps else "Y",
                "ISTA_REM": "; ".join(filter(None, (ranged, *layer.flags))),
            }
            yield "ISTA", row


def _written(groups: Groups) -> bytes:
    """The groups, and after them the codes, units and types that they use."""
    standard = _standard()

    def columns(name: str) -> list[dict[str, str]]:
        return [
            e
            for e in standard["DICT"]
            if e["DICT_GRP"] == name and e["DICT_HDNG"] in groups[name][0]
        ]

    used = {
        (heading, value)
        for rows in groups.values()
        for row in rows
        for heading, value in row.items()
    }
    codes = [e for e in standard["ABBR"] if (e["ABBR_HDNG"], e["ABBR_CODE"]) in used]
    groups["ABBR"] = [
        {key: e[key] for key in ("ABBR_HDNG", "ABBR_CODE", "ABBR_DESC")} for e in codes
    ]
    for name, field in (("UNIT", "DICT_UNIT"), ("TYPE", "DICT_DTYP")):
        wanted = {column[field] for each in list(groups) for column in columns(each)}
        keys = f"{name}_{name}", f"{name}_DESC"
        groups[name] = [
            {key: e[key] for key in keys} for e in standard[name] if e[keys[0]] in wanted
        ]
    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\r\n")
    for name, rows in groups.items():
        writer.writerow(["GROUP", name])
        listed = columns(name)
        for kind, field in (("HEADING", "DICT_HDNG"), ("UNIT", "DICT_UNIT"), ("TYPE", "DICT_DTYP")):
            writer.writerow([kind, *(column[field] for column in listed)])
        writer.writerows(
            ["DATA", *(_cell(row[c["DICT_HDNG"]], c["DICT_DTYP"]) for c in listed)] for row in rows
        )
        output.write("\r\n")
    return output.getvalue().encode("ascii")


def _cell(value: Cell, kind: str) -> str:
    if value is None or isinstance(value, str):
        return as_ascii(value or "")
    return f"{value:.{kind.removesuffix('DP')}f}"
