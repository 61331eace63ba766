"""What a list's URL can ask of the database."""

import html
import re
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.contrib import admin
from django.db import connection
from django.test import RequestFactory

from tests.access.routes import page_url
from tests.access.table import FILTERS, PAGES
from tests.world import populate


def paths_from(model):
    """Yield every field of a model, and of each model that it refers to."""
    for field in model._meta.get_fields():
        yield field.name
        if field.concrete and field.related_model:
            yield from (f"{field.name}__{other.name}" for other in field.related_model._meta.concrete_fields)


def list_of(model):
    return f"/admin/{model._meta.app_label}/{model._meta.model_name}/"


@pytest.mark.long
def test_every_field_of_every_model_is_tried_as_a_filter_by_every_role(viewer, technician, engineer, manager):
    found = {}
    for member in (viewer, technician, engineer, manager):
        for model in admin.site._registry:
            for field in model._meta.concrete_fields:
                reply = member.admin.get(f"{list_of(model)}export-csv/?{field.name}=1")
                if reply.status_code not in (400, 403):
                    found.setdefault(model._meta.model_name, set()).add(field.name)
    assert found == {name: {each for each in fields if "__" not in each} for name, fields in FILTERS.items() if fields}


def test_no_list_takes_a_pattern_or_follows_a_relation_that_is_not_listed():
    request = RequestFactory().get("/")
    for model, page in admin.site._registry.items():
        for path in paths_from(model):
            for ending in ("startswith", "regex", "contains", "gt", "in"):
                assert not page.lookup_allowed(f"{path}__{ending}", "a", request), (model, path, ending)
            if "__" in path and page.lookup_allowed(path, "a", request):
                assert path in FILTERS[model._meta.model_name], (model, path)


@pytest.mark.parametrize("query", ["password__startswith=md5", "password__regex=(", "name=%00", "q=%00"])
@pytest.mark.parametrize("page", ["", "export-csv/", "export-xlsx/"])
def test_password_hashes_cannot_be_probed(viewer, page, query):
    assert viewer.admin.get(f"/admin/accounts/user/{page}?{query}").status_code == 400


def test_only_columns_that_are_shown_can_sort(viewer, manager):
    plain = viewer.admin.get("/admin/accounts/user/export-csv/").getvalue()
    for order in ("password", "-password", "99"):
        assert viewer.admin.get(f"/admin/accounts/user/export-csv/?o={order}").getvalue() == plain


@pytest.mark.long
def test_every_filter_that_a_page_links_to_works(manager):
    populate(manager)
    links = {}
    for route in PAGES:
        url = page_url(route, manager)
        reply = manager.admin.get(url)
        if reply.status_code == 200 and reply["Content-Type"].startswith("text/html"):
            for link in re.findall(r'href="((?:/admin/\w+/\w+/)?\?[^"]+)"', reply.text):
                parts = urlsplit(whole := urljoin(url, html.unescape(link)))
                links[parts.path, *(name for name, _ in parse_qsl(parts.query) if name != "o")] = whole
    assert len(links) > 40
    assert [link for link in links.values() if manager.admin.get(link).status_code != 200] == []


def test_a_time_at_the_end_of_the_calendar_is_no_fault(viewer):
    query = "?opened_at__gte=0001-01-01T00:00:00%2B14:00"
    status = 200 if connection.vendor == "postgresql" else 400  # its calendar goes back further
    replies = viewer.admin.get(f"/admin/jobs/job/{query}"), viewer.send("GET", f"jobs/{query}")
    assert [each.status_code for each in replies] == [status, status]
