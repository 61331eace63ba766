import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from assets.models import Machine
from tests.access.routes import api_url, page_url
from tests.access.table import API, PAGES
from tests.world import populate


@pytest.mark.long
def test_no_page_or_list_takes_more_queries_with_more_rows(manager):
    machine = populate(manager)
    routes = [route[4:].rstrip("*") for route in API if route.startswith("GET") and "schema" not in route]
    urls = [f"/api/v1/{api_url(route, manager)}" for route in routes] + [f"/api/v1/machines/{machine}/trend/"]
    urls += [page_url(route, manager) for route in PAGES if not route.endswith(("ID/", "delete/", "xlsx/"))]
    urls.append(f"/admin/assets/machine/{manager.pk(Machine, machine)}/change/")

    def count(url):
        connection.queries_log.clear()
        with CaptureQueriesContext(connection) as queries:
            manager.admin.get(url, headers={"Authorization": f"Bearer {manager.token}"}).getvalue()
        return len(queries)

    before = {url: count(url) for url in urls}
    populate(manager, 1)
    assert {url: (before[url], now) for url in urls if (now := count(url)) > before[url]} == {}
