"""What a client must be told of a sounding: its warnings, its flags and the engineer's edits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from downhole.model.pick import Pick
from downhole.model.profile import Layer
from downhole.notices import Notice, Severity, merged
from downhole.notices.catalogue import report as notices
from downhole.notices.catalogue.reduction import (
    MERGED,
    NO_SNELL_SOLUTION,
    OUTLIER,
    OUTLIERS,
    UNMEASURED_TOP,
)
from downhole.notices.catalogue.values import DEEP_FIRST_PICK
from downhole.notices.storage import UNCODED
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.site_class import SiteClass
from downhole_host.presentation.record import with_method_named
from downhole_host.presentation.site_views import extrapolations
from downhole_host.presentation.tables.result_tables import flagged_spans
from downhole_host.presentation.units import Units
from downhole_host.store import edits as editing
from downhole_host.store.choices import NoteChoice

MOST_WORDINGS = 3  # of one flag on a sheet; the checker's table has them all
# A flag, by the code of the notice that says the same in other words.
RESTATED = {
    DEEP_FIRST_PICK.code: UNMEASURED_TOP.code,
    OUTLIERS.code: OUTLIER.code,
    MERGED.code: NO_SNELL_SOLUTION.code,
}


@dataclass(frozen=True)
class Note:
    """A sentence on a sounding's sheet, with the notice that it comes from."""

    notice: Notice
    text: str


@dataclass(frozen=True)
class ChosenNote:
    """All of a sounding's notes that share a code, and what the engineer chose for them."""

    code: str
    severity: Severity
    found: tuple[str, ...]
    hidden: bool = False
    text: str = ""  # in place of what was found

    @property
    def printed(self) -> tuple[str, ...]:
        return () if self.hidden else (self.text,) if self.text else self.found


def chosen(notes: Sequence[Note], result: Analysis) -> list[ChosenNote]:
    by_code: dict[str, list[Note]] = {}
    for note in notes:
        by_code.setdefault(note.notice.code, []).append(note)
    found = []
    for code, own in by_code.items():
        choice, texts = _choice(code, result), tuple(each.text for each in own)
        found.append(ChosenNote(code, own[0].notice.severity, texts, choice.hidden, choice.text))
    return found


def chosen_notes(result: Analysis, units: Units) -> list[ChosenNote]:
    return chosen(sounding_notes(result, units), result)


def printed_notes(result: Analysis, units: Units) -> list[str]:
    """As the engineer has left them, and then the engineer's own."""
    found = (text for each in chosen_notes(result, units) for text in each.printed)
    return [*found, *result.settings.notes.own]


def client_copy(result: Analysis) -> Analysis:
    """The result with only the findings that are for the client, and none of their advice.

    The methods that were run for comparison go too, unless the engineer has chosen to show them.
    """
    is_compared = "comparison" in result.job.report.sections or result.sounding.kind == "crosshole"
    profiles = [e for e in result.profiles if is_compared or e is result.profile(e.wave)]
    dropped = set(result.settings.methods[1:]) - {each.method for each in profiles}

    def findings(messages: Iterable[Notice]) -> tuple[Notice, ...]:
        own = (each for each in merged(messages) if each.audience == "client")
        return tuple(_for_print(each) for each in own if each.values.get("method") not in dropped)

    def layer(each: Layer) -> Layer:
        return replace(each, flags=findings(each.flags))

    of_tables = _uncoded_remarks_on_tables(result)
    crossings = tuple(replace(e, flags=findings(e.flags)) for e in result.sounding.crossings)
    return replace(
        result,
        sounding=replace(result.sounding, crossings=crossings),
        warnings=findings(e for e in result.warnings if e not in of_tables),
        picks=tuple(replace(each, flags=findings(each.flags)) for each in result.picks),
        profiles=tuple(replace(e, layers=tuple(map(layer, e.layers))) for e in profiles),
        design_layers=tuple(replace(e, layer=layer(e.layer)) for e in result.design_layers),
        site_classes=tuple(_still_to_check(each, result) for each in result.site_classes),
    )


def _uncoded_remarks_on_tables(result: Analysis) -> list[Notice]:
    """Releases before 0.3 stored no audience. What they said of a table is for the engineer."""
    sounding = result.sounding
    of_times = sounding.warnings if sounding.sources and not sounding.blows else ()
    return [e for e in (*result.settings.warnings(), *of_times) if e.code == UNCODED.code]


def _still_to_check(site_class: SiteClass, result: Analysis) -> SiteClass:
    """An engineer who hides the warning of a special class has checked it."""
    choices = (_choice(each.code, result) for each in site_class.warnings)
    pairs = zip(site_class.to_check, choices, strict=False)
    return replace(site_class, to_check=tuple(name for name, choice in pairs if not choice.hidden))


def _choice(code: str, result: Analysis) -> NoteChoice:
    own, shared = result.settings.notes, result.job.report.notes
    return own.choice(code) or shared.choice(code) or NoteChoice(code)


def _for_print(notice: Notice) -> Notice:
    return Notice(replace(notice.type, advice=""), with_method_named(notice).values)


def sounding_notes(result: Analysis, units: Units) -> list[Note]:
    """Everything that bears on how far the sounding's numbers can be trusted."""
    result = client_copy(result)
    found = [Note(each, each.finding(units.unit)) for each in result.warnings]
    said = _codes(result.warnings)
    found += _class_notes(result, units)
    found += (each for each in _layer_notes(result, units) if each.notice.code not in said)
    found += (each for each in _pick_notes(result, units) if each.notice.code not in said)
    found += list(_design_notes(result, found, units))
    found += [Note(each, each.finding(units.unit)) for each in net_edits(result)]
    return list(dict.fromkeys(found))


def _class_notes(result: Analysis, units: Units) -> Iterator[Note]:
    for way in extrapolations(result):
        how = way.finding(units.unit)
        yield Note(way, f"Averages below the base are extrapolated, and not measured: {how}.")
    codes: dict[tuple[Notice, str], list[str]] = {}
    for each in result.site_classes:
        if each.rule and each.name:  # where there is no class, a warning says why
            codes.setdefault((each.rule, each.name), []).append(each.title)
    for (rule, name), titles in codes.items():
        text = "Class {name} by {titles}: {rule}."
        yield Note(rule, units.fill(text, name=name, titles=tuple(titles), rule=rule))


def _layer_notes(result: Analysis, units: Units) -> Iterator[Note]:
    velocities: dict[tuple[Notice, str], list[str]] = {}
    for profile in filter(None, (result.profile("s"), result.profile("p"))):
        for flagged in flagged_spans(profile.layers, units).items():
            velocities.setdefault(flagged, []).append(f"V{profile.wave}")
    for (flag, spans), names in velocities.items():
        where = f"Each step of {' and '.join(names)} from {spans}"
        yield Note(flag, f"{where}: {flag.finding(units.unit)}.")


def _design_notes(result: Analysis, earlier: Sequence[Note], units: Units) -> Iterator[Note]:
    """A flag that a design layer has from the profile, or from a warning, is not repeated."""
    codes = _codes([each.notice for each in earlier]) | {each.notice.code for each in earlier}
    for flag, spans in flagged_spans([each.layer for each in result.design_layers], units).items():
        if flag.code not in codes:
            yield Note(flag, f"The design layer from {spans}: {flag.finding(units.unit)}.")


def _codes(warnings: Sequence[Notice]) -> set[str]:
    """Of the flags that the warnings quote, or say in other words."""
    quoted = {v.code for each in warnings for v in each.values.values() if isinstance(v, Notice)}
    said = quoted | {each.code for each in warnings}
    return quoted | {flag for code, flag in RESTATED.items() if code in said}


def _pick_notes(result: Analysis, units: Units) -> Iterator[Note]:
    flagged: dict[tuple[str, str], dict[Notice, list[float]]] = {}
    for pick in result.picks:
        for flag in pick.flags:
            flagged.setdefault((pick.wave, flag.code), {}).setdefault(flag, []).append(pick.depth_m)
    for (wave, _), wordings in flagged.items():
        timed_m = [each.depth_m for each in result.picks if each.wave == wave]
        others_m = [z for own in list(wordings.values())[MOST_WORDINGS:] for z in own]
        for index, (flag, depths_m) in enumerate(list(wordings.items())[:MOST_WORDINGS], 1):
            times = f"{wave.upper()} time{'s' * (len(depths_m) > 1)}"
            text = f"{times} at {_runs(depths_m, timed_m, units)}: {flag.finding(units.unit)}."
            if others_m and index == MOST_WORDINGS:
                text += f" More are flagged at {_runs(others_m, timed_m, units)}."
            yield Note(flag, text)


def _runs(depths_m: Sequence[float], among_m: Sequence[float], units: Units) -> str:
    """Three or more neighbours are given by their ends.

    >>> _runs([1, 3, 4, 5, 7, 8], range(1, 9), Units("m"))
    '1, 3 to 5, 7, 8 m'
    """
    parts: list[str] = []
    for is_named, group in groupby(sorted({*among_m}), {*depths_m}.__contains__):
        run = [units.fill("{z_m:bare}", z_m=each) for each in group if is_named]
        parts += [f"{run[0]} to {run[-1]}"] if run[2:] else run
    return f"{', '.join(parts)} {units.name}"


def net_edits(result: Analysis) -> list[Notice]:
    """What differs from the records as they came. Settings are stated where they apply."""
    found = [_by_hand(pick, result) for pick in result.picks if pick.by_hand]
    labels: dict[str, editing.RelabelBlow] = {}
    for edit in (each.edit for each in result.edits):
        if isinstance(edit, editing.RelabelBlow):
            labels[edit.blow_id] = edit
        elif isinstance(edit, editing.ShiftDepths):  # these add up
            kind = notices.DEPTH_CORRECTED if edit.only else notices.DEPTHS_CORRECTED
            what = "later blows" if edit.blow_id else "readings"
            found.append(kind(what=what, from_m=edit.from_m, depth_m=edit.to_m))
    found += [notices.BLOW_RELABELLED(side=e.side, depth_m=e.depth_m) for e in labels.values()]
    excluded = editing.excluded_blows(result.edits)
    if depths_m := [each.depth_m for each in result.sounding.blows if each.id in excluded]:
        found.append(notices.BLOWS_LEFT_OUT(count=len(depths_m), depths_m=sorted({*depths_m})))
    return found


def _by_hand(pick: Pick, result: Analysis) -> Notice:
    section = result.section(pick.wave)
    own = section.picks if section else result.sounding.picks
    before = (e.time_s for e in own if (e.wave, e.depth_m) == (pick.wave, pick.depth_m))
    was_s = next(filter(None, before), None)
    was = notices.EARLIER_TIME(time_s=was_s) if was_s else ""
    kind = notices.TIME_SET if pick.time_s else notices.TIME_LEFT_OUT
    return kind(wave=pick.wave.upper(), depth_m=pick.depth_m, time_s=pick.time_s, was=was)
