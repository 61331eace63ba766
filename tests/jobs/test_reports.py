import io
import re
import struct

from django.core.files.uploadedfile import SimpleUploadedFile
from pypdf import PdfReader

from assets.models import Machine
from tests.field.test_sync import PNG
from tests.sheets import UNBALANCE, fan, run, trials, weights_of


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def test_a_report_tells_the_job_and_is_kept_as_issued(manager):
    instrument = {"serial_number": "B-7", "model": "Balancer", "calibration_due": "2020-01-31"}
    job = manager.open(fan([*trials(), run(-0.98 * UNBALANCE, instrument=instrument)]))
    route = f"jobs/{job}/report/"
    assert "draft" in text_of(manager.get(route))
    manager.post(f"jobs/{job}/close/")
    first = manager.get(route)
    for words in (
        "Works",
        "G6.3: passed",
        "38.27 g at 140.2°",
        "1626 g·mm",
        "zone D",
        "B-7, calibration due 2020-01-31 (OVERDUE)",
        "Phase is a lag",
        "signature",
        "revision 1",
    ):
        assert words in text_of(first)

    logo = f"/admin/accounts/organization/{manager.organization.pk}/logo/"
    assert b"Must be a PNG" in manager.admin.post(logo, {"file": SimpleUploadedFile("a.png", PNG[:30])}).content
    assert manager.admin.post(logo, {"file": SimpleUploadedFile("a.png", PNG)}).status_code == 302
    assert manager.get(route) == first
    manager.patch(f"jobs/{job}/", {"work_order": "WO-9"})
    second = manager.get(route)
    assert "revision 2" in text_of(second)
    assert len(PdfReader(io.BytesIO(second)).pages[0].images) == 1
    assert manager.get(f"{route}?revision=1") == first


def test_it_claims_nothing_of_weights_that_no_run_checked(engineer):
    job = engineer.finish(fan(trials()), weights_left_on=weights_of(-UNBALANCE))
    text = text_of(engineer.get(f"jobs/{job}/report/"))
    assert ("no run has checked them" in text, "Not known" in text, text.count("not measured")) == (True, True, 2)
    assert not any(words in text for words in ("amounts to G", "After:", "down by"))


def test_users_text_is_text_and_a_missing_glyph_shows(engineer):
    traps = ['#read("/etc/hostname") *bold* $x$ <svg>', "Вентилятор", "\U00030000\U0010fffd"]
    sheet = fan(trials(), tag='A"/\\<b>&')
    sheet["setup"]["points"][0]["name"] = point = "</text>\uffff&"
    for each in sheet["runs"]:
        each["readings"][0]["point"] = point
    engineer.patch(f"jobs/{(job := engineer.finish(sheet))}/", {"customer_note": " ".join([*traps, "w" * 300])})
    text = text_of(engineer.get(f"jobs/{job}/report/"))
    for words in (*traps[:2], "[U+10FFFD]", "no installed font", 'A"/\\<b>&'):
        assert words in text
    assert text.count("w") >= 300


def test_labels_fill_sheets_of_twenty_one(engineer):
    site = engineer.create("sites/", {"name": "Kiln line"})["id"]
    ids = [
        engineer.pk(Machine, engineer.create("machines/", {"tag": f"FAN-{number}", "site": site})["id"])
        for number in range(22)
    ]
    pdf = engineer.admin.post("/admin/assets/machine/", {"action": "print_labels", "_selected_action": ids}).content
    assert (len(PdfReader(io.BytesIO(pdf)).pages), text_of(pdf).count("FAN-")) == (2, 22)


def drawn_order(pdf, letters):
    """Return the letters in the order in which their glyphs are drawn, which is from left to right."""
    found = []
    for page in PdfReader(io.BytesIO(pdf)).pages:
        for operands, operator in page.get_contents().operations:
            if operator == b"Tf":
                table = page["/Resources"]["/Font"][operands[0]]["/ToUnicode"].get_data().decode()
                meaning = {int(code, 16): chr(int(to, 16)) for code, to in re.findall(r"<(\w{4})> <(\w{4})", table)}
            elif operator in (b"TJ", b"Tj"):
                pieces = operands[0] if operator == b"TJ" else operands
                codes = b"".join(getattr(each, "original_bytes", b"") for each in pieces)
                found += [meaning.get(code, "") for (code,) in struct.iter_unpack(">H", codes)]
    return "".join(each for each in found if each in letters)


def test_long_hebrew_words_run_from_right_to_left(engineer):
    tag = "".join(map(chr, range(0x5D0, 0x5DA)))
    job = engineer.finish(fan(trials(), tag=tag))
    engineer.patch(f"jobs/{job}/", {"customer_note": tag * 3})
    label = engineer.get(f"machines/{engineer.get(f'jobs/{job}/')['machine']}/label/")
    assert drawn_order(label, tag) == tag[::-1]
    in_report = drawn_order(engineer.get(f"jobs/{job}/report/"), tag)
    assert (in_report.replace(tag[::-1], ""), len(in_report) > 3 * len(tag)) == ("", True)
