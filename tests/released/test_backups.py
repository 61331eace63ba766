import sqlite3
import subprocess
from contextlib import closing

import pytest

from tests.processes import balsvc, clean_environment
from tests.released.releases import FOLDER, RELEASES, assert_it_opens_whole, unpack
from tests.servers import Postgres


@pytest.fixture
def installed(tmp_path):
    unpack(RELEASES[-1], tmp_path / "data")
    return clean_environment(tmp_path / "data")


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "data/balsvc.sqlite3")) as database, database:
        return database.execute(statement).fetchall()


def refusal(*arguments, environment):
    done = balsvc(*arguments, environment=environment, check=False)
    assert done.returncode != 0
    return done.stderr


@pytest.mark.plant
@pytest.mark.parametrize("release", RELEASES)
def test_an_embedded_installations_backup_moves_it_to_postgresql(release, tmp_path):
    with Postgres("fsync=off") as postgres:
        environment = clean_environment(tmp_path / "data", DATABASE_URL=postgres.url)
        balsvc("migrate", environment=environment)  # as Compose does before anything else
        balsvc("restore", FOLDER / release / "backup.zip", environment=environment)
        assert_it_opens_whole(release, environment, tmp_path / "log", restored=True)


def test_an_upgrade_backs_up_first_and_that_backup_restores(installed, tmp_path):
    sql(tmp_path, "DROP TABLE django_session")
    sql(tmp_path, "DELETE FROM django_migrations WHERE app = 'sessions'")
    done = balsvc("token", "new", "--organization", "Works", "--role", "viewer", environment=installed)
    (backup,) = (tmp_path / "data/backups").iterdir()
    assert str(backup) in done.stderr
    assert sql(tmp_path, "SELECT * FROM django_session") == []
    elsewhere = clean_environment(tmp_path / "elsewhere")
    balsvc("restore", backup, environment=elsewhere)
    assert_it_opens_whole(RELEASES[-1], elsewhere, tmp_path / "log", restored=True)


def test_an_older_program_refuses_a_newer_database(installed, tmp_path):
    sql(tmp_path, "INSERT INTO django_migrations (app, name, applied) VALUES ('jobs', '9999_later', '2099-01-01')")
    assert "newer balsvc" in refusal("serve", "--port", 0, environment=installed)
    web = subprocess.run(["python", "-c", "import balsvc.wsgi"], env=installed, capture_output=True, text=True)
    assert (web.returncode, "newer balsvc" in web.stderr) == (1, True)


def test_nothing_is_overwritten_and_a_cut_off_backup_is_refused(installed, tmp_path):
    whole, cut = FOLDER / RELEASES[-1] / "backup.zip", tmp_path / "cut.zip"
    cut.write_bytes(whole.read_bytes()[:-100])
    assert "holds data" in refusal("restore", whole, environment=installed)
    assert "exists" in refusal("backup", cut, environment=installed)
    assert "not a whole backup" in refusal("restore", cut, environment=clean_environment(tmp_path / "new"))
