"""Simulated rotors from 0.1 kg to 500 t and from 60 to 200,000 rpm, balanced visit after visit as advised.

The bounds, the holes and the caps are checked with this file's own arithmetic.
"""

import math
from collections import Counter

import numpy as np
import pytest

from tests.sheets import codes, fan, net, random_machine, readings_of, solved, weight
from tests.speed import in_long_runs

KINDS = ("free", "weld", "holes", "uneven holes", "stock", "loose stock", "ring", "drill", "drill places", "grind")


class Rotor:
    """A rotor, and the pieces that are really on it."""

    def __init__(self, seed):
        self.rng = rng = np.random.default_rng(seed)
        self.kind, self.planes = KINDS[seed % len(KINDS)], 1 + seed // len(KINDS) % 2
        self.mass_kg = 10 ** rng.uniform(-1, math.log10(500_000))
        self.radius_mm = round(55 * self.mass_kg ** (1 / 3) * rng.uniform(0.5, 1.2), 1)
        fastest = min(200_000, 5e6 / self.radius_mm)  # its rim stays below about 500 m/s
        self.rpm = round(math.exp(rng.uniform(math.log(60), math.log(fastest))))
        self.grade = rng.choice([None, 1, 2.5, 6.3, 16] if self.rpm > 300 else [None, 1, 2.5])
        self.unit_g = 1000 * (self.grade or 6.3) / (self.rpm * math.pi / 30) * self.mass_kg / self.radius_mm
        self.machine = random_machine(seed, self.planes, self.planes)[0] * 12 / self.unit_g
        self.phased, self.ledger = seed % 7 != 3, []
        self.plane = {"radius_mm": self.radius_mm, **self._places()}
        if rng.random() < 0.4:
            self.plane["max_mass_g"] = self.unit_g * rng.uniform(1.5, 8)
        self.cap_g = self.plane.get("max_mass_g", math.inf)

    def _places(self):
        size, holes = float(f"{self.unit_g:.1g}"), int(self.rng.choice([2, 3, 5, 8, 12, 36]))
        stock = [size * each for each in (0.2, 0.5, 1, 2)]
        diameter = self.radius_mm / 12
        drill = {"fixing": "drill", "drill": {"diameter_mm": diameter, "max_depth_mm": 3 * diameter}}
        return {
            "free": {},
            "weld": {"fixing": "weld", "holes": holes},
            "holes": {"holes": holes, "fixing": "bolt"},
            "uneven holes": {"holes": [0, 35, 100, 170, 215, 290], "blocked_deg": [100]},
            "stock": {"holes": max(holes, 5), "stock_g": stock, "fixing": "screws"},
            "loose stock": {"stock_g": stock, "fixing": "clip"},
            "ring": {"holes": 8, "fixing": "ring", "ring": {"step_g": size / 10, "most_g": 4 * size}},
            "drill": drill,
            "drill places": drill | {"holes": 24},
            "grind": {"fixing": "grind", "holes": 9},
        }[self.kind]

    def visit(self):
        """Yield each result of a job, and leave its weights on the rotor."""
        rng, planes = self.rng, self.planes
        unbalance = self.unit_g * rng.uniform(2, 5, planes) * np.exp(2j * np.pi * rng.random(planes))
        rotor = {"mass_kg": self.mass_kg, "service_rpm": self.rpm, "grade": self.grade}
        sheet, weights = fan([], points=planes, planes=planes, plane=self.plane, rotor=rotor), []
        sheet |= {"ledger": self.ledger, "target_amplitude": 1.0}
        for _ in range(5 if self.phased else 3 * planes + 3):
            noise = 1 + 0.015 * (rng.normal(size=planes) + 1j * rng.normal(size=planes))
            readings = readings_of(self.machine @ (unbalance + net(weights)[:planes]) * noise)
            readings = [each | {"phase_deg": each["phase_deg"] if self.phased else None} for each in readings]
            sheet["runs"].append({"rpm": self.rpm, "weights": weights, "readings": readings})
            yield sheet, (result := solved(sheet))
            if result["next"]["action"] in ("done", "inspect"):
                break
            weights = result["next"]["weights"]
        old, new = self.fitted(sheet["runs"][-1]["weights"])
        self.ledger = old + [each | {"fixing": self.plane.get("fixing")} for each in new]

    def fitted(self, weights):
        """Return the older pieces that these weights leave, and their own."""
        old, new = list(self.ledger), []
        for each in weights:
            undone = [
                piece
                for piece in old
                if piece["plane"] == each["plane"]
                and abs(weight(piece) + weight(each)) < 1e-9 * self.unit_g
                and piece["mass_g"] == -each["mass_g"]
            ]
            if undone and (undone[0]["mass_g"] > 0 or self.kind == "ring"):
                assert undone[0].get("fixing") != "weld"
                old.remove(undone[0])
            else:
                assert each["mass_g"] > 0 or self.kind in ("ring", "drill", "drill places", "grind")
                new.append(each)
        return old, new


def check_places(rotor, weights):
    old, new = rotor.fitted(weights)
    if holes := rotor.plane.get("holes"):
        angles = np.arange(holes) * 360 / holes if isinstance(holes, int) else np.array(holes)
        places = [
            (each["plane"], round(each["angle_deg"], 3))
            for each in old + new
            if each["mass_g"] > 0 or rotor.kind != "grind"
        ]
        assert max(Counter(places).values(), default=1) == 1
        for each in new:
            assert np.abs(angles - each["angle_deg"]).min() < 1e-6
            assert each["angle_deg"] not in rotor.plane.get("blocked_deg", [])
    assert all(each["mass_g"] in rotor.plane.get("stock_g", [each["mass_g"]]) for each in new)
    for name, own in zip(("P1", "P2"), np.abs(net(new)), strict=True):
        there = sum(abs(each["mass_g"]) for each in old if each["plane"] == name)
        assert not own or own + there <= rotor.cap_g * (1 + 1e-6)


def check_trial(rotor, sheet, result):
    step = result["next"]
    mass = np.abs(net(step["weights"])).max()
    least = 0 if "trial_held_back" in codes(result) else 1
    assert least * 0.999 <= mass / rotor.unit_g <= (4 if len(sheet["runs"]) == 1 else 10) * 1.001
    newtons = mass * rotor.radius_mm * 1e-6 * (rotor.rpm * math.pi / 30) ** 2
    assert (step["force_n"], step["share_of_weight"]) == pytest.approx((newtons, newtons / rotor.mass_kg / 9.80665))


def check_steps(rotor, sheet, step):
    """Doing as the steps say leads from the last run's weights to the next run's."""
    moved = net(step["steps"]["goes_on"]) - net(step["steps"]["comes_off"])
    wanted = net(step["weights"]) - net(sheet["runs"][-1]["weights"])
    np.testing.assert_allclose(moved, wanted, atol=1e-6 * rotor.unit_g)


@pytest.mark.parametrize("first_seed", [0, *in_long_runs(*range(20, 120, 20))])
def test_advice_keeps_its_bounds_holes_and_caps(first_seed):
    actions = Counter()
    for rotor in map(Rotor, range(first_seed, first_seed + 20)):
        for sheet, result in (each for _ in range(3) for each in rotor.visit()):
            step = result["next"]
            actions[step["action"]] += 1
            assert all(
                each["amplitude_90"] >= max(each["amplitude"], each["placed_amplitude"]) for each in result["predicted"]
            )
            if step["action"] in ("trial", "correct", "trim"):
                check_places(rotor, step["weights"])
                check_places(rotor, (result["closer_fit"] or step)["weights"])
                check_steps(rotor, sheet, step)
            if step["action"] == "trial":
                check_trial(rotor, sheet, result)
    assert min(actions[each] for each in ("trial", "correct", "done")) >= 20
