"""Other systems' exports, and tables that could be misread."""

import io
import json
from contextlib import suppress

import numpy as np
import pytest
import xlsxwriter
from django.core.management import call_command
from hypothesis import given
from hypothesis import strategies as st

from assets.models import Machine
from documents.tables.records import read_table
from documents.tables.rows import TableOptions
from documents.tables.writing import write_table
from exchange.kinds import register
from tests.exchange.exports import CONVENTIONS, GERMAN, MAXIMO, SAP, one_row_per_job
from tests.exchange.test_imports import errors, preview, store
from tests.sheets import UNBALANCE, fan, net, run


def mapped(**mapping):
    return {"mapping": json.dumps(mapping)}


def fields(member, route, *names):
    return sorted(tuple(each[name] for name in names) for each in member.all(route))


def test_sap_keeps_its_ids_and_a_later_import_updates(engineer):
    store(engineer, "register", SAP)
    assert fields(engineer, "machines/", "tag", "external_id", "location") == [
        ("30017", "30017", "2100-DRY-01"),
        ("30018", "30018", "2100-DRY-02"),
    ]
    assert fields(engineer, "rotors/", "serial_number", "mass_kg") == [("A-1", 310), ("A-2", 45.359237)]
    assert fields(engineer, "machine-types/", "name") == [("VX-12",), ("VX-9",)]
    (first,) = engineer.all("machines/?external_id=30017")
    engineer.patch(f"machines/{first['id']}/", {"tag": "FAN-1"})
    engineer.patch(f"sites/{first['site']}/", {"name": "Dryer works"})
    counts = store(engineer, "register", SAP.replace(b"Dryer fan", b"Main fan"))
    assert counts == {"machines changed": 1, "machines unchanged": 1, "rotors unchanged": 2}
    assert fields(engineer, "machines/", "tag", "description") == [("30018", "Dust fan"), ("FAN-1", "Main fan")]
    changes = Machine.history.filter(uuid=first["id"]).order_by("history_id")
    assert [(each.history_type, each.description) for each in changes][::2] == [("+", "Dryer fan"), ("~", "Main fan")]
    assert changes.last().history_change_reason.endswith("(import)")


def test_an_id_at_another_site_is_the_same_machine_only_with_its_serial_number(engineer):
    store(engineer, "register", first := SAP.replace(b"A-2", b"N/A"))
    later = first.replace(b",2100,", b",2200,")
    assert store(engineer, "register", later).items() >= {"machines changed": 1, "machines added": 1}.items()
    sites = {each["id"]: each["name"] for each in engineer.all("sites/")}
    found = sorted((each["tag"], sites[each["site"]]) for each in engineer.all("machines/"))
    assert found == [("30017", "2200"), ("30018", "2100"), ("30018", "2200")]


def test_german_headings_and_numbers(engineer):
    store(engineer, "register", GERMAN)
    assert fields(engineer, "rotors/", "service_rpm", "mass_kg", "grade") == [(1470, 1100.5, 6.3), (2950, 62, 2.5)]


def test_maximo_numbers_each_site_by_itself_and_rows_can_be_left_out(engineer, outsider):
    store(engineer, "register", MAXIMO)
    assert fields(engineer, "machines/", "location", "in_service") == [("RF1", True), ("RF2", False), ("SF1", True)]
    store(outsider, "register", MAXIMO, **mapped(skip={"status": ["decommissioned"]}))
    assert fields(outsider, "machines/", "location") == [("RF1",), ("SF1",)]


def test_a_mapping_is_tried_again_saved_and_proposed_for_the_same_headings(engineer, outsider):
    content = b"Nr,Heft,Colour\nF-1,100,red\n"
    failed = preview(engineer, "register", content)
    assert [each["samples"] for each in failed["report"]["read"]["headings"]] == [["F-1"], ["100"], ["red"]]
    mapping = {"map": {"Nr": "Tag", "Heft": "Rotor mass (lbs)"}, "set": {"Site": "Kiln", "Service speed": "24,5 Hz"}}
    engineer.post(f"imports/{failed['id']}/preview/", {"mapping": mapping})
    assert engineer.get(f"imports/{failed['id']}/")["report"]["read"]["first_rows"] == [
        ["Row", "Site", "Tag", "Rotor mass (kg)", "Service speed (rpm)"],
        ["2", "Kiln", "F-1", "45.3592", "1470"],
    ]
    engineer.post(f"imports/{failed['id']}/store/")
    engineer.post(f"imports/{failed['id']}/preview/", {}, status=409)
    assert store(engineer, "register", b"colour,heft,nr\nblue,1,F-2\n") == {"machines added": 1, "rotors added": 1}
    assert preview(outsider, "register", content)["status"] == "failed"


def test_the_command_line_maps_and_sets(engineer, tmp_path):
    (file := tmp_path / "list.csv").write_text("Nr,State\nF-1,on\nF-2,gone\n")
    flags = ["--map", "Nr=Tag", "--set", "Site=Kiln", "--skip", "State=gone", "--store"]
    call_command("import", "register", file, *flags, organization="Works", stdout=(output := io.StringIO()))
    assert fields(engineer, "machines/", "tag") == [("F-1",)]
    assert "for 'gone' in column State: 1 row" in output.getvalue()


@pytest.mark.parametrize(
    ("mapping", "words"),
    [
        ({"map": {"Tagg": "Tag"}}, "no one heading 'Tagg'"),
        ({"map": {"Equipment": "Tga"}}, "Is it 'Tag'?"),
        ({"map": {"RPM": "Tag", "Equipment": "Tag"}}, "Another column is Tag too"),
        ({"set": {"Radius": "250"}}, "unit is not stated"),
        ({"map": {"Weight": ""}}, "It holds units"),
    ],
)
def test_a_wrong_mapping_is_named(engineer, mapping, words):
    assert words in errors(engineer, "register", SAP, **mapped(**mapping))[0][1]


def test_all_faults_come_in_one_round(engineer):
    content = (
        "Site,Tag,Rotor mass (kg),Plane,Radius (mm),Vibration limits\n"
        "A,1,heavy,,,\nA,2,-5,DE,-1,\nA,3,#REF!,,,\nA,4,,,,Strict\nA,5,80,DE,250,\n"
    )
    assert [where for where, _ in errors(engineer, "register", content.encode())] == [
        "row 2, column Rotor mass (kg)",
        "row 3, column Rotor mass (kg)",
        "row 3, column Radius (mm)",
        "row 4, column Rotor mass (kg)",
        "row 5, column Vibration limits",
    ]


@pytest.mark.parametrize("fate", ["removed", "until_correction", "for_good"])
def test_one_row_to_a_job_feeds_a_one_shot(engineer, fate):
    store(engineer, "runs", one_row_per_job(fate), **mapped(set=CONVENTIONS))
    (rotor,) = engineer.all("rotors/")
    assert net(engineer.get(f"rotors/{rotor['id']}/ledger/")["pieces"]) == pytest.approx(-UNBALANCE, rel=0.02)
    job = engineer.open({"machine": {"site": "Works", "tag": "FAN-1"}, "runs": [run(unbalance=1j * UNBALANCE)]})
    found = [each["total"] | {"plane": each["plane"]} for each in engineer.correction(job)["corrections"]]
    assert net(found) == pytest.approx(-1j * UNBALANCE, rel=0.03)


def test_what_a_jobs_row_does_not_show_is_asked_for(engineer):
    content = one_row_per_job("until_correction", corrected=False)
    assert "came off" in errors(engineer, "runs", content, **mapped(set=CONVENTIONS))[0][1]
    assert "Phase convention" in str(errors(engineer, "runs", one_row_per_job()))
    store(engineer, "runs", content, **mapped(set=CONVENTIONS | {"Trial weights": "until correction"}))
    runs = engineer.get(f"jobs/{engineer.all('jobs/')[0]['id']}/sheet/")["runs"]
    assert [len(each["weights"]) for each in runs] == [0, 1, 2]


def test_letter_case_makes_no_second_plane(engineer):
    store(engineer, "register", engineer.get("exports/register/?template=true"))
    assert "planes added" not in store(engineer, "register", b"Site,Tag,Plane,Holes\nKiln line,FAN-101,de,8\n")
    store(engineer, "runs", engineer.get("exports/runs/?template=true").replace(b",NDE,", b",nde,"))
    assert fields(engineer, "planes/", "name", "holes") == [("DE", 8), ("NDE", None)]


def test_a_readings_own_unit_convention_and_time_are_used(engineer):
    engineer.finish(fan())
    site = engineer.all("sites/")[0]["name"]
    content = f"Site,Tag,Date,Time,Point,Amplitude,Unit,Phase\n{site},FAN-1,2026-04-01,8:05 PM,s1,0.1,in/s pk,30\n"
    store(engineer, "readings", content.encode(), time_zone="Asia/Tokyo", **mapped(set={"Phase convention": "lead"}))
    (stored,) = engineer.all("routine-readings/")
    assert stored["measured_at"].startswith("2026-04-01T11:05")
    assert stored["readings"] == [{"point": "S1", "amplitude": pytest.approx(2.54 / 2**0.5), "phase_deg": 330}]
    assert "another quantity" in errors(engineer, "readings", content.replace("in/s", "µm").encode())[0][1]


def workbook(fill):
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        fill(book)
    return content.getvalue()


def test_a_workbooks_table_is_found_past_hidden_sheets_covers_and_formatting(engineer):
    def fill(book):
        old, cover, new = (book.add_worksheet(name) for name in ("Old", "Cover", "Fans"))
        cover.write("A1", "The fleet")
        for sheet in (old, new):
            sheet.write_row("A1", ["Site", "Tag"])
            sheet.write_row("A2", ["Kiln", sheet.name])
        new.write_blank("XFD900000", None, book.add_format({"bold": True}))
        new.activate()
        old.hide()

    read = preview(engineer, "register", workbook(fill))["report"]["read"]
    assert (read["sheet"], read["first_rows"][1]) == ("Fans", ["2", "Kiln", "Fans"])
    assert preview(engineer, "register", workbook(fill), sheet="old")["report"]["read"]["sheet"] == "Old"


def test_an_error_cell_in_a_workbook_is_no_empty_cell(engineer):
    def fill(book):
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Site", "Tag", "Rotor mass (kg)"])
        sheet.write_row("A2", ["Kiln", "F-1"])
        sheet.write_formula("C2", "=1/0", None, "#DIV/0!")

    ((where, message),) = errors(engineer, "register", workbook(fill))
    assert (where, "#DIV/0!" in message) == ("row 2, column Rotor mass (kg)", True)


TAGS = ["# 2 ID fan", "#3", "0012", "Дымосос", "Kühler 1"]
MASSES = [
    ("Rotor mass (kg)", "", 1),
    ("Weight [lbs.]", "", 0.45359237),
    ("mass", " t", 1000),
    ("Gewicht", "LB", 0.45359237),
]
SPEEDS = [("RPM", "", 1), ("Drehzahl (1/min)", "", 1), ("Speed (Hz)", "", 60), ("speed", " 1/min", 1)]
LENGTHS = [("Length (mm)", "", 1), ("Length, in.", "", 25.4), ("length", " in.", 25.4)]


@given(st.integers(0, 100_000))
def test_one_table_in_any_layout_gives_the_same_values(seed):
    rng = np.random.default_rng(seed)
    tag, truth = TAGS[rng.integers(len(TAGS))], {"mass_kg": 1250.5, "service_rpm": 1480.5, "length_mm": 820.25}
    columns, form = {"Site": "Kiln", "Tag": tag}, rng.choice(["xlsx", ",", ";", "\t"])
    for value, spellings in zip(truth.values(), (MASSES, SPEEDS, LENGTHS), strict=True):
        heading, unit, size = spellings[rng.integers(len(spellings))]
        columns[heading] = f"{value / size:.5f}".replace(".", "," if form == ";" else ".") + unit * (unit != "LB")
        columns |= {"Gewichtseinheit": unit} if unit == "LB" else {}
    order = rng.permutation(list(columns)).tolist()
    rows = [*[["Fleet list"], []] * rng.integers(2), order, [columns[each] for each in order]]
    content = write_table(rows, "xlsx")
    if form != "xlsx":
        text = "\r\n".join(form.join(f'"{cell}"' if form in cell else cell for cell in row) for row in rows)
        content = text.encode(rng.choice(["utf-8", "utf-16"]))
        with suppress(UnicodeError):
            content = text.encode(rng.choice(["cp1252", "cp1251", "ascii"]))
    table = read_table(io.BytesIO(content), register.COLUMNS, TableOptions())
    (record,) = table.records
    assert (table.faults, record.values["machine.tag"]) == ([], tag)
    assert {name: record.values[f"rotor.{name}"] for name in truth} == pytest.approx(truth)


@pytest.mark.parametrize(
    ("title", "heading", "cell", "mapping"),
    [("", "1X ips pk", "0.1", {"1X ips pk": "Amplitude"}), ("All readings in in/s peak\n", "Amplitude", "0.1", {})],
)
def test_a_unit_in_free_words_is_used(engineer, title, heading, cell, mapping):
    engineer.finish(fan())
    site = engineer.all("sites/")[0]["name"]
    content = f"{title}Site,Tag,Date,Point,{heading}\n{site},FAN-1,2026-04-01,S1,{cell}\n"
    store(engineer, "readings", content.encode(), **mapped(map=mapping))
    assert engineer.all("routine-readings/")[0]["readings"][0]["amplitude"] == pytest.approx(2.54 / 2**0.5)


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("EU", "in/s", "holds units"),
        ("Kind", "Pk-Pk", "how the readings were taken"),
        ("Action", "Remove", "negative mass"),
        ("Time (EST)", "08:00", "time zone EST"),
        ("Speed", "1.480", "read as 1.48 rpm"),
    ],
)
def test_what_bears_on_a_number_is_not_passed_over(engineer, heading, cell, words):
    content = f"Site,Tag,Date,Point,Amplitude,{heading}\nKiln,F-1,2026-04-01,S1,0.1,{cell}\n"
    assert words in errors(engineer, "readings", content.encode())[0][1]


def test_a_broadband_velocity_is_not_taken_for_mm_s_against_its_rows_unit(engineer):
    store(engineer, "register", b"Site,Tag\nKiln,F-1\n")
    content = b"Site,Tag,Date,Point,Broadband velocity,Unit\nKiln,F-1,2026-04-01,S1,0.1,in/s\n"
    assert "the row says in/s" in errors(engineer, "readings", content)[0][1]
    assert store(engineer, "readings", content.replace(b"in/s", b"mm/s")) == {"readings added": 1}
