"""The method statement. It says only what applies to the soundings reported."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

from downhole.notices import Notice
from downhole.notices.catalogue.values import BY_BOORE, BY_LAST_LAYER
from downhole_host.analysis.result import Analysis
from downhole_host.presentation import record
from downhole_host.presentation.site_views import extrapolations, lacks_vs30
from downhole_host.presentation.units import Units
from downhole_host.report.document import Block, Clause, Heading
from downhole_host.report.findings import listed, some

TESTS = {
    "downhole": "A beam pressed on the ground beside the sounding is struck at its end. This sends "
    "a shear (S) wave down to a receiver, which is advanced in steps. The time that the wave takes "
    "to reach each depth gives the velocity of the ground between (Crice).",
    "monitor": "A monitor is a receiver left in the ground, with a source at the surface that "
    "strikes on a schedule. The first round is timed as a downhole test (Crice). Each later one is "
    "timed by how far its waveform has shifted from the first, so a change is known much more "
    "closely than the velocity itself.",
    "crosshole": "In a crosshole test, a source in one hole sends a wave to receivers at the same "
    "depth in one or two others. The velocity is the distance over the time; with two receivers it "
    "is taken between them. Each depth stands for the ground halfway to the next. The result "
    "depends directly on the distance between the holes at that depth.",
    "sasw": "In a borehole SASW test, a tool pressed against the wall of the hole taps it, and "
    "measures the speed of surface waves along it. Longer waves reach further behind the wall, so "
    "their speeds give Vs in rings of ground (annuli) around the hole. Repeated at several "
    "pressures, this relates stiffness to stress (Kalinski and Stokoe).",
}
METHODS = {
    "bayesian": "Bayesian inversion weighs the many profiles that fit the times, along rays that "
    "bend at each change of velocity. It allows for gradual change, for sharp boundaries, and for "
    "an occasional wrong time, which it names and does not follow. The profile reported is the "
    "median of those that fit.",
    "waveform": "Waveform inversion finds Vs and damping by fitting the whole S waveform at every "
    "depth with the elastic field of a shear beam on flat, damped layers, starting from the "
    "Bayesian profile of the times. The source, the probe's coupling and the noise are estimated "
    "from the same records, and velocities are stated at 60 Hz.",
    "inversion": "Least-squares inversion finds the one velocity for each layer that best fits the "
    "times, along rays that bend at the boundaries. Its ranges take the boundaries as exact.",
    "snell": "The refracted-ray method solves each interval in turn from the top, along rays that "
    "bend by Snell's law (Kumar and Anbazhagan). It follows every time exactly, errors included.",
    "mrm": "The mean refracted-ray method corrects the times to the vertical along bent rays, and "
    "fits a line to each layer. It is reconstructed from the outline by Bang, Cho and Kim.",
    "direct": "The direct method corrects each time to the vertical along a straight ray, and "
    "takes each layer's velocity from the slope of a line through its times (Kumar and "
    "Anbazhagan).",
    "interval": "The interval method divides the change in straight distance between two depths by "
    "the change in time (Kumar and Anbazhagan). It follows every time exactly, errors included.",
    "modified-interval": "The modified interval method solves each interval in turn from the top, "
    "along straight rays through all the layers above.",
    "three-point": "The three-point method fits a line through the times of each three "
    "neighbouring receivers (Kambouris and others).",
    "integrated": "The integrated method uses bent rays near the surface, and the direct method "
    "below (Kumar and Anbazhagan).",
}
AUTHORS = dict.fromkeys(("snell", "direct", "interval", "integrated"), "Kumar")
AUTHORS |= {"mrm": "Bang", "three-point": "Kambouris"}
REFERENCES = {
    "Bang": "Bang, E.-S., Cho, S.-J. and Kim, D.-S. (2014). Mean refracted ray path method "
    "for reliable downhole seismic data interpretations. Soil Dynamics and Earthquake Engineering.",
    "Boore": "Boore, D. M. (2004). Estimating Vs(30) (or NEHRP site classes) from shallow velocity "
    "models (depths < 30 m). Bulletin of the Seismological Society of America.",
    "Crice": "Crice, D. Near-surface, downhole shear-wave surveys: a primer.",
    "Kalinski": "Kalinski, M. E. and Stokoe, K. H. In situ Vs measurements in soil and rock using "
    "the borehole SASW tool.",
    "Kambouris": "Kambouris, Alexopoulos and Papadopoulos (2001). Downhole seismic logging for "
    "detailed P-S waves velocity determination. 9th International Congress of the Geological "
    "Society of Greece.",
    "Kumar": "Kumar, A. and Anbazhagan, P. Integration of downhole data reduction techniques for "
    "determination of Vs profiles.",
    "Mayne": "Mayne, P. W. (2001). Stress-strain-strength-flow parameters from enhanced in-situ "
    "tests.",
}


def method_statement(results: Sequence[Analysis], units: Units) -> Iterator[Block]:
    subjects = {
        "The test": _test(results),
        "Travel times": _times(results),
        "Velocity": _velocity(results),
        "Design values": _design(results),
        "Vs30 and class": _classes(results),
        "Uncertainty": _uncertainty(results, units),
        "Limits": _limits(results),
    }
    said = {name: list(each) for name, each in subjects.items()}
    cited = _cited(results)
    said["References"] = ["\n".join(each for key, each in REFERENCES.items() if key in cited)]
    said["Inputs"] = list(_inputs(results))
    yield Heading("Method and limits")
    yield from (Clause(name, paragraphs) for name, paragraphs in said.items() if any(paragraphs))


def _cited(results: Sequence[Analysis]) -> set[str | None]:
    surface = _from_surface(results)
    methods = [profile.method for each in surface if (profile := each.profile("s"))]
    applies = {
        "Crice": bool(surface),
        "Kalinski": any(each.sounding.kind == "sasw" for each in results),
        "Kumar": bool(methods) and "times" in results[0].job.report.sections,
        "Mayne": any(e.is_density_estimated for each in results for e in each.design_layers),
        "Boore": BY_BOORE.among(_ways(results)),
    }
    return {*(key for key in applies if applies[key]), *map(AUTHORS.get, methods)}


def _ways(results: Sequence[Analysis]) -> list[Notice]:
    return [way for each in results for way in extrapolations(each)]


def _from_surface(results: Sequence[Analysis]) -> list[Analysis]:
    return [each for each in results if each.sounding.kind in ("downhole", "monitor")]


def _test(results: Sequence[Analysis]) -> Iterator[str]:
    kinds = {each.sounding.kind for each in results}
    if "downhole" in kinds:
        has_p = any(each.profile("p") for each in _from_surface(results))
        more = " A vertical blow on a plate does the same for the compression (P) wave." * has_p
        yield f"{TESTS['downhole']}{more}"
    yield from (text for kind, text in TESTS.items() if kind in kinds - {"downhole"})


def _times(results: Sequence[Analysis]) -> Iterator[str]:
    picked = [each for each in results if each.sections]
    if picked:
        yield (
            "The blows at each depth were checked, filtered and stacked. One feature of the wave "
            "was followed down the sounding, and tied to the wave's onset near the top. Any time "
            "in doubt is flagged, and any that the engineer changed is noted."
        )
    if typed := [e.sounding.name for e in results if not e.sounding.blows and e.profiles]:
        which = f" for {some(typed)}" if picked else ""
        yield f"The travel times{which} were supplied as a table. Their records were not examined."


def _velocity(results: Sequence[Analysis]) -> Iterator[str]:
    methods = {p.method for each in results for p in each.profiles if p.wave == "s"}
    firsts = [p.method for each in _from_surface(results) if (p := each.profile("s"))]
    yield from (METHODS[method] for method in dict.fromkeys(firsts) if method in METHODS)
    if others := [record.method_name(each) for each in METHODS if each in methods - {*firsts}]:
        yield f"The results were compared with those of {listed(others)}."
    if firsts and "times" in results[0].job.report.sections:
        yield (
            "The appendix repeats the calculation along straight rays (Kumar and Anbazhagan), so "
            "that it can be checked by hand. Its interval velocities scatter about the profile, "
            "since a small error in one time makes a large one in an interval. Near the top, and "
            "under a sharp change, they also differ because the true rays bend."
        )


def _design(results: Sequence[Analysis]) -> Iterator[str]:
    layers = [layer for each in results for layer in each.design_layers]
    if not layers:
        return
    text = (
        "Design layers follow the engineer's boundaries where any were given, and otherwise the "
        "borelog and the main changes of velocity. A layer's velocity is its thickness over the "
        "vertical travel time through it. The shear modulus is Gmax = ρ Vs², where ρ is the "
        "density."
    )
    if any(each.poisson is not None for each in layers):
        text += (
            " Poisson's ratio and the Young's, bulk and constrained moduli follow from Vs and Vp "
            "for an elastic, isotropic solid. Below the water table Vp is largely that of the "
            "water, so these values are undrained."
        )
    if any(each.is_density_estimated for each in layers):
        text += (
            " Where no density was given it is estimated from Vs and depth (Mayne 2001), by a fit "
            "to saturated soils. An error in it passes straight into the moduli."
        )
    yield text


def _classes(results: Sequence[Analysis]) -> Iterator[str]:
    if not any(each.vs30 or lacks_vs30(each) for each in results):
        return
    codes = list(dict.fromkeys(c.title for each in results for c in each.site_classes if c.name))
    text = "Vs30 is 30 m divided by the vertical travel time through the top 30 m."
    if codes:
        text += (
            f" Classes are by {listed(codes)}, each over its own depth. Where a rule on the depth "
            "to rock decides a class, a note says so."
        )
    if any(c.to_check for each in results for c in each.site_classes):
        text += " No probability is given where the borelog points to a special class."
    if BY_BOORE.among(_ways(results)):
        text += (
            " For a shorter sounding, Vs30 is estimated by Boore's (2004) fit to Californian holes."
        )
    if BY_LAST_LAYER.among(_ways(results)):
        text += (
            " For a shorter sounding, the last layer's velocity is assumed to continue downward."
        )
    yield text


def _uncertainty(results: Sequence[Analysis], units: Units) -> Iterator[str]:
    ranged = [r for r in results if any(each.draws_mps is not None for each in r.averages)]
    allowances = dict.fromkeys(
        units.fill(
            "±{time_zero_s} in the instant of the blow, ±{depth_m} in depth and ±{offset_m} in "
            "the source's offset",
            **asdict(each),
        )
        for each in (result.settings.tolerances for result in ranged)
    )
    methods = {profile.method for each in ranged if (profile := each.profile("s"))}
    uneven = "It also allows for ground that is not flat-layered beside the hole. " * bool(
        methods & {"bayesian", "waveform"}
    )
    if allowances:
        yield (
            "A 95% range is expected to hold the true value 19 times in 20. For Vs30 and the "
            "design layers it combines the scatter of the times with errors assumed for the whole "
            f"sounding, also at 95%: {'; or '.join(allowances)}. {uneven}A class's probability is "
            "the share of the likely profiles that fall in it. Neither covers how the ground "
            "varies across the site."
        )
    if len(ranged) < sum(bool(each.profile("s")) for each in results):
        yield "Where no range is given, the method used states none: the value is not exact."


def _limits(results: Sequence[Analysis]) -> Iterator[str]:
    yield (
        "The results describe the ground at each sounding on the day of the test. They are for "
        "very small strains: stiffness under working or earthquake loads is lower."
        + (
            " The analysis takes the layers to be flat. A bed thinner than the step between depths "
            "is averaged with its neighbours, and the top few steps are the least certain."
        )
        * bool(_from_surface(results))
    )
    yield from extent_of_testing(results)
    if any(c.name for each in results for c in each.site_classes):
        yield (
            "The codes' limits were taken from secondary sources. The designer should confirm the "
            "class against the edition of the code that governs."
        )


def extent_of_testing(results: Sequence[Analysis]) -> Iterator[str]:
    """It is said once in every report of records, whatever its sections."""
    if any(each.sections for each in results):
        is_fitted = any(p.method == "waveform" for each in results for p in each.profiles)
        yield (
            "The automatic picking has been tested on computed records, and on very few real ones"
            + "; the waveform inversion, on computed records only" * is_fitted
            + ". Judge the results against the records."
        )
    if any(each.sasw for each in results):
        yield "The borehole SASW analysis has not been tested on records from a real borehole."


def _inputs(results: Sequence[Analysis]) -> Iterator[str]:
    sources = {source for each in results for source in record.inputs(each)}
    text = f"Calculated by {record.software()}."
    if digest := record.digest(sources):
        count = f"{len(sources)} inputs" if len(sources) > 1 else "input"
        text += (
            " The job's workbook lists every input and every edit. This SHA-256 digest identifies "
            f"the {count}:\n{digest}"
        )
    yield text
