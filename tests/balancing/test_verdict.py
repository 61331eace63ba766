"""The fan's tolerance is 6.3 × 80 / 0.155 = 3252 g·mm: 6.5 g in each plane."""

import numpy as np
import pytest

from tests.sheets import UNBALANCE, fan, run, solved, trials, weights_of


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
