import io
import json
import zipfile

import numpy as np
import pytest

from documents.tables.writing import write_table
from tests.sheets import UNBALANCE, assert_totals, fan, mulcher, run, totals, trials

REGISTER = (
    "Site,Tag,Description,Rotor mass (kg),Speed "
    "(rpm),Grade\nKöln,FAN-1,Kühler,80.5,1450,6.3\nKöln,102,Süd,1200,990,2.5\n"
)


def preview(member, kind, content, **options):
    return member.get(f"imports/{member.upload('imports/', [content], kind=kind, **options)['id']}/")


def store(member, kind, content, **options):
    previewed = preview(member, kind, content, **options)
    assert previewed["status"] == "previewed", previewed
    member.post(f"imports/{previewed['id']}/store/")
    done = member.get(f"imports/{previewed['id']}/")
    assert done["status"] == "stored", done
    return done["report"]["counts"]


def errors(member, kind, content, **options):
    return [(each["where"], each["message"]) for each in preview(member, kind, content, **options)["report"]["errors"]]


SAVED = {
    "clean": REGISTER.encode(),
    "Excel in Germany": REGISTER.replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .replace("\n", "\r\n")
    .encode("cp1252"),
    "Unicode text": REGISTER.replace(",", "\t").encode("utf-16"),
    "title, units and gaps": (
        "Fleet list\n\nSITE,tag,description,Mass,RPM,GRADE\n,,,kg,rpm,\n,,\n"
        + REGISTER.partition("\n")[2].replace(",6.3", ",G6.3")
    ).encode("utf-8-sig"),
    "pounds": REGISTER.replace("(kg)", "[lb]").replace("80.5", "177.47212").replace("1200", '"2,645.547"').encode(),
    "workbook": write_table(
        [
            REGISTER.splitlines()[0].split(","),
            ["Köln", "FAN-1", "Kühler", 80.5, 1450, 6.3],
            ["Köln", 102, "Süd", 1200, 990, 2.5],
        ],
        "xlsx",
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_register_as_people_save_it(engineer, name):
    store(engineer, "register", SAVED[name])
    assert [(each["tag"], each["description"]) for each in engineer.all("machines/")] == [
        ("102", "Süd"),
        ("FAN-1", "Kühler"),
    ]
    rotors = [[each[field] for field in ("mass_kg", "service_rpm", "grade")] for each in engineer.all("rotors/")]
    np.testing.assert_allclose(rotors, [[1200, 990, 2.5], [80.5, 1450, 6.3]], rtol=1e-6)


def test_a_cyrillic_code_page(engineer):
    store(
        engineer,
        "register",
        "Site;Tag;Description\nЦех помола;В-1;Вентилятор главного проветривания\n".encode("cp1251"),
    )
    assert engineer.all("sites/")[0]["name"] == "Цех помола"


def test_a_preview_stores_nothing_and_a_second_import_changes_only_what_differs(engineer):
    assert preview(engineer, "register", REGISTER.encode())["report"]["counts"]["machines added"] == 2
    assert engineer.all("machines/") == []
    store(engineer, "register", REGISTER.encode())
    assert store(engineer, "register", REGISTER.replace("990", "985").encode()) == {
        "machines unchanged": 2,
        "rotors unchanged": 1,
        "rotors changed": 1,
    }


@pytest.mark.parametrize(
    ("old", "new", "where", "words"),
    [
        ("1200", "heavy", "row 3, column Rotor mass (kg)", "not a number"),
        ("1200", "-5", "row 3, column Rotor mass (kg)", "greater"),
        ("80.5", "80,5", "row 2", "more cells"),
        (" (kg)", "", "row 2, column Rotor mass", "unit is not stated"),
        ("(kg)", "(stone)", "row 1, column Rotor mass (stone)", "no unit"),
        ("102", "", "row 3, column Tag", "tag"),
        ("102", "fan-1", "row 3, column Description", "Row 2 says"),
    ],
)
def test_a_fault_names_its_row_and_column_and_nothing_is_stored(engineer, old, new, where, words):
    failed = preview(engineer, "register", REGISTER.replace(old, new).encode())
    first = failed["report"]["errors"][0]
    assert (first["where"], words in first["message"]) == (where, True), first
    engineer.post(f"imports/{failed['id']}/store/", status=409)
    assert engineer.all("sites/") == []


def test_what_is_ambiguous_names_the_option_that_settles_it(engineer):
    content = b"Site;Tag;Mass (kg)\nA;B;1,500\n"
    assert "decimal" in errors(engineer, "register", content)[0][1]
    store(engineer, "register", content, decimal="comma")
    assert engineer.all("rotors/")[0]["mass_kg"] == 1.5
    content = engineer.get("exports/runs/?template=true").replace(b"2026-03-04", b"03/04/2026")
    assert "date_order" in errors(engineer, "runs", content)[0][1]
    store(engineer, "runs", content, date_order="day_first")
    assert engineer.all("jobs/")[0]["closed_at"].startswith("2026-04-03")


def test_the_templates_import_and_their_history_gives_one_shot(engineer):
    for kind in ("register", "runs"):
        store(engineer, kind, engineer.get(f"exports/{kind}/?template=true&as=xlsx"))
    assert store(engineer, "runs", engineer.get("exports/runs/?template=true")) == {"jobs there already": 1}
    readings = [
        {"point": "DE-H", "amplitude": 7.2, "phase_deg": 238},
        {"point": "NDE-H", "amplitude": 13.5, "phase_deg": 296},
    ]
    job = engineer.open(
        {
            "machine": {"site": "Kiln line", "tag": "FAN-101"},
            "runs": [{"rpm": 1450, "weights": [], "readings": readings}],
        }
    )
    assert_totals(engineer.correction(job), [(29.514, 50.19), (28.441, 278.12)])


def test_a_fault_in_a_run_is_traced_to_its_cell(engineer):
    content = engineer.get("exports/runs/?template=true")
    assert errors(engineer, "runs", content.replace(b"9.2", b"-9.2"))[0][0] == "row 5, column Amplitude"
    assert errors(engineer, "runs", content.replace(b"lag", b""))[0][0] == "row 2, column Phase convention"
    assert engineer.all("jobs/") == []


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_exports_import_again_unchanged_here_and_elsewhere(engineer, outsider, form):
    sheet = fan(
        [*trials(), run(-UNBALANCE, note='=1+1, "quoted"\nand more'), run(void="Wrong")],
        tag="=SUM(A1)",
        kind="'=Fan",
        method="min_max",
        plane={"holes": [0, 100, 200.5, 300], "stock_g": [5, 10]},
    )
    sheet["machine"]["customer"] = "@Cement"
    jobs = [engineer.finish(sheet), engineer.open(mulcher()), engineer.open(fan())]
    engineer.create("rotors/", {"name": "Spare impeller", "mass_kg": 75})
    for kind in ("register", "runs"):
        exported = engineer.get(f"exports/{kind}/?as={form}")
        assert not any("added" in what or " changed" in what for what in store(engineer, kind, exported))
        store(outsider, kind, exported)
        if form == "csv":
            assert outsider.get(f"exports/{kind}/") == exported
            assert b",=" not in exported
        else:
            assert b"<f>" not in zipfile.ZipFile(io.BytesIO(exported)).read("xl/worksheets/sheet1.xml")
    assert outsider.get(f"jobs/{jobs[0]}/sheet/")["machine"] == sheet["machine"]
    np.testing.assert_allclose(totals(outsider.correction(jobs[1])), totals(engineer.correction(jobs[1])))


def test_job_sheets_one_or_all(engineer, outsider):
    content = json.dumps(mulcher()).encode("utf-16")
    assert [store(engineer, "sheets", content) for _ in range(2)] == [{"jobs added": 1}, {"jobs there already": 1}]
    engineer.post(f"jobs/{engineer.all('jobs/')[0]['id']}/close/")
    exported = engineer.get("exports/sheets/")
    store(outsider, "sheets", json.dumps(exported).encode())
    assert (outsider.get("exports/sheets/"), len(outsider.all("coefficient-sets/"))) == (exported, 1)


def test_a_workbook_with_a_far_cell_is_refused_before_it_is_laid_out(engineer):
    import xlsxwriter

    with xlsxwriter.Workbook(content := io.BytesIO()) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write("A1", "Tag")
        sheet.write("XFD1000000", "x")
    assert "too many cells" in errors(engineer, "register", content.getvalue())[0][1]
