"""Every record's pages open, with data and without."""

import re

import pytest
from django.contrib import admin

from tests.sheets import UNBALANCE, fan, run, trials
from tests.speed import in_long_runs


@pytest.mark.parametrize("with_data", [True, *in_long_runs(False)])
def test_every_list_and_record_opens(manager, with_data):
    if with_data:
        sheet = fan([*trials(), run(-UNBALANCE)], kind="Fan", plane={"holes": 12})
        sheet["machine"]["customer"] = "Cement works"
        rotor = manager.get(f"jobs/{manager.finish(sheet)}/")["rotor"]
        manager.create("overhauls/", {"rotor": rotor, "note": "New bearings"})
    for model in admin.site._registry:
        path = f"{model._meta.app_label}/{model._meta.model_name}/"
        assert "balsvc" in manager.page(f"{path}?q=fan")
        assert manager.admin.get(f"/admin/{path}add/").status_code in (200, 403)
        with manager.acting():
            record = model.objects.first()
        for page in ("change", "history") if record else ():
            manager.page(f"{path}{record.pk}/{page}/")


def test_a_new_setup_has_no_conventions_chosen(engineer):
    page = engineer.page("assets/setup/add/")
    for name in ("phase", "weight_angles"):
        choices = re.findall(rf'<input[^>]*name="{name}"[^>]*>', page)
        assert ["checked" in each for each in choices] == [False, False]
