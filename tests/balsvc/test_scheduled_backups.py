import shutil
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import CommandError

from balsvc.backups import scheduling
from balsvc.backups.archive import verify
from tests.processes import Http, Process, clean_environment, free_port, wait_for
from tests.sheets import fan, trials

DAY = timedelta(days=1)


def test_a_year_of_nightly_backups_is_thinned_to_days_weeks_and_months():
    kept = set()
    for day in range(500):  # to Friday, 2026-05-15
        kept = scheduling.worth_keeping({*kept, datetime(2025, 1, 1, 2, tzinfo=UTC) + day * DAY})
    assert " ".join(f"{each:%m-%d}" for each in sorted(kept)) == (
        "06-30 07-31 08-31 09-30 10-31 11-30 12-31 01-31 02-28 03-31 04-26 04-30 05-03 "
        "05-09 05-10 05-11 05-12 05-13 05-14 05-15"
    )


@pytest.mark.long
@pytest.mark.django_db(transaction=True)
def test_only_a_backup_that_reads_back_whole_counts_as_good(engineer, settings, tmp_path, client, monkeypatch):
    def health():
        said = client.get("/health/").json()
        return said["backup"], said["backup_age_seconds"] is not None

    assert health() == ("off", False)
    settings.BACKUP_HOURS, settings.BACKUP_DIR, settings.MEDIA_ROOT = 24, tmp_path / "backups", tmp_path / "files"
    engineer.get(f"jobs/{engineer.finish(fan(trials()))}/report/")
    with monkeypatch.context() as bad_disk:
        bad_disk.setattr(scheduling, "back_up", lambda file, **_: file.write_bytes(b"PK"))
        with pytest.raises(CommandError):
            scheduling.back_up_if_due(DAY)
    assert (health(), client.get("/health/").json()["status"]) == (("overdue", False), "degraded")
    (settings.BACKUP_DIR / "by-hand.zip").touch()
    for _ in range(2):
        scheduling.back_up_if_due(DAY)
    (good,) = settings.BACKUP_DIR.glob("scheduled-*")
    assert (health(), verify(good).files) == (("ok", True), 1)

    good.rename(good.with_name("scheduled-20200101-000000.zip"))
    shutil.rmtree(settings.MEDIA_ROOT)
    scheduling.back_up_if_due(DAY)
    assert health() == ("overdue", True)
    assert sorted(each.name[:7] for each in settings.BACKUP_DIR.glob("*.zip")) == ["by-hand", "incompl", "schedul"]


@pytest.mark.long
def test_the_embedded_server_makes_them_by_itself(new_data_folder, tmp_path):
    environment, port = clean_environment(new_data_folder(), BALSVC_BACKUP_HOURS="24"), free_port()
    with Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=environment):
        wait_for(lambda: Http(port).call("GET", "/health/")["backup"] == "ok", "the first backup")
