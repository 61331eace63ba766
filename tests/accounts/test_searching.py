"""A list's search finds what Django's own would, and PostgreSQL needs no table read for it."""

import pytest
from django.contrib import admin
from django.db import connection

from accounts.admin import searching
from assets.models import Machine
from jobs.models import Job, Run
from tests.sheets import fan, run

WORDS = [
    "fan",
    "N-2 kiln",
    "wo-47",
    '"new bearing"',
    "bearing new",
    "it's",
    "%",
    "_",
    "fan an- n-1 kiln line",
    "nothing",
    "blower",
]


@pytest.fixture
def jobs(engineer, outsider):
    outsider.open(fan([run()]))
    opened = [engineer.open(fan([run()], tag=tag, kind=kind)) for tag, kind in [("FAN-1", None), ("FAN-2", "Blower")]]
    engineer.patch(f"jobs/{opened[0]}/", {"work_order": "WO-4711", "note": "A bearing that is 100% new"})
    engineer.patch(f"jobs/{opened[1]}/", {"note": "New bearing"})
    return opened


@pytest.mark.parametrize("most", [1, 200], ids=["common words", "rare words"])
def test_it_finds_what_djangos_own_search_does(engineer, jobs, monkeypatch, most):
    monkeypatch.setattr(searching, "_MOST_LOOKED_UP", most)
    sizes = set()
    with engineer.acting():
        for model in (Machine, Job, Run):
            page = admin.site.get_model_admin(model)
            for words in [*WORDS, jobs[0][:13]]:
                ours, _ = page.get_search_results(None, model.objects.all(), words)
                djangos, _ = admin.ModelAdmin.get_search_results(page, None, model.objects.all(), words)
                assert set(ours) == set(djangos), words
                sizes.add(len(ours))
    assert sizes == {0, 1, 2}


@pytest.mark.plant
@pytest.mark.parametrize(("model", "index"), [(Job, "words_of_jobs"), (Machine, "words_of_machines")])
def test_a_rare_word_can_be_found_by_index(engineer, jobs, model, index):
    with engineer.acting(), connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off")
        found, _ = admin.site.get_model_admin(model).get_search_results(None, model.unscoped.order_by(), "WO-4711")
        assert index in found.explain()


@pytest.mark.plant
def test_a_user_who_may_add_no_extension_gets_no_index_and_no_error(db):
    (index,) = Machine._meta.indexes
    with connection.schema_editor() as editor:
        editor.execute("DROP EXTENSION pg_trgm CASCADE")
        editor.execute("CREATE ROLE lowly; SET LOCAL ROLE lowly")
        editor.add_index(Machine, index)
        assert index.name not in connection.introspection.get_constraints(connection.cursor(), Machine._meta.db_table)
