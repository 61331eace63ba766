"""What a closed job leaves for the next."""

import numpy as np
import pytest

from tests.sheets import codes, fan, run, totals, trials

LATER = np.array([-18 + 30j, 25 + 12j])


def repeat(**fields):
    return fan([run(unbalance=LATER, **fields)])


def test_the_next_job_needs_only_its_as_found_run(engineer, technician):
    engineer.finish(fan(trials()))
    job = technician.open({"machine": fan()["machine"], "runs": repeat()["runs"]})
    result = technician.correction(job)
    np.testing.assert_allclose(totals(result), -LATER, rtol=1e-4)
    assert result["coefficients"]["source"] == "machine"
    assert result["coefficients"]["sets"] == [engineer.all("coefficient-sets/")[0]["id"]]
    assert "1 earlier job on this rotor" in result["coefficients"]["origin"]
    np.testing.assert_allclose(totals(engineer.post("solve/", engineer.get(f"jobs/{job}/sheet/"))), -LATER, rtol=1e-4)


def test_an_open_job_teaches_nothing_yet(engineer):
    engineer.open(fan(trials()))
    assert engineer.correction(engineer.open(repeat()))["next"]["action"] == "trial"


def test_another_organization_learns_nothing(engineer, outsider):
    engineer.finish(fan(trials(), kind="Fan"))
    assert outsider.correction(outsider.open(fan([run()], kind="Fan")))["next"]["action"] == "trial"


@pytest.mark.parametrize(
    ("change", "code", "why"),
    [
        ({"phase": "lead"}, "coefficients_uncertain", "conventions"),
        ({"unit": "um"}, "coefficients_uncertain", "units"),
        ({"unit": "other"}, "coefficients_not_used", "units"),
        ({"tach_reference": "Coupling"}, "coefficients_uncertain", "tach"),
    ],
)
def test_a_setup_that_may_be_a_slip_gives_no_shot(engineer, change, code, why):
    first, sheet = fan(trials()), repeat()
    first["setup"]["tach_reference"] = "Shaft"
    engineer.finish(first)
    sheet["setup"] = first["setup"] | change
    result = engineer.correction(engineer.open(sheet))
    assert (result["next"]["action"], result["corrections"], codes(result)[0]) == ("trial", [], code)
    assert why in result["findings"][0]["message"]


@pytest.mark.parametrize(
    ("rpm", "action", "found"),
    [
        (1495, "correct", []),
        (1530, "correct", ["coefficients_speed_differs"]),
        (990, "trial", ["coefficients_uncertain", "coefficients_speed_differs"]),
        (700, "trial", ["coefficients_not_used"]),
    ],
)
def test_another_speed_is_never_used_silently(engineer, rpm, action, found):
    engineer.finish(fan(trials()))
    result = engineer.correction(engineer.open(repeat(rpm=rpm)))
    assert (result["next"]["action"], codes(result)) == (action, found)


def test_a_spare_rotor_takes_its_history_to_another_machine(engineer):
    first = engineer.get(f"jobs/{engineer.finish(fan(trials()))}/")
    second = engineer.get(f"jobs/{engineer.open(fan(tag='FAN-2'))}/")
    engineer.patch(f"rotors/{second['rotor']}/", {"machine": None})
    engineer.patch(f"rotors/{first['rotor']}/", {"machine": second["machine"]})
    result = engineer.correction(engineer.open(fan([run(unbalance=LATER)], tag="FAN-2")))
    assert "this rotor's jobs in FAN-1" in result["coefficients"]["origin"]
    assert len(engineer.all(f"jobs/?rotor={first['rotor']}")) == 2
