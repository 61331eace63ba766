"""A rotor that is turned on its tooling: each reading is T + R·e^(iθ)."""

import numpy as np
import pytest

from tests.sheets import FAN, UNBALANCE, codes, fan, readings_of, solved, totals, vector, weights_of

TOOLING = np.array([3 - 2j, 1 + 4j])


def indexed(grams, degrees, way=1):
    vibration = TOOLING + FAN @ (UNBALANCE + np.array(grams)) * vector(1, degrees)
    weights = weights_of(np.conj(grams) if way < 0 else grams)
    return {"rpm": 1480, "index_deg": way * degrees, "weights": weights, "readings": readings_of(vibration)}


@pytest.mark.parametrize("degrees", [180, 90, 45])
@pytest.mark.parametrize(("angles", "way"), [("against_rotation", 1), ("with_rotation", -1)])
def test_the_correction_is_the_rotors_alone(degrees, angles, way):
    steps = [((0, 0), 0), ((0, 0), degrees), ((40j, 0), degrees), ((0, 40), 0)]
    sheet = fan([indexed(grams, turn, way) for grams, turn in steps])
    sheet["setup"]["weight_angles"] = angles
    result = solved(sheet)
    np.testing.assert_allclose(totals(result), -UNBALANCE if way > 0 else -UNBALANCE.conj(), rtol=1e-6)
    assert (result["next"]["action"], codes(result)) == ("correct", ["tooling_error"])


@pytest.mark.parametrize("second", [((40, 0), 180), ((0, 0), 5)])
def test_no_weights_are_given_while_tooling_and_rotor_cannot_be_told_apart(second):
    result = solved(fan([indexed((0, 0), 0), indexed(*second), indexed((0, 40), 0)]))
    assert (result["next"]["action"], result["corrections"], codes(result)) == ("measure", [], ["tooling_unknown"])


def test_a_job_keeps_its_indexes(engineer):
    job = engineer.finish(fan([indexed((0, 0), 0), indexed((40, 0), 180)]))
    assert [each["index_deg"] for each in engineer.get(f"jobs/{job}/sheet/")["runs"]] == [0, 180]
    assert engineer.get(f"jobs/{job}/report/").startswith(b"%PDF")
