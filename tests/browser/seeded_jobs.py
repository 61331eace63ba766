"""Simulated jobs of many shapes, each followed run by run as the server advises, some with a slip on the way."""

import copy

import numpy as np

from balancing.simulation import SimulatedRotor, World, design, random_vectors, stray
from tests.sheets import readings_of, solved

PLANES = [
    {},
    {"holes": 12},
    {"holes": [0, 40, 100, 170, 230, 300], "blocked_deg": [100]},
    {"holes": 16, "stock_g": [2, 5, 10, 20]},
    {"holes": 8, "stock_g": [5, 12, 30], "max_mass_g": 70},
    {"stock_g": [4, 9, 25]},
    {"max_mass_g": 45},
    {"holes": 24, "fixing": "weld"},
    {"fixing": "grind"},
    {"fixing": "drill", "drill": {"diameter_mm": 16, "max_depth_mm": 20, "point_angle_deg": 118}},
    {"holes": 8, "fixing": "ring", "ring": {"step_g": 1, "most_g": 40}},
]
ROTORS = [
    ({}, None),
    ({"bearing_span_mm": 900, "cm_position_mm": 200}, (100, 700)),
    ({"bearing_span_mm": 400, "cm_position_mm": 580}, (520, 700)),  # overhung
    ({"tolerance_rule": "api_617"}, None),
    ({"mass_kg": None}, None),
]
SLIPS = [None] * 6 + ["mirrored", "opposite", "missing", "reading", "mass"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def older_pieces(rng, plane):
    holes = plane.get("holes", 36)
    places = rng.permutation(holes if isinstance(holes, list) else np.arange(holes) * 360 / holes)[: rng.integers(4)]
    sign = -1 if plane.get("fixing") in ("drill", "grind") else 1
    return [
        {"plane": plane["name"], "mass_g": sign * float(rng.integers(3, 25)), "angle_deg": float(place)}
        | pick(rng, [{}, {}, {"stays": True}])
        for place in places
    ]


def described(rng, rotor):
    sheet, (geometry, positions) = rotor.sheet(runs=[]), pick(rng, ROTORS)
    sheet["rotor"] |= geometry
    shape = pick(rng, PLANES)
    for index, plane in enumerate(sheet["planes"]):
        plane |= shape | ({"position_mm": positions[index]} if positions else {})
    sheet["setup"] |= {
        "phase": pick(rng, ["lag", "lead"]),
        "weight_angles": pick(rng, ["against_rotation", "with_rotation"]),
    }
    if rng.random() < 0.6:
        sheet["target_amplitude"] = pick(rng, [0.3, 0.5, 1])
    if rng.random() < 0.4:
        sheet["ledger"] = [piece for plane in sheet["planes"] for piece in older_pieces(rng, plane)]
    if rng.random() < 0.15:
        sheet["runout"] = readings_of(2 * random_vectors(rng, len(rotor.points)))
    if rng.random() < 0.45:
        known = stray(rng, rotor.coefficients, 0.08) * np.exp(1j * pick(rng, [0, 0, 0, 1.2]))
        sheet["coefficients"] = [
            {"point": rotor.points[row], "plane": rotor.planes[plane], "amplitude_per_g": abs(value)}
            | {"phase_deg": np.degrees(np.angle(value)) * (1 if sheet["setup"]["phase"] == "lag" else -1) % 360}
            for (row, plane), value in np.ndenumerate(known)
        ]
    return sheet


def measured(rotor, sheet, weights, slip=None):
    """Return a run that lists these weights, in the sheet's own conventions."""
    setup, grams = sheet["setup"], rotor.net(weights)
    grams = grams if setup["weight_angles"] == "against_rotation" else grams.conj()
    really = {"mirrored": grams.conj(), "opposite": -grams, "missing": 0 * grams}.get(slip, grams)
    vibration = rotor.vibration(really)
    runout = [each["amplitude"] * np.exp(1j * np.radians(each["phase_deg"])) for each in sheet.get("runout", [])]
    shown = (vibration if setup["phase"] == "lag" else vibration.conj()) + (np.array(runout) if runout else 0)
    readings = [
        each | {"amplitude": round(each["amplitude"], 2), "phase_deg": round(each["phase_deg"])}
        for each in readings_of(shown)
    ]
    run = {"rpm": rotor.rpm, "weights": copy.deepcopy(weights), "readings": readings}
    if slip == "reading":
        readings[0]["amplitude"] *= 10
    if slip == "mass" and weights:
        run["weights"][-1]["mass_g"] *= 10
    return run


def steps_of(seed):
    """Yield a job's sheet after each of its runs, with the server's result."""
    rng = np.random.default_rng(seed)
    planes, points = pick(rng, [(1, 1), (2, 2), (2, 2), (1, 2), (2, 4)])
    machine = design(rng, points, planes) * pick(rng, [1, 1, 1, 0.25])
    level = rng.uniform(35, 70) * np.abs(machine).max()
    rotor = SimulatedRotor.found_at(level, rng, World(visit=0.08, floor=0.03), machine)
    sheet, weights, slip, when = described(rng, rotor), [], pick(rng, SLIPS), rng.integers(1, 4)
    for count in range(6):
        sheet = sheet | {"runs": [*sheet["runs"], measured(rotor, sheet, weights, slip if count == when else None)]}
        result = solved(sheet)
        yield sheet, result
        step = result["next"]
        cured = slip in ("mirrored", "opposite", "missing") and count == when
        if step["action"] == "done" or (step["action"] == "inspect" and not cured):
            return
        weights = step["weights"]
        if step["action"] == "trial" and not weights:
            weights = [{"plane": step["plane"], "mass_g": 30, "angle_deg": 0}]
