"""Job sheets for the tests, and plain complex arithmetic to check answers by."""

import cmath
import json
import math
from pathlib import Path
from uuid import uuid4

import numpy as np

from balancing import read_sheet, solve

ROOT = Path(__file__).parent.parent
MULCHER_TOTALS = [(174.53, 40.66), (187.99, 193.35)]

# A made-up fan: mm/s for a gram, and its unbalance in grams.
FAN = np.array([[0.20 + 0.05j, 0.03 - 0.05j], [-0.04 + 0.04j, 0.06 + 0.18j]])
UNBALANCE = np.array([30 - 25j, -20 + 35j])


def vector(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def weight(entry):
    return vector(entry["mass_g"], entry["angle_deg"])


def net(weights, planes=("P1", "P2")):
    return np.array([sum(weight(each) for each in weights if each["plane"] == name) for name in planes], complex)


def totals(result, field="total"):
    return np.array([weight(each[field]) for each in result["corrections"]])


def codes(result):
    return [finding["code"] for finding in result["findings"]]


def solved(sheet):
    return solve(read_sheet(sheet)).model_dump(mode="json")


def assert_totals(result, expected, within=0.001):
    np.testing.assert_allclose(totals(result), [vector(*each) for each in expected], rtol=within)


def mulcher(**fields):
    sheet = json.loads((ROOT / "examples/mulcher.json").read_text(encoding="utf-8"))
    return sheet | {"runs": [run | {"id": str(uuid4())} for run in sheet["runs"]]} | fields


def situation(name, **fields):
    return json.loads((ROOT / f"tests/situations/{name}.json").read_text(encoding="utf-8")) | fields


def _polar(value):
    return float(abs(value)), math.degrees(cmath.phase(value)) % 360


def weights_of(grams):
    pairs = enumerate(map(_polar, grams), 1)
    return [{"plane": f"P{n}", "mass_g": mass, "angle_deg": angle} for n, (mass, angle) in pairs if mass]


def readings_of(vibration, **fields):
    pairs = enumerate(map(_polar, vibration), 1)
    return [{"point": f"S{n}", "amplitude": size, "phase_deg": phase, **fields} for n, (size, phase) in pairs]


def run(grams=(0, 0), machine=FAN, unbalance=UNBALANCE, really=None, **fields):
    """Return a run of a perfectly linear machine. With `really`, other weights were on than it records."""
    vibration = machine @ (unbalance + np.array(grams if really is None else really))
    return {"rpm": 1480, "weights": weights_of(grams), "readings": readings_of(vibration), **fields}


def trials(machine=FAN, unbalance=UNBALANCE, grams=40, **fields):
    planes = machine.shape[1]
    return [run(each, machine, unbalance, **fields) for each in (np.zeros(planes), *(grams * np.eye(planes)))]


def fan(runs=(), tag="FAN-1", points=2, planes=2, plane=None, kind=None, **fields):
    return {
        "machine": {"tag": tag, "site": "Kiln line", **({"type": kind} if kind else {})},
        "rotor": {"mass_kg": 80, "service_rpm": 1480, "grade": 6.3},
        "planes": [{"name": f"P{n + 1}", "radius_mm": 250, **(plane or {})} for n in range(planes)],
        "setup": {
            "points": [{"name": f"S{n + 1}"} for n in range(points)],
            "unit": "mm/s",
            "detection": "rms",
            "phase": "lag",
            "weight_angles": "against_rotation",
        },
        "runs": list(runs),
        **fields,
    }


def random_machine(seed, points=2, planes=2):
    """Return coefficients whose planes are well apart, and an unbalance."""
    rng = np.random.default_rng(seed)
    sizes = np.where(np.arange(points)[:, None] % planes == np.arange(planes), 0.2, 0.1 / planes)
    machine = sizes * np.exp(2j * np.pi * rng.random((points, planes)))
    return machine, rng.uniform(20, 50, planes) * np.exp(2j * np.pi * rng.random(planes))
