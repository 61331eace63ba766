"""The expected figures are those of published guides, or are worked by hand in the comments."""

import pytest

from calculators.catalogue import CALCULATORS
from tests.sheets import fan

ROTOR = "tolerance/?grade=6.3&rpm=1500&mass_kg=120"
SHARES = "planes.0.share", "planes.1.share"

CHECK_VALUES = [
    (ROTOR, {"eccentricity_um": 40.11, "permissible_gmm": 4813, "planes.1.permissible_gmm": 2406}),
    (
        "tolerance/?grade=6.3&rpm=1450&mass_kg=80&radius_mm=250",
        {"eccentricity_um": 41.5, "permissible_gmm": 3319, "permissible_g": 13.3, "planes.0.permissible_g": 6.64},
    ),
    (f"{ROTOR}&planes=1", {"planes.0.permissible_gmm": 4813}),
    (f"{ROTOR}&cm_to_a_mm=100&cm_to_b_mm=400&hold=false", dict(zip(SHARES, (0.8, 0.2), strict=True))),
    (f"{ROTOR}&cm_to_a_mm=100&cm_to_b_mm=400", dict(zip(SHARES, (0.7, 0.3), strict=True))),
    # A span of 400: 500/400 and 100/400, the second held up to 0.3. Then a span of 200: 2.5 and 1.5, held down to 1.3.
    (f"{ROTOR}&cm_to_a_mm=100&cm_to_b_mm=500&overhung=true", dict(zip(SHARES, (1.25, 0.3), strict=True))),
    (f"{ROTOR}&cm_to_a_mm=500&cm_to_b_mm=300&overhung=true", dict(zip(SHARES, (1.3, 1.3), strict=True))),
    # Planes at 520 and 640 on a span of 400 put 0.3 and 0.6 of their unbalance on A, and 1.3 and 1.6 on B.
    (
        f"{ROTOR}&cm_to_a_mm=580&cm_to_b_mm=180&overhung=true&positions_mm=520,640"
        "&residuals_gmm=2000,2600&residuals_deg=10,10",
        {"planes.0.residual_gmm": 2160.0, "planes.1.residual_gmm": 6760.0, "planes.1.at": "Bearing B", "within": False},
    ),
    (f"{ROTOR}&cm_to_a_mm=250&cm_to_b_mm=250&plane_distance_mm=1000", {"planes.0.share": 0.25}),
    ("api-617/?journal_load_kg=453.6&rpm=4000", {"permissible_gmm": 720.078}),  # 4 × 1000 lb / 4000 rpm = 1 oz·in
    ("api-617/?journal_load_kg=100&rpm=50000", {"permissible_gmm": 25.4}),
    ("achieved-grade/?unbalance_gmm=2406&mass_kg=120&rpm=1500", {"grade": 3.15, "standard_grade": 6.3}),
    (
        "residual-test/?trial_gmm=600&readings=6.71,8.73,8.73,6.71,3.72,3.72",
        {"unbalance_gmm": 300, "angle_deg": 90, "worksheet_gmm": 241.5},
    ),
    ("blade-order/?masses_g=1000,1012,995,1007,989,1003,1018,992", {"before_g": 9.056, "residual_g": 1.0805}),
    ("key-length/?shaft_keyway_mm=127&hub_keyway_mm=76.2", {"length_mm": 96.52}),  # 5 in and 3 in give 3.8 in
    # 7.85e-3 g/mm³ × 14 × 4.5 × 80 is 39.56 g, with its centre 2.25 mm inside or outside the shaft's surface.
    ("half-key/?width_mm=14&height_mm=9&length_mm=80&shaft_diameter_mm=50", {"unbalance_gmm": 900.1}),
    ("half-key/?width_mm=14&height_mm=9&length_mm=80&shaft_diameter_mm=50&fills=hub", {"radius_mm": 27.25}),
    (
        "static-couple/?first=10&first_deg=0&second=10&second_deg=90",
        {"static": 7.07, "static_deg": 45, "couple": 7.07, "couple_deg": 315},
    ),
    ("force/?unbalance_gmm=0.5&rpm=18000", {"force_n": 1.78}),
    ("force/?unbalance_gmm=0.5&rpm=24000", {"force_n": 3.16}),
    *(
        (f"runout/?grade={grade}&rpm={rpm}", {"screening_tir_um": tir, "within": None})
        for grade, rpm, tir in [
            (6.3, 750, 160.4),
            (6.3, 1500, 80.2),
            (6.3, 3000, 40.1),
            (2.5, 3000, 15.9),
            (2.5, 6000, 7.96),
            (1, 6000, 3.18),
            (1, 12000, 1.59),
        ]
    ),
    ("runout/?grade=6.3&rpm=3000&measured_tir_um=41&mass_kg=10", {"within": False, "unbalance_gmm": 205}),
    *(
        (f"trial-weight/?mass_kg={mass}&rpm={rpm}&radius_mm={radius}", {"mass_g": grams, "share_of_weight": 0.3355})
        for mass, rpm, radius, grams in [
            (120, 2200, 300, 24.8),
            (80, 1450, 400, 28.5),
            (45, 3000, 150, 10),
            (250, 900, 250, 370),
        ]
    ),
    ("trial-weight/?mass_kg=1000&rpm=300&radius_mm=1000", {"gentle_mass_g": 993.6}),  # 980.7 N / (1 m × 31.42²)
    ("tool-tip-runout/?nose_tir_um=3&length_mm=100&tilt_urad=10", {"tip_tir_um": 4}),
    ("runout-budget/?bearings_um=2&taper_um=2&thermal_um=1", {"total_um": 3}),
    (
        "machining/?tir_um=25&chip_thickness_um=50&ideal_ra_um=1&forced_um=2&critical_um=8",
        {"tool_life": 0.885, "ra_um": 6, "chatter_limit": 0.75},
    ),
    ("dial-runout/?readings_um=0,6,0,6", {"tir_um": 6, "eccentricity_um": 0, "form_error_um": 6}),  # an oval
    ("dial-runout/?readings_um=8,5,2&angles_deg=90,180,270", {"eccentricity_um": 3, "high_spot_deg": 90}),
    *(
        (f"spindle-class/?radial_um={radial}&axial_um={axial}&tip_um={tip}", {"spindle_class": name})
        for radial, axial, tip, name in [
            (8, 10, 15, "standard"),
            (5, 5, 10, "precision"),
            (3, 3, 5, "high"),
            (1, 2, 2, "ultra"),
            (1, 2, 16, None),
        ]
    ),
    *(
        (f"inspection/?acceptance={kind}&{reading}", {"verdict": "failed", "checks.0.limit": limit})
        for kind, reading, limit in [
            ("precision", "radial_um=9", 3),
            ("standard", "axial_um=9", 5),
            ("precision", "holder_um=9", 5),
            ("standard", "holder_um=9", 8),
            ("standard", "tilt_urad=11", 10),
            ("standard", "repeats_um=1,2,3,4,2", 1),
            ("standard", "vibration_mm_s=1", 0.5),
            ("standard", "vibration_mm_s=1&grade=1", 0.2),
            ("standard", "warming_c=6", 5),
            ("standard", "iterations=4", 3),
            ("standard", "correction_g=6", 5),
            ("standard", "tilt_urad=5&tilt_limit_urad=4", 4),
        ]
    ),
    ("inspection/?acceptance=standard&radial_um=4&last_radial_um=1", {"verdict": "failed", "checks.1.limit": 2}),
    ("drill/?diameter_mm=5&depth_mm=10&density_g_cm3=7.85", {"mass_g": 1.54}),
    ("drill/?diameter_mm=5&mass_g=3.08&density_g_cm3=7.85&max_depth_mm=12", {"count": 2, "depth_mm": 10}),
    ("drill/?diameter_mm=6&depth_mm=3&density_g_cm3=10&point_angle_deg=90", {"mass_g": 0.2827}),  # a cone of 9π mm³
    ("severity/?velocity_mm_s=8.9&group=2&support=rigid", {"zone": "D", "boundaries_mm_s": [1.4, 2.8, 4.5]}),
    ("severity/?velocity_mm_s=0.8&group=2&support=flexible", {"zone": "A", "boundaries_mm_s": [2.3, 4.5, 7.1]}),
    ("severity/?velocity_mm_s=5&group=1&support=rigid&earlier_mm_s=3.8", {"zone": "C", "significant_change": True}),
    (
        "severity/?velocity_mm_s=5&group=1&support=flexible&earlier_mm_s=3.8",
        {"zone": "B", "significant_change": False, "boundaries_mm_s": [3.5, 7.1, 11]},
    ),
    ("severity/?velocity_mm_s=0.3&boundaries_mm_s=0.28,1.8,4.5", {"zone": "B"}),
    ("advice/?machine=mulcher&bearing_span_mm=1800", {"grade": 16, "planes": 2, "least_spacing_mm": 600}),
    ("advice/?length_mm=69&diameter_mm=500", {"planes": 1}),
    ("advice/?length_mm=71&diameter_mm=500", {"planes": 2}),
    ("unbalance-type/?first_gmm=5&first_deg=10&second_gmm=5&second_deg=190", {"type": "couple", "couple_gmm": 5}),
    ("split/?mass_g=5&angle_deg=36.87&holes=4", {"placements.0.mass_g": 4, "placements.1.mass_g": 3, "miss_g": 0}),
    ("split/?mass_g=10&angle_deg=0&holes=6&blocked_deg=0", {"placements.0.mass_g": 10, "placements.1.hole": 2}),
    ("split/?mass_g=10&angle_deg=0&holes=6&fixing=grind", {"placements.0.mass_g": -10, "placements.0.angle_deg": 180}),
    ("split/?mass_g=1.23&angle_deg=0&holes=8&fixing=ring", {"placements.0.mass_g": 1.2, "miss_g": 0.03}),
    ("combine/?masses_g=3,8&angles_deg=0,90&radii_mm=200,100", {"mass_g": 5, "angle_deg": 53.13}),
    ("radius/?mass_g=30&from_radius_mm=200&to_radius_mm=300", {"mass_g": 20}),
    (
        "position/?angle_deg=90&radius_mm=100&trial_deg=120",
        {"rim_mm": 157.1, "from_trial_deg": 330, "remove_at_deg": 270},
    ),
    ("ring-pair/?unbalance_gmm=10&angle_deg=90&ring_gmm=10", {"first_deg": 30, "second_deg": 150}),
]


@pytest.mark.parametrize("calculator", CALCULATORS, ids=lambda each: each.name)
def test_check_values_in_the_api_and_on_the_page(viewer, calculator):
    cases = [case for case in CHECK_VALUES if case[0].startswith(f"{calculator.name}/")]
    for query, expected in cases:
        answer = viewer.get(f"calculators/{query}")
        for path, value in expected.items():
            got = answer
            for step in path.split("."):
                got = got[int(step) if step.isdigit() else step]
            exact = isinstance(value, str | bool | None)
            assert got == (value if exact else pytest.approx(value, rel=0.002, abs=1e-9)), (query, path)
    assert 'id="answer"' in viewer.page(f"calculators/{cases[0][0]}&units=imperial")


def test_bad_inputs_are_named(viewer):
    for query, field in [
        ("force/?rpm=1", "unbalance_gmm"),
        ("force/?rpm=nan&unbalance_gmm=1", "rpm"),
        ("force/?rpm=1,5&unbalance_gmm=1", "rpm"),
        (f"{ROTOR}&cm_to_a_mm=1", "cm_to_b_mm"),
        (f"{ROTOR}&mass=1", "mass"),
        (f"{ROTOR}&rpm=3000", "rpm"),
        ("drill/?diameter_mm=5&density_g_cm3=7", "depth_mm"),
        ("severity/?velocity_mm_s=1&group=3", "group"),
        ("dial-runout/?readings_um=1,2,3&angles_deg=0,5,10", "angles_deg"),
    ]:
        assert viewer.refusal(f"calculators/{query}", method="GET")[0] == field


def test_inspections_are_stored_with_their_verdict_and_change(engineer, technician, outsider):
    rotor = engineer.create("jobs/", fan())["rotor"]  # G6.3 at 1480 rpm screens at 81.3 µm

    def inspect(**fields):
        stored = technician.create("runout-inspections/", {"rotor": rotor, **fields})
        return stored["id"], (stored["result"]["verdict"], stored["result"]["change_um"])

    assert inspect(dial_um=[0, 20, 40, 20])[1] == ("passed", None)
    wrong, result = inspect(radial_um=90)
    assert result == ("at_risk", 50)
    engineer.post(f"runout-inspections/{wrong}/void/", {"reason": "Dirt under the dial"})
    assert inspect(radial_um=45, radial_limit_um=30)[1] == ("failed", 5)
    assert outsider.refusal("runout-inspections/", {"rotor": rotor, "radial_um": 1})[0] == "rotor"
