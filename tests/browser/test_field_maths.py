"""The tablet's solver and the server's get the same sheets, and must agree."""

import numpy as np
import pytest

from tests.balancing.test_mistakes import in_two_holes
from tests.balancing.test_published import published
from tests.browser.seeded_jobs import steps_of
from tests.sheets import FAN, UNBALANCE, codes, fan, net, random_machine, readings_of, run, situation, solved, trials

SOLVE = """async ([sheets, machine]) => {
    const { solve } = await import("./maths/solve.js");
    const { preparedPrior } = await import("./maths/priors.js");
    const recall = (problem) => preparedPrior(problem, machine.priors, machine.spreads);
    return sheets.map((sheet) => (machine ? solve(sheet, recall) : solve(sheet)));
}"""


@pytest.fixture
def on_tablet(page):
    page.goto("/field/")
    return lambda sheets, machine=None: page.evaluate(SOLVE, [sheets, machine])


def pieces(weights):
    names = sorted(each["plane"] for each in weights)
    return sorted((names.index(each["plane"]), each["angle_deg"], each["mass_g"]) for each in weights)


def assert_same_pieces(ours, theirs, case):
    assert pieces(theirs) == [pytest.approx(each, rel=1e-3, abs=0.011) for each in pieces(ours)], case


def assert_same(ours, theirs, case):
    for part, name in [("next", "action"), ("next", "confirm_run"), ("verdict", "status")]:
        assert (theirs[part].get(name) or None) == (ours[part].get(name) or None), (case, name)
    assert ("unusually_high" in codes(theirs)) == ("unusually_high" in codes(ours)), case
    if not ours["next"].get("confirm_run"):  # while a run is in question, the app shows no weights
        assert_same_pieces(ours["next"]["weights"], theirs["next"]["weights"], case)
        assert_same_pieces(ours["assumed_weights"], theirs["assumed_weights"], case)
    for one, other in zip(ours["verdict"]["planes"], theirs["verdict"]["planes"], strict=False):  # none if overhung
        for name in ("residual_gmm", "permissible_gmm"):
            assert other[name] == pytest.approx(one[name], rel=0.002, abs=0.01), case
    if ours["next"]["action"] in ("correct", "trim") and len(ours["predicted"]) == len(ours["corrections"]):
        bounds = [[each["amplitude_90"] for each in result["predicted"]] for result in (theirs, ours)]
        assert bounds[0] == pytest.approx(bounds[1], rel=0.01, abs=0.001), case


@pytest.mark.parametrize(
    "seeds", [pytest.param(range(30), id="few"), pytest.param(range(30, 400), id="many", marks=pytest.mark.long)]
)
def test_seeded_jobs_get_the_same_pieces_at_every_step(on_tablet, seeds):
    steps = [(seed, sheet, result) for seed in seeds for sheet, result in steps_of(seed)]
    spared = set()
    for (seed, sheet, ours), theirs in zip(steps, on_tablet([sheet for _, sheet, _ in steps]), strict=True):
        if "runs_suffice" in codes(ours):  # only the server spares a trial, and from there on the two jobs differ
            assert theirs["next"]["action"] == "trial"
            spared.add(seed)
        if seed not in spared:
            assert_same(ours, theirs, f"seed {seed}, after run {len(sheet['runs'])}")
    assert len(spared) < len(seeds) / 20
    assert len(steps) > 3 * len(seeds)
    assert {result["next"]["action"] for *_, result in steps} == {"trial", "correct", "trim", "done", "inspect"}


def at_two_speeds(seed):
    slow, fast = 0.4 * random_machine(seed)[0], random_machine(seed + 100)[0]
    return fan(
        {"weights": run(grams)["weights"]}
        | {
            "readings": readings_of(slow @ (UNBALANCE + grams), condition="Low", rpm=900)
            + readings_of(fast @ (UNBALANCE + grams + seed), condition="High", rpm=1480)
        }
        for grams in [(0, 0), (40, 0), (0, 40)]
    )


def test_published_and_awkward_jobs_get_the_same_answer(on_tablet):
    names = ["mulcher", "fan-16-blades", "bk-one-plane", "bk-two-plane", "slow-roll-runout", "trials-left-on"]
    wrong = [-UNBALANCE + np.array([0, 40]), -UNBALANCE.conj(), UNBALANCE, -UNBALANCE[::-1]]
    known = solved(fan(trials()))["coefficients"]["values"]
    sheets = [
        *map(published, names),
        *map(situation, ["hydro-trial", "trial-at-run-speed", "trial-tripled", "overhung-done"]),
        *(fan([*trials(), run(-UNBALANCE, really=really)]) for really in wrong),
        *(fan([*trials(), run(-UNBALANCE, really=each), run(-UNBALANCE, really=4 - UNBALANCE)]) for each in wrong),
        *(fan([*trials(), in_two_holes(really)]) for really in (np.conj, np.negative)),
        *map(at_two_speeds, range(6)),
        fan(trials(FAN[:1]), points=1),
        fan(trials(np.array([[0.2, 0.1j], [0.1, 0.05j]]), grams=90)),
        fan([run(), run((40, 0), rpm=1700)]),
        fan([run(), run((4, 0))]),
        fan([run(), run((440, 0), really=(44, 0))]),
        fan(trials(), plane={"max_mass_g": 20}),
        *(fan(runs, plane={"holes": 16, "max_piece_g": 12.5}) for runs in (trials()[:1], trials())),
        *(fan([run(unbalance=slip * UNBALANCE)], coefficients=known) for slip in (2.5, 10, 20)),
        fan([run(unbalance=100 * UNBALANCE)]),
    ]
    for place, (sheet, theirs) in enumerate(zip(sheets, on_tablet(sheets), strict=True)):
        assert_same(solved(sheet), theirs, f"sheet {place}")


def test_what_needs_the_server_waits_for_it_and_gives_no_weights(on_tablet):
    sheets = [published("four-run"), published("foiles-min-max"), fan(trials(*random_machine(1, 3, 3)), "A", 3, 3)]
    pairs = [run(), run((40, -40)), run((30j, 1 - 30j))]
    arbor = {"name": "Arbor", "rotor_mass_kg": 80, "readings": readings_of([1, 1])}
    sheets += [fan(pairs), fan([run()], weight_sets=[{"name": "couple"}]), fan(trials(), tooling=arbor)]
    assert [(each["next"]["action"], each["corrections"]) for each in on_tablet(sheets)] == [("wait", [])] * 6


@pytest.mark.long
@pytest.mark.parametrize("balanced_at", [[1480], [1480, 1150], [1480, 1150, 1300, 1480, 1150]], ids=str)
def test_stored_coefficients_are_carried_across_speed_as_on_the_server(on_tablet, engineer, balanced_at):
    def machine_at(rpm):
        return FAN * (rpm / 1480) ** 3

    for rpm in balanced_at:
        engineer.finish(fan(trials(machine_at(rpm), rpm=rpm)), weights_left_on=[])
    (machine,) = (each["data"] for each in engineer.post("sync/", {"version": 2})["changes"])
    speeds = [420, 800, 940, 1070, 1230, 1330, 1425, 1465, 1480, 1520, 1600, 1750, 2100, 3600]
    sheets = [fan([run(machine=machine_at(rpm), rpm=rpm)]) for rpm in speeds]
    actions = set()
    for rpm, sheet, theirs in zip(speeds, sheets, on_tablet(sheets, machine), strict=True):
        ours = engineer.correction(job := engineer.open(sheet))
        engineer.post(f"jobs/{job}/close/", {"outcome": "abandoned", "weights_left_on": []})
        actions.add(ours["next"]["action"])
        assert theirs["next"]["action"] == ours["next"]["action"], rpm
        within = 0.025 if min(abs(rpm / each - 1) for each in balanced_at) <= 0.2 else 0.08
        assert net(theirs["next"]["weights"]) == pytest.approx(net(ours["next"]["weights"]), rel=within), rpm
    assert actions == {"correct", "trial"}
