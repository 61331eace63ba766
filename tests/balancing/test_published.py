"""Real and published jobs. Each sheet's note credits its source."""

import json

import numpy as np
import pytest

from tests.sheets import ROOT, codes, mulcher, solved, totals, vector, weight

FOLDER = ROOT / "tests/published"
ANSWERS = json.loads((FOLDER / "answers.json").read_text())


def published(name):
    return mulcher() if name == "mulcher" else json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", [name for name in ANSWERS if "total" in ANSWERS[name]])
def test_the_known_answer(name):
    result, answer = solved(published(name)), ANSWERS[name]
    for field in {"total", "add"} & set(answer):
        expected = [vector(*each) for each in answer[field]]
        np.testing.assert_allclose(totals(result, field), expected, rtol=answer.get("tolerance", 0.002))
    assert set(answer.get("findings", [])) <= set(codes(result))
    assert not set(answer.get("no_findings", [])) & set(codes(result))


def test_the_split_onto_sixteen_blades():
    placed = solved(published("fan-16-blades"))["corrections"][0]["placements"]
    assert [each["angle_deg"] for each in placed] == [292.5, 315]
    assert [each["mass_g"] for each in placed] == pytest.approx([23.3, 61.49], abs=0.4)


def test_min_max_is_at_least_as_good_as_the_published_optimum():
    result = solved(published("foiles-min-max"))
    assert max(each["amplitude"] for each in result["predicted"]) <= 69.941 * 1.0005


def test_stock_weights_are_no_more_than_on_hand_picked_arcs_and_close_enough():
    result = solved(published("gas-turbine-stock"))
    for plane, most in zip(result["corrections"], [5, 9], strict=True):
        assert len(plane["placements"]) <= most
        assert {each["mass_g"] for each in plane["placements"]} == {142}
        assert abs(sum(map(weight, plane["placements"])) - weight(plane["total"])) <= 0.04 * plane["total"]["mass_g"]


def test_a_dependent_plane_is_left_out_of_the_alternative():
    result = solved(published("darlow-dependent"))
    (alternative,) = result["alternatives"]
    assert len(alternative["weights"]) == 2
    assert max(each["mass_g"] for each in alternative["weights"]) < abs(totals(result)).max() / 3
