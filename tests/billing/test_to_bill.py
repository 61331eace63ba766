"""The page of jobs to bill, on a day of slips."""

import re

import pytest

from tests.billing.conftest import closed_job

PAGE = "/admin/billing/invoice/add/"


def hidden_fields(page):
    """Return those of each customer's form."""
    forms = re.findall(r'<form class="b-card".*?</form>', page, re.DOTALL)
    return [dict(re.findall(r'type="hidden" name="(id|group)" value="([^"]*)"', each)) for each in forms]


@pytest.fixture
def jobs(manager, card):
    return [closed_job(manager, tag) for tag in ("FAN-1", "FAN-2")]


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        ({"discount_percent": "120"}, "100"),
        ({"reason": "Warranty"}, "Mark as not billable”, or clear this"),
        ({"not_billable": ""}, "Say why they are not billed."),
    ],
)
def test_a_refusal_keeps_the_ticks_and_the_order_number(manager, jobs, slip, words):
    (hidden,) = hidden_fields(manager.page("billing/invoice/add/"))
    typed = hidden | {"jobs": jobs[:1], "purchase_order": "PO-7"}
    reply = manager.admin.post(PAGE, typed | slip)
    (group,) = reply.context_data["groups"]
    assert words in " ".join(message for each in group.form.errors.values() for message in each)
    page = reply.content.decode()
    assert ([f'"{job}" checked' in page for job in jobs], 'value="PO-7"' in page) == ([True, False], True)
    assert (manager.all("invoices/"), len(manager.all("unbilled-jobs/"))) == ([], 2)

    manager.admin.post(PAGE, typed | {"discount_percent": "2,5"})
    (draft,) = manager.all("invoices/")
    assert (draft["jobs"], draft["purchase_order"]) == (jobs[:1], "PO-7")
    assert {float(line["discount_percent"]) for line in draft["lines"]} == {2.5}


def test_jobs_that_someone_else_has_billed_meanwhile_are_named(manager, jobs):
    (hidden,) = hidden_fields(manager.page("billing/invoice/add/"))
    manager.create("invoices/", {"jobs": jobs})
    page = manager.admin.post(PAGE, hidden | {"jobs": jobs}).content.decode()
    assert re.search(r'role="alert">[^<]*FAN-1', page)
    assert len(manager.all("invoices/")) == 1
