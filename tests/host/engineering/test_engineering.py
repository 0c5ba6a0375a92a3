import numpy as np
import pytest

from downhole.model.blow import Blow, Trace
from downhole.model.geometry import Geometry
from downhole.model.profile import Layer, Profile
from downhole.model.sounding import Sounding
from downhole_hil.site.ground import Ground, Stratum
from downhole_hil.site.survey import Survey
from downhole_hil.site.waves import Site
from downhole_host import api
from downhole_host.analysis.pipeline import analyse
from downhole_host.engineering.codes import CODES
from downhole_host.store.settings import Settings
from tests.command import run_json


def profile(*layers, wave="s"):
    return Profile(wave, "given", tuple(Layer(*each) for each in layers))


def reduced(folder, text, *options, command="reduce"):
    (folder / "table.csv").write_text(text)
    return run_json(command, folder / "table.csv", *options)["soundings"][0]


class TestFaultsThatACommercialProgramHad:
    def test_vs30_is_a_time_average_and_not_a_mean(self):
        assert api.average_to(
            profile((0, 15, 100), (15, 40, 400)), 30
        ).velocity_mps == pytest.approx(160)

    @pytest.mark.parametrize(
        "method", ["bayesian", "direct", "interval", "snell", "mrm", "inversion", "integrated"]
    )
    def test_the_last_layer_ends_at_the_depth_and_not_the_slant_distance(self, method):
        assert (
            api.reduce_times([2, 4], np.hypot([2, 4], 3) / 200, 3, method).layers[-1].bottom_m == 4
        )

    def test_a_missing_time_is_not_zero(self, tmp_path):
        found = reduced(
            tmp_path,
            "depth_m,s_ms,p_ms\n2,10,5\n4,,10\n6,0,\n8,40,20\n",
            "--offset",
            0,
            "--method",
            "snell",
        )
        assert [layer["velocity_mps"] for layer in found["profiles"][0]["layers"]] == pytest.approx(
            [200, 200]
        )
        assert found["picks"][1]["s_ms"] is None
        assert "S time at 6 m is 0, and was left out" in found["warnings"][0]

    def test_a_poisson_ratio_is_not_carried_over_from_the_row_above(self):
        found = api.moduli(
            profile((0, 2, 200), (2, 4, 200), (4, 6, 200)),
            profile((0, 2, 400), (2, 4, 250), wave="p"),
            2000,
        )
        assert [each.poisson for each in found] == [pytest.approx(1 / 3), None, None]
        assert [each.reason[:8] for each in found] == ["", "Vp is un", "no Vp"]

    def test_a_depth_is_not_cut_to_an_integer(self, tmp_path):
        found = reduced(
            tmp_path, "depth_m,s_ms\n1.75,8.75\n2.95,14.75\n", "--offset", 0, "--method", "snell"
        )
        assert [layer["bottom_m"] for layer in found["profiles"][0]["layers"]] == [1.75, 2.95]

    def test_a_short_holes_time_is_not_divided_into_30_m(self, tmp_path):
        table = "depth_m,s_ms\n10,50\n20,75\n"
        assert reduced(tmp_path, table, "--offset", 0, "--method", "snell")["vs30_mps"] is None
        asked = reduced(
            tmp_path, table, "--offset", 0, "--method", "snell", "--extrapolate", "constant"
        )
        assert asked["vs30_mps"] is None
        assert asked["vs30_extrapolated"]["velocity_mps"] == pytest.approx(300)
        assert "carried down" in asked["site_classes"][0]["average"]["extrapolated"]


def test_boores_estimate_has_his_mean_and_scatter():
    average = api.average_to(profile((0, 20.7, 300)), 30, "boore")
    assert average.velocity_mps == pytest.approx(10 ** (0.025439 + 1.0095 * np.log10(300)))
    assert np.log10(average.range_mps[1] / average.velocity_mps) == pytest.approx(
        1.96 * 0.030181, rel=0.06
    )
    assert api.average_to(profile((0, 9, 300)), 30, "boore") is None


@pytest.mark.parametrize(
    ("code", "unit", "limits", "classes"),
    [
        (0, 1, (179.9, 180, 360, 360.1, 760, 1500, 1501), "E D D C C B A"),
        (1, 0.3048, (599, 600, 1200, 1201, 2500, 5000, 5001), "E D D C C B A"),
        (2, 0.3048, (500, 700, 1000, 1450, 2100, 3000, 5000, 5001), "E DE D CD C BC B A"),
        (3, 1, (179, 180, 361, 800, 801), "D C B B A"),
    ],
)
def test_site_classes_at_their_limits(code, unit, limits, classes):
    assert [CODES[code].classify(unit * each) for each in limits] == classes.split()


def test_a_hole_to_30_m_has_no_class_over_100_ft():
    assert [each.name for each in api.site_classes(profile((0, 30, 250)))] == ["D", None, None, "C"]


def test_a_site_on_a_limit_may_be_either_class():
    depths_m = np.arange(1.0, 32)
    times_s = depths_m / 360 + 5e-4 * (-1) ** depths_m
    nehrp = api.site_classes(api.reduce_times(depths_m, times_s, 0))[0]
    assert nehrp.probabilities == pytest.approx({"C": 0.5, "D": 0.5}, abs=0.3)


def test_the_moduli_are_those_of_a_poisson_solid():
    (found,) = api.moduli(profile((0, 2, 200)), profile((0, 2, 200 * 3**0.5), wave="p"), 2000)
    values = found.shear_pa, found.young_pa, found.bulk_pa, found.constrained_pa
    assert values == pytest.approx([80e6, 200e6, 400e6 / 3, 240e6])
    assert (found.poisson, found.density_from) == (pytest.approx(0.25), "given")
    assert "estimated" in api.moduli(profile((0, 2, 200)))[0].density_from


def test_two_beam_azimuths_give_the_anisotropy(tmp_path):
    rows = [
        f"{z},{1e3 * z / vs},{azimuth}" for azimuth, vs in ((0, 210), (90, 190)) for z in (2, 4)
    ]
    found = reduced(
        tmp_path,
        "\n".join(["depth_m,s_ms,azimuth", *rows]),
        "--offset",
        0,
        "--method",
        "snell,interval",
    )
    assert [each["coefficient"] for each in found["anisotropy"]] == pytest.approx([0.1, 0.1])
    assert [each["spread"] for each in found["disagreement"]] == pytest.approx([0, 0], abs=1e-9)


def test_three_holes_cancel_the_trigger_and_flag_a_refracted_wave(tmp_path):
    rows = [
        f"{z},3,6,{1 + 3e3 / v},{1 + 6e3 / v},{3e3 / v / 1.1},{6e3 / v / 1.1}"
        for z, v in ((2, 150), (16, 150), (18, 600))
    ]
    header = "depth_m,distance_m,distance2_m,sv_ms,sv2_ms,sh_ms,sh2_ms"
    found = reduced(tmp_path, "\n".join([header, *rows]), command="crosshole")
    layers = found["profiles"][0]["layers"]
    assert [each["velocity_mps"] for each in layers] == pytest.approx([150, 150, 600])
    assert [bool(each["flags"]) for each in layers] == [False, True, False]
    assert found["anisotropy"][0]["coefficient"] == pytest.approx(0.2 / 2.1)


def test_a_deviation_survey_sets_the_distance(tmp_path):
    (tmp_path / "survey.csv").write_text(
        "hole,depth_m,east_m,north_m\nsource,0,0,0\nsource,10,0,0\nnear,0,3,0\nnear,10,3,4\n"
    )
    found = reduced(
        tmp_path, "depth_m,sv_ms\n10,25\n", "--survey", tmp_path / "survey.csv", command="crosshole"
    )
    assert found["profiles"][0]["layers"][-1]["velocity_mps"] == pytest.approx(200)


def test_crosshole_claims_nothing_of_the_ground_above_its_first_shot(tmp_path):
    rows = "".join(f"{depth_m},3,10,5\n" for depth_m in (20, 25, 30))
    header = "Depth (m),Distance (m),S time (ms),P time (ms)\n"
    found = reduced(tmp_path, header + rows, command="crosshole")
    shear, p_wave = ([e["velocity_mps"] for e in p["layers"]] for p in found["profiles"])
    assert (shear, p_wave) == ([None, 300, 300, 300], [None, 600, 600, 600])
    assert found["vs30_mps"] is None


def test_crosshole_records_are_picked_from_up_and_down_blows():
    times_s, random, blows = np.arange(2000) / 16000 - 0.02, np.random.default_rng(0), []
    true_mps = (180, 260, 140, 400)
    for depth_m, vs in enumerate(true_mps, 1):
        site = Site(Ground((Stratum(0, vs, 2 * vs, 0.01),)), 0.0, 200.0, noise_v=1e-3)
        for side, beam in (("up", "left"), ("down", "right")):
            traces = [
                Trace(
                    site.motion(beam, x, 0, times_s)[0] + site.background(random, 1, times_s)[0],
                    16000,
                    -0.02,
                    depth_m,
                    "z",
                    offset_m=x,
                )
                for x in (3.0, 6.0)
            ]
            blows.append(Blow(f"{depth_m}{side}", side, depth_m, tuple(traces)))
    result = analyse(Sounding("X", Geometry(3.0), tuple(blows), kind="crosshole"), Settings())
    assert [each.velocity_mps for each in result.profiles[0].layers] == pytest.approx(
        true_mps, rel=0.025
    )


@pytest.mark.parametrize("damping", [0.01, 0.04])
def test_damping_is_found_by_spectral_ratios(damping):
    site = Site(Ground((Stratum(0, 200, 500, damping),)), noise_v=1e-4)
    blows = tuple(Survey(site, tuple(np.arange(2.0, 18))).blows())
    (found,) = analyse(Sounding("D", Geometry(site.offset_m), blows), Settings(("snell",))).damping
    assert found.ratio == pytest.approx(damping, abs=0.003)
    assert 0.01 < found.margin < 0.015 + damping  # clean records, but scattering looks the same
