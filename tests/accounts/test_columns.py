"""Nothing is stored that its column cannot hold, and a lost file is said to be lost."""

import unicodedata
from decimal import Decimal
from pathlib import Path
from uuid import uuid4

import pytest
from django.apps import apps
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import given
from hypothesis import strategies as st

from accounts.columns import HeldQuerySet
from accounts.models import Owned
from assets.models import Machine, Site
from balancing.faults import InputError
from balancing.text import normalized
from billing.models import Line
from fleet.models import MachineState
from jobs.models import Job, Report
from tests.billing.conftest import RATES, closed_job
from tests.field.test_sync import PNG
from tests.sheets import fan, trials

GROWS = "\u095b\ufb2c\u0f43\U0001d160"  # NFC splits each of these


def test_a_quantity_of_over_a_million_is_drafted_and_listed(manager):
    manager.create("rate-cards/", RATES)
    job = closed_job(manager)
    entry = {"kind": "work", "job": job, "what": "distance", "quantity": "95000"}
    manager.post("sync/", {"items": [entry | {"id": str(uuid4())} for _ in range(11)]})
    manager.create("invoices/", {"jobs": [job]})
    assert "1045000.000" in [line["quantity"] for line in manager.all("invoices/")[0]["lines"]]


def test_a_name_that_grows_when_normalised_fits_and_is_found_again(engineer):
    for tag in ("\u095b" + "a" * 99, "\u091c\u093c" + "a" * 99):
        engineer.finish(fan(trials(), tag=tag))
    assert [each["tag"] for each in engineer.all("machines/")] == ["\u095b" + "a" * 99]
    assert engineer.refusal("jobs/", fan(tag="a" * 101))[0] == "machine.tag"


@given(st.text(GROWS + "ae\u00e9", max_size=12))
def test_a_name_stays_the_same_name_and_within_its_length(text):
    short = normalized(text, 12)
    assert len(short) <= 12
    assert unicodedata.normalize("NFD", short) == unicodedata.normalize("NFD", text)
    assert normalized(short, 12) == short


@pytest.mark.parametrize(
    ("model", "field", "value"),
    [
        (Machine, "tag", "a" * 101),
        (Machine, "description", "a\0b"),
        (Machine, "description", "a\ud800"),
        (Job, "notices", [{"text": "a\0b"}]),
        (MachineState, "owed", 2**31),
        (MachineState, "velocity_mm_s", float("nan")),
        (Line, "unit_price", Decimal("999999999.99995")),
    ],
    ids=lambda each: ascii(each)[:20],
)
def test_every_way_of_writing_refuses_what_does_not_fit(manager, model, field, value):
    manager.create("rate-cards/", RATES)
    manager.create("invoices/", {"jobs": [closed_job(manager)]})
    with manager.acting():
        row = model.objects.first()
        before = getattr(row, field)
        setattr(row, field, value)
        ways = [row.save, lambda: model.unscoped.bulk_create([row])]
        if model is not Line:  # which is never changed in bulk
            ways.append(lambda: model.objects.update(**{field: value}))
        for write in ways:
            with pytest.raises(InputError, match=f"^{field}: .*cannot be stored"):
                write()
        assert getattr(model.objects.get(pk=row.pk), field) == before


def test_text_that_only_looks_like_a_nul_is_stored(engineer):
    job = engineer.open(fan(tag="\\u0000"))
    assert engineer.get(f"jobs/{job}/sheet/")["machine"]["tag"] == "\\u0000"


def test_no_model_has_a_way_round():
    owned = [model for model in apps.get_models() if issubclass(model, Owned)]
    assert Site in owned
    for model in owned:
        assert all(isinstance(manager.all(), HeldQuerySet) for manager in model._meta.managers), model


def test_a_lost_file_is_not_called_an_outage(engineer):
    job = engineer.finish(fan(trials()))
    engineer.get(f"jobs/{job}/report/")
    default_storage.delete(Report.unscoped.get().stored)
    assert "backup" in engineer.refusal(f"jobs/{job}/report/", status=410, method="GET")[1]
    assert "backup" in engineer.page(f"jobs/job/{engineer.pk(Job, job)}/report/", 410)


def test_a_damaged_file_is_not_handed_out_and_uploading_it_again_mends_it(manager):
    def upload_logo():
        page = f"/admin/accounts/organization/{manager.organization.pk}/logo/"
        manager.admin.post(page, {"file": SimpleUploadedFile("logo.png", PNG)})

    upload_logo()
    manager.organization.refresh_from_db()
    Path(default_storage.path(manager.organization.logo)).write_bytes(PNG[:30])
    report = f"jobs/{manager.open(fan(trials()))}/report/"
    assert "is damaged" in manager.refusal(report, status=410, method="GET")[1]
    upload_logo()
    assert manager.get(report).startswith(b"%PDF")
