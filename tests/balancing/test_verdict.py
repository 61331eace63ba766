"""The fan's tolerance is 6.3 × 80 / 0.155 = 3252 g·mm: 6.5 g in each plane."""

import numpy as np
import pytest

from tests.sheets import UNBALANCE, fan, run, situation, solved, trials, weights_of


def checked(left, **fields):
    return fan([*trials(), run(np.array(left) - UNBALANCE)], **fields)


@pytest.mark.parametrize(("left", "status"), [(2, "passed"), (6.4, "borderline"), (6.6, "borderline"), (12, "failed")])
def test_the_last_run_against_the_tolerance(left, status):
    verdict = solved(checked([left, 1]))["verdict"]
    assert verdict["status"] == status
    assert verdict["planes"][0]["residual_gmm"] == pytest.approx(250 * left)
    assert verdict["planes"][0]["permissible_gmm"] == pytest.approx(1626, abs=1)
    assert verdict["grade_achieved"] == pytest.approx(6.3 * left / 6.504, rel=1e-3)


def test_type_forces_and_zones_before_and_after():
    verdict = solved(checked([2, 1], severity={"group": 1, "support": "flexible"}))["verdict"]
    assert verdict["unbalance_type"] == "dynamic"
    force = verdict["bearing_forces"][0]  # 39.05 g, then 2 g, at 0.25 m and 155 rad/s
    assert (force["before_n"], force["after_n"]) == pytest.approx((234.5, 12.01), rel=1e-3)
    assert [verdict["zones"][when]["zone"] for when in ("before", "after")] == ["C", "A"]
    assert verdict["zones"]["after"]["basis"] == "1x"


def test_api_617_and_the_lever_rule_serve_jobs_too():
    rotor = {
        "mass_kg": 80,
        "service_rpm": 1480,
        "tolerance_rule": "api_617",
        "bearing_span_mm": 1000,
        "cm_position_mm": 250,
    }
    planes = solved(checked([2, 1], rotor=rotor))["verdict"]["planes"]
    assert [each["permissible_gmm"] for each in planes] == pytest.approx([6350 * 60 / 1480, 6350 * 20 / 1480])


def test_an_unchecked_correction_is_unverified():
    assert solved(fan(trials()))["verdict"]["status"] == "unverified"


def test_a_job_closed_with_other_weights_is_never_passed(engineer):
    job = engineer.finish(checked([2, 1]), weights_left_on=weights_of(-UNBALANCE))
    assert engineer.correction(job)["verdict"]["status"] == "unverified"


def overhung(left):
    """The fan's planes at 520 and 640 mm on a span of 400. Its bearings may have 0.45 and 1.3 of 3252 g·mm."""
    sheet = checked(left)
    sheet["rotor"] |= {"bearing_span_mm": 400, "cm_position_mm": 580}
    for plane, position in zip(sheet["planes"], (520, 640), strict=True):
        plane["position_mm"] = position
    return sheet


def test_an_overhung_rotor_is_judged_at_its_bearings():
    result = solved(situation("overhung-done"))
    assert (result["next"]["action"], result["verdict"]["status"]) == ("trim", "failed")
    judged = [(each["residual_gmm"], each["permissible_gmm"]) for each in result["verdict"]["bearings"]]
    np.testing.assert_allclose(judged, [(4573, 2744), (13_109, 7927)], rtol=0.002)
    assert [each["permissible_gmm"] for each in result["verdict"]["planes"]] == [None, None]


def test_a_couple_between_close_outboard_planes_hardly_loads_the_bearings():
    verdict = solved(overhung([10, -10]))["verdict"]  # 2500 g·mm each, but 2500 × 120/400 at the bearings
    assert verdict["status"] == "passed"
    assert [each["residual_gmm"] for each in verdict["bearings"]] == pytest.approx([750, 750])


@pytest.mark.parametrize(
    ("part", "field", "words"),
    [("planes", "position_mm", "each plane's position"), ("rotor", "cm_position_mm", "centre of mass")],
)
def test_an_overhung_rotor_without_its_geometry_is_unverified(part, field, words):
    sheet = overhung([1, 1])
    del (sheet[part][0] if part == "planes" else sheet[part])[field]
    result = solved(sheet)
    assert (result["verdict"]["status"], result["verdict"]["grade_achieved"]) == ("unverified", None)
    assert words in result["verdict"]["message"]
    assert result["next"]["action"] != "done"
