"""Results as the JSON that scripts rely on. Keys may be added; none is renamed or removed."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, fields

import msgspec

from downhole.model.pick import Pick, Wave
from downhole.model.profile import Layer, Profile
from downhole.notices import as_builtin, records
from downhole_host.analysis.result import Analysis
from downhole_host.engineering.averages import Average
from downhole_host.engineering.moduli import Moduli
from downhole_host.engineering.site_class import CAVEAT
from downhole_host.sasw.inversion import Wall
from downhole_host.sasw.study import Stage, Study
from downhole_host.store.edits import excluded_blows
from downhole_host.store.job import Job
from downhole_host.waveform.outcome import TraceFit

FORMAT = 1
SHORT = "The profile does not span the code's depth."

Plain = dict[str, object]


def dumps(document: object) -> str:
    """Plain ASCII, so that no console's encoding can damage it."""
    plain = msgspec.json.decode(msgspec.json.encode(document, enc_hook=as_builtin))
    return msgspec.json.format(json.dumps(plain), indent=1)  # json's own indenting is far slower


def results_json(results: Iterable[Analysis]) -> bytes:
    return dumps(results_document(results)).encode()


def results_document(results: Iterable[Analysis]) -> Plain:
    job, soundings = Job(), []
    for result in results:  # one at a time, for a project may not fit in memory
        job = result.job
        soundings.append(sounding_document(result))
    return {"format": FORMAT, "job": job_document(job), "soundings": soundings}


def job_document(job: Job) -> Plain:
    told = {key: value for key, value in asdict(job).items() if key not in ("settings", "history")}
    return told | {"logo": job.logo and f"sha256:{hashlib.sha256(job.logo).hexdigest()}"}


def sounding_document(result: Analysis) -> Plain:
    sounding, vs30 = result.sounding, result.vs30
    measured = vs30 if vs30 and not vs30.extrapolated else None
    low, high = measured.range_mps if measured else (None, None)
    return {
        "name": sounding.name,
        "kind": sounding.kind,
        "offset_m": result.geometry.offset_m,
        "blow_count": len(sounding.blows),
        "vs30_mps": measured and measured.velocity_mps,
        "vs30_low_mps": low,
        "vs30_high_mps": high,
        "vs30_extrapolated": _average(vs30) if vs30 and vs30.extrapolated else None,
        "warnings": result.warnings,
        "notices": records(result.warnings),
        "picks": [_pick(depth_m, picks) for depth_m, picks in result.picks_by_depth().items()],
        "profiles": [_profile(profile) for profile in result.profiles],
        "averages": [_average(each) for each in result.averages],
        "site_classes": [
            {
                "code": each.code,
                "class": each.name,
                "probabilities": each.probabilities,
                "rule": each.rule,
                "average": each.average and _average(each.average),
                "note": CAVEAT if each.name or each.rule else SHORT,
                "title": each.title,
                "designation": each.designation,
                "to_check": each.to_check,
            }
            for each in result.site_classes
        ],
        "moduli": [_moduli(each) for each in result.moduli],
        "design_layers": [_moduli(each) for each in result.design_layers],
        "maker_layers": list(map(_layer, sounding.maker_layers)),
        "borelog": result.settings.borelog,
        "logs": result.settings.logs,
        "location": result.location,
        "foundation_m": result.settings.foundation_m,
        "tolerances": result.settings.tolerances,
        "disagreement": result.disagreement,
        "anisotropy": [
            asdict(each) | {"coefficient": each.coefficient} for each in result.anisotropy
        ],
        "damping": result.damping,
        "waveform_fit": result.waveform and [_trace_fit(each) for each in result.waveform.traces],
        "readings": result.readings,
        "sasw": result.sasw and study_document(result.sasw),
        "edits": [{"at": each.at, "text": str(each)} for each in result.edits],
        "inputs": sounding.sources,
        "notes": result.settings.notes,
        "settings": {
            "geometry": {k: v for k, v in asdict(result.geometry).items() if k != "offset_m"},
            "picking": asdict(result.settings.picking),
            "density_kgm3": result.settings.density_kgm3,
            "excluded_blows": sorted(excluded_blows(result.edits)),
        },
    }


def scaled(value: float | None, factor: float) -> float | None:
    return None if value is None else round(float(value) * factor, 9)


def _pick(depth_m: float, picks: dict[Wave, Pick]) -> Plain:
    waves: tuple[Wave, ...] = ("s", "p")
    s, p = (picks.get(wave, Pick(wave, depth_m, None)) for wave in waves)
    return {
        "depth_m": depth_m,
        "s_ms": scaled(s.time_s, 1e3),
        "p_ms": scaled(p.time_s, 1e3),
        "s_sigma_ms": scaled(s.sigma_s, 1e3),
        "p_sigma_ms": scaled(p.sigma_s, 1e3),
        "flags": [f"P: {e}" if wave == "p" else e for wave in picks for e in picks[wave].flags],
        "notices": [
            msgspec.structs.asdict(each) | {"wave": wave}
            for wave, pick in picks.items()
            for each in records(pick.flags)
        ],
    }


def _profile(profile: Profile) -> Plain:
    return {
        "wave": profile.wave,
        "method": profile.method,
        "rms_ms": scaled(profile.rms_s, 1e3),
        "change_over_m": profile.change_over_m,
        "layers": list(map(_layer, profile.layers)),
    }


def _layer(layer: Layer) -> Plain:
    return {each.name: getattr(layer, each.name) for each in fields(layer)} | {
        "notices": records(layer.flags)
    }


def _trace_fit(trace: TraceFit) -> Plain:
    return {"depth_m": trace.depth_m, "fit": trace.fit, "used": trace.used}


def _average(average: Average) -> Plain:
    low, high = average.range_mps
    return {
        "top_m": average.top_m,
        "depth_m": average.depth_m,
        "velocity_mps": average.velocity_mps,
        "low_mps": low,
        "high_mps": high,
        "extrapolated": average.extrapolated,
    }


def _moduli(moduli: Moduli) -> Plain:
    return {
        "top_m": moduli.layer.top_m,
        "bottom_m": moduli.layer.bottom_m,
        "vs_mps": moduli.layer.velocity_mps,
        "low_mps": moduli.layer.low_mps,
        "high_mps": moduli.layer.high_mps,
        "flags": moduli.layer.flags,
        "notices": records(moduli.layer.flags),
        "description": moduli.description,
        "vp_mps": moduli.vp_mps,
        "density_kgm3": moduli.density_kgm3,
        "density_from": moduli.density_from,
        "gmax_mpa": scaled(moduli.shear_pa, 1e-6),
        "poisson": moduli.poisson,
        "young_mpa": scaled(moduli.young_pa, 1e-6),
        "bulk_mpa": scaled(moduli.bulk_pa, 1e-6),
        "constrained_mpa": scaled(moduli.constrained_pa, 1e-6),
        "reason": moduli.reason,
    }


def wall_document(wall: Wall, study: Study) -> Plain:
    annuli = [asdict(each) | {"gmax_mpa": study.gmax_pa(each.vs_mps) / 1e6} for each in wall.annuli]
    return {"annuli": annuli, "rms_mps": wall.rms_mps, "disturbed_m": round(wall.disturbed_m, 9)}


def study_document(study: Study) -> Plain:
    laws = zip(study.uniform_laws, study.layered_laws, strict=True)
    return {
        "curves": [_stage(stage, study) for stage in study.stages],
        "laws": [{"equation_2": uniform, "layered": layered} for uniform, layered in laws],
        "density_kgm3": study.density_kgm3,
    }


def _stage(stage: Stage, study: Study) -> Plain:
    curve, names = (
        stage.curve,
        ("frequency_hz", "wavelength_m", "velocity_mps", "scatter_mps", "pairs"),
    )
    columns = [getattr(curve, name).tolist() for name in names]
    return {
        "pressure_kpa": scaled(stage.tool.pressure_pa, 1e-3) if stage.tool else None,
        "diameter_m": stage.tool and stage.tool.diameter_m,
        "points": [dict(zip(names, point, strict=True)) for point in zip(*columns, strict=True)],
        "wall_stress_kpa": scaled(stage.wall_stress_pa, 1e-3),
        "radial_equation_2_kpa": None
        if stage.uniform_pa is None
        else (stage.uniform_pa / 1e3).tolist(),
        "radial_layered_kpa": None
        if stage.layered_pa is None
        else (stage.layered_pa / 1e3).tolist(),
    } | (wall_document(stage.wall, study) if stage.wall else {})
