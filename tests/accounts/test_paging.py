import re

from django.contrib import admin

from jobs.models import Job
from tests.sheets import fan


def test_a_long_list_says_that_it_stopped_counting_and_has_every_page(manager, monkeypatch):
    monkeypatch.setattr("accounts.admin.paging.PAGES_AHEAD", 2)
    monkeypatch.setattr(admin.site.get_model_admin(Job), "list_per_page", 2)
    for number in range(1, 8):
        manager.open(fan(tag=f"FAN-{number}"))

    def page(number):
        text = " ".join(manager.admin.get(f"/admin/jobs/job/?p={number}").content.decode().split())
        return sorted(set(re.findall(r"FAN-(\d)", text))), re.search(r"- ((Over )?\d+) jobs", text)[1]

    assert [page(number) for number in (1, 2, 3, 4)] == [
        (["6", "7"], "Over 4"),
        (["4", "5"], "Over 6"),
        (["2", "3"], "7"),
        (["1"], "7"),
    ]
