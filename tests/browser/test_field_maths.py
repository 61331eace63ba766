"""The tablet's solver and the server's get the same sheets, and must agree."""

import numpy as np
import pytest

from balancing.simulation import SimulatedRotor, World, design
from tests.balancing.test_published import published
from tests.sheets import FAN, UNBALANCE, codes, fan, net, run, situation, solved, totals, trials, weight


def simulated_steps(seed):
    """Yield a job's sheet after each of its runs, in varied shapes and conventions."""
    rng = np.random.default_rng(seed)
    planes, points = [(1, 1), (2, 2), (1, 2), (2, 4)][seed % 4]
    machine = design(rng, points, planes)
    rotor = SimulatedRotor.found_at(10, rng, World(visit=0.08), machine)
    sheet = rotor.sheet(runs=[], **({"target_amplitude": 0.4} if seed % 3 else {}))
    sheet["rotor"] |= [{}, {"bearing_span_mm": 900, "cm_position_mm": 200}, {"tolerance_rule": "api_617"}][seed % 5 % 3]
    for plane in sheet["planes"]:
        plane |= [{}, {"holes": 12}, {"holes": [0, 40, 100, 170, 230, 300]}, {"fixing": "grind"}][seed // 4 % 4]
    if seed % 7 < 3:
        runs = [run(grams, machine, rotor.unbalance) for grams in (np.zeros(planes), *(50 * np.eye(planes)))]
        sheet["coefficients"] = solved(rotor.sheet(runs=runs))["coefficients"]["values"]
    while len(sheet["runs"]) < 5 and (step := solved(sheet)["next"])["action"] not in ("done", "inspect"):
        sheet = sheet | {"runs": [*sheet["runs"], rotor.run(step["weights"])]}
        yield sheet


@pytest.fixture
def on_tablet(page):
    page.goto("/field/")
    return lambda sheets: page.evaluate(
        "async (sheets) => sheets.map((await import('./maths/solve.js')).solve)", sheets
    )


def test_the_tablet_agrees_with_the_server(on_tablet):
    names = ["mulcher", "fan-16-blades", "bk-one-plane", "bk-two-plane", "slow-roll-runout", "trials-left-on"]
    sheets = [*map(published, names), *(sheet for seed in range(32) for sheet in simulated_steps(seed))]
    for phase, angles in [("lead", "against_rotation"), ("lead", "with_rotation")]:
        sheets.append(sheet := fan([run(), run((40j, 0)), run((40j, 30))], plane={"holes": 7}))
        sheet["setup"] |= {"phase": phase, "weight_angles": angles}
    compared = set()
    for sheet, theirs in zip(sheets, on_tablet(sheets), strict=True):
        ours = solved(sheet)
        if "weak_trial" in codes(ours) or ours["next"]["action"] == "inspect":
            continue  # the server weighs these by their risk
        assert theirs["next"]["action"] == ours["next"]["action"], (sheet, theirs)
        compared.add(ours["next"]["action"])
        pieces = [result["next"]["weights"] for result in (ours, theirs)]
        if ours["next"]["action"] == "trim" and len(pieces[0]) != len(pieces[1]):
            # Where the free holes serve a trim badly, the server moves one piece, and the tablet starts afresh.
            np.testing.assert_allclose(net(pieces[1]), net(pieces[0]), rtol=0.04)
        else:
            for one, other in zip(*pieces, strict=True):
                assert abs(weight(one) - weight(other)) <= 0.004 * max(abs(each["mass_g"]) for each in pieces[0])
        if theirs["corrections"]:
            np.testing.assert_allclose(totals(theirs), totals(ours), rtol=0.002)
        for one, other in zip(ours["verdict"]["planes"], theirs["verdict"]["planes"], strict=False):
            assert (other["residual_gmm"], other["permissible_gmm"]) == pytest.approx(
                (one["residual_gmm"], one["permissible_gmm"]), rel=0.002
            )
    assert compared == {"trial", "correct", "trim", "done"}


def test_the_tablet_gives_no_weights_where_the_runs_do_not_support_any(on_tablet):
    wrong = [-UNBALANCE + np.array([0, 40]), -UNBALANCE.conj(), UNBALANCE, -UNBALANCE[::-1]]
    stopping = [
        *(fan([*trials(), run(-UNBALANCE, really=really)]) for really in wrong),
        fan(trials(FAN[:1]), points=1),
        fan(trials(np.array([[0.2, 0.1j], [0.1, 0.05j]]), grams=90)),
        fan([run(), run((40, 0), rpm=1700)]),
        fan(trials(), plane={"max_mass_g": 20}),
        fan([run(unbalance=20 * UNBALANCE)], coefficients=solved(fan(trials()))["coefficients"]["values"]),
        published("four-run"),
        published("foiles-min-max"),
    ]
    *results, weak = on_tablet([*stopping, fan([run(), run((4, 0))])])
    assert [(each["next"]["action"], each["corrections"]) for each in results] == [("inspect", [])] * len(stopping)
    assert (codes(weak), weak["next"]["weights"][0]["mass_g"]) == (["weak_trial"], 44)


def test_the_tablet_keeps_trials_bounded_and_full_holes_free(on_tablet):
    welded = [{"plane": "P1", "mass_g": 10, "angle_deg": angle, "fixing": "weld"} for angle in (0, 120, 150)]
    sheets = [
        *map(situation, ["hydro-trial", "trial-at-run-speed", "trial-tripled"]),
        fan([run()], plane={"holes": 12}, ledger=welded),
        fan(trials(), plane={"holes": 12}, ledger=welded),
        fan([run(), run((440, 0), really=(44, 0))]),
    ]
    for sheet, theirs in zip(sheets, on_tablet(sheets), strict=True):
        ours = solved(sheet)["next"]
        assert theirs["next"]["action"] == ours["action"]
        assert ours["action"] == "inspect" or theirs["next"]["weights"] == ours["weights"]
    (overhung,) = on_tablet([situation("overhung-done")])
    assert overhung["next"]["action"] != "done"
