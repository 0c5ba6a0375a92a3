"""What has changed since a revision was issued, from its JSON and today's."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from downhole_host.exports.result_json import Plain, dumps, job_document
from downhole_host.presentation.record import software
from downhole_host.store.project import Project
from downhole_host.store.revisions import Revision, issued

# Less than these does not show in a report.
SAME_MPS, SAME_M, SAME_MS = 0.5, 0.005, 0.005

Document = Mapping[str, Any]


def changes_since(project: Project, revision: Revision, today: Mapping[int, Plain]) -> list[str]:
    """`today` has each sounding's JSON under its number. Nothing is listed if nothing differs."""
    stored = json.loads(issued(project, revision.label, "json"))
    before = dict(zip(stored["numbers"], stored["soundings"], strict=True))
    after = {number: json.loads(dumps(each)) for number, each in today.items()}
    job = json.loads(dumps(job_document(project.job())))
    found = [
        f"The job's {key} has changed."
        for key in _differing(stored["job"], job)
        if key not in ("revision", "issued_on")
    ]
    found += [f"{e['name']} has been removed." for n, e in before.items() if n not in after]
    for number, new in after.items():
        if number not in before:
            found.append(f"{new['name']} has been added.")
        elif changes := list(_sounding_changes(before[number], new)):
            found.append(f"{new['name']}: {'; '.join(changes)}.")
    if found and revision.software != software():
        found.append(f"It was issued with {revision.software}, and this is {software()}.")
    return found


def _differing(old: Document, new: Document) -> list[str]:
    """A key that a later release added is no change."""
    return [key for key, value in old.items() if new.get(key) != value]


def _sounding_changes(old: Document, new: Document) -> Iterator[str]:
    if old["name"] != new["name"]:
        yield f"it was named {old['name']}"
    if old["blow_count"] != new["blow_count"]:
        yield f"it had {old['blow_count']} blows and has {new['blow_count']}"
    if _method(old) != _method(new):
        yield f"the method was {_method(old)} and is {_method(new)}"
    if _vs30(old) != _vs30(new):
        yield f"Vs30 was {_vs30(old)} and is {_vs30(new)}"
    classes = [
        {e["code"]: e["class"] or "not given" for e in s["site_classes"]} for s in (old, new)
    ]
    for code in dict.fromkeys([*classes[0], *classes[1]]):
        was, now = (each.get(code, "not given") for each in classes)
        if was != now:
            yield f"the {code} class was {was} and is {now}"
    yield from _layer_changes(old["design_layers"], new["design_layers"])
    if moved := _moved_picks_m(old["picks"], new["picks"]):
        yield f"the picks differ at {', '.join(f'{each:g}' for each in moved)} m"
    elif _profiles_differ(old["profiles"], new["profiles"]):
        yield "the fine profile or its range differs"
    if _differing(old["location"], new["location"]):
        yield "its location or test details differ"
    if old["warnings"] != new["warnings"]:
        yield "its warnings differ"


def _method(sounding: Document) -> str:
    return str(sounding["profiles"][0]["method"]) if sounding["profiles"] else "none"


def _vs30(sounding: Document) -> str:
    if estimate := sounding["vs30_extrapolated"]:
        return f"estimated at {estimate['velocity_mps']:.0f} m/s"
    if not (velocity := sounding["vs30_mps"]):
        return "not given"
    low, high = sounding["vs30_low_mps"], sounding["vs30_high_mps"]
    return f"{velocity:.0f} m/s" + (f" ({low:.0f} to {high:.0f} m/s)" if low else "")


def _is_same(old: float | None, new: float | None, within: float) -> bool:
    return old == new if old is None or new is None else abs(old - new) < within


def _layer_changes(old: list[Document], new: list[Document]) -> Iterator[str]:
    pairs = list(zip(old, new, strict=False))
    if len(old) != len(new) or not all(
        _is_same(was["bottom_m"], now["bottom_m"], SAME_M) for was, now in pairs
    ):
        was_m, now_m = (", ".join(f"{e['bottom_m']:g}" for e in s) or "0" for s in (old, new))
        yield f"the design layers ended at {was_m} m and end at {now_m} m"
        return
    for was, now in pairs:
        span = f"from {now['top_m']:g} to {now['bottom_m']:g} m"
        if not _is_same(was["vs_mps"], now["vs_mps"], SAME_MPS):
            yield f"Vs {span} was {was['vs_mps'] or 0:.0f} m/s and is {now['vs_mps'] or 0:.0f} m/s"
        elif was["description"] != now["description"] or not all(
            _is_same(was[key], now[key], SAME_MPS) for key in ("vp_mps", "density_kgm3")
        ):
            yield f"the soil, density or Vp {span} differs"


def _moved_picks_m(old: list[Document], new: list[Document]) -> list[float]:
    before, after = ({pick["depth_m"]: pick for pick in picks} for picks in (old, new))
    return [
        depth_m
        for depth_m in sorted(before | after)
        if not all(
            _is_same(before.get(depth_m, {}).get(key), after.get(depth_m, {}).get(key), SAME_MS)
            for key in ("s_ms", "p_ms")
        )
    ]


def _profiles_differ(old: list[Document], new: list[Document]) -> bool:
    before, after = ([layer for each in s for layer in each["layers"]] for s in (old, new))
    return len(before) != len(after) or not all(
        _is_same(was[key], now[key], SAME_MPS)
        for was, now in zip(before, after, strict=True)
        for key in ("velocity_mps", "low_mps", "high_mps")
    )
