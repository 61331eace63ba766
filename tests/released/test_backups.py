import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import ExitStack, closing

import pytest
from django.core.management import CommandError, call_command

from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.released.releases import FOLDER, RELEASES, assert_it_opens_whole, known, unpack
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


@pytest.mark.long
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


@pytest.mark.long
def test_an_older_program_refuses_a_newer_database(installed, tmp_path):
    sql(tmp_path, "INSERT INTO django_migrations (app, name, applied) VALUES ('jobs', '9999_later', '2099-01-01')")
    assert "newer balsvc" in refusal("serve", "--port", 0, environment=installed)
    web = subprocess.run(["python", "-c", "import balsvc.wsgi"], env=installed, capture_output=True, text=True)
    assert (web.returncode, "newer balsvc" in web.stderr) == (1, True)


@pytest.mark.long
def test_nothing_is_overwritten_and_a_cut_off_backup_is_refused(installed, tmp_path):
    whole, cut = FOLDER / RELEASES[-1] / "backup.zip", tmp_path / "cut.zip"
    cut.write_bytes(whole.read_bytes()[:-100])
    assert "holds data" in refusal("restore", whole, environment=installed)
    assert "exists" in refusal("backup", cut, environment=installed)
    assert "not a whole backup" in refusal("restore", cut, environment=clean_environment(tmp_path / "new"))


@pytest.mark.long
def test_a_backup_without_the_files_fails_unless_it_is_told_to_take_what_there_is(installed, tmp_path):
    shutil.rmtree(tmp_path / "data/files")
    backup = tmp_path / "backup.zip"
    said = refusal("backup", backup, environment=installed)
    assert ("BALSVC_DATA_DIR" in said, ", row 1: files/" in said, list(tmp_path.glob("backup*"))) == (True, True, [])
    assert "missing or damaged" in balsvc("backup", backup, "--allow-missing-files", environment=installed).stderr
    assert "not whole" in refusal("backup", "--verify", backup, environment=installed)
    assert "missing or damaged" in balsvc("restore", backup, environment=clean_environment(tmp_path / "new")).stderr


def rewritten(target, start, change, release="0.1.0"):
    """Copy the released backup, with its first member of this name changed."""
    with zipfile.ZipFile(FOLDER / release / "backup.zip") as source, zipfile.ZipFile(target, "w") as copy:
        chosen = next(name for name in source.namelist() if name.startswith(start))
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if name == chosen else source.read(name))
    return target


@pytest.mark.long
def test_verifying_finds_a_damaged_file_and_a_lost_row(tmp_path):
    environment = clean_environment(tmp_path / "none")
    assert "rows" in balsvc("backup", "--verify", FOLDER / "0.1.0/backup.zip", environment=environment).stdout
    damaged = rewritten(tmp_path / "damaged.zip", "files/", lambda content: content[:-1])
    assert "1 is missing or damaged" in refusal("backup", "--verify", damaged, environment=environment)
    short = rewritten(tmp_path / "short.zip", "tables/jobs.run.", lambda content: content.partition(b"\n")[2])
    assert "jobs.run has" in refusal("backup", "--verify", short, environment=environment)


@pytest.mark.long
def test_a_damaged_file_fails_a_backup_and_is_named_in_a_restore(installed, tmp_path):
    next(each for each in (tmp_path / "data/files").rglob("*") if each.is_file()).write_bytes(b"")
    assert "1 is missing or damaged" in refusal("backup", tmp_path / "backup.zip", environment=installed)
    damaged = rewritten(tmp_path / "damaged.zip", "files/", lambda content: content[:-1], RELEASES[-1])
    assert "1 is missing" in balsvc("restore", damaged, environment=clean_environment(tmp_path / "new")).stderr


@pytest.mark.parametrize(
    "manifest",
    [b"[]", b'{"format": "png"}', b'{"format": 1, "version": "1", "tables": {}, "files": [], "migrations": []}'],
)
def test_another_programs_manifest_is_no_backup(tmp_path, manifest):
    with pytest.raises(CommandError, match="not one that balsvc writes"):
        call_command("backup", rewritten(tmp_path / "odd.zip", "manifest", lambda _: manifest), verify=True)


@pytest.mark.long
def test_a_row_that_cannot_be_restored_or_read_is_named(installed, tmp_path):
    wrong = rewritten(tmp_path / "wrong.zip", "tables/accounts.user.", lambda rows: rows.replace(b'"manager"', b'"x"'))
    assert "accounts.user, row " in refusal("restore", wrong, environment=clean_environment(tmp_path / "new"))
    sql(tmp_path, "UPDATE jobs_run SET uuid = 'damaged' WHERE id = 2")
    assert "jobs.run, row 2 " in refusal("backup", tmp_path / "backup.zip", environment=installed)


@pytest.mark.plant
def test_what_the_first_release_stored_beyond_its_columns_backs_up_restores_and_opens(tmp_path):
    """Only PostgreSQL holds values to the width of their columns."""
    unpack("0.1.0", tmp_path / "data")
    typed, stored = "\u095b" + "a" * 99, "\u091c\u093c" + "a" * 99
    sql(tmp_path, f"UPDATE assets_machine SET tag = '{stored}' WHERE id = 1")
    sql(tmp_path, "UPDATE billing_line SET quantity = 1045000 WHERE id = 1")
    balsvc("backup", tmp_path / "backup.zip", environment=clean_environment(tmp_path / "data"))
    with ExitStack() as started:
        url = started.enter_context(Postgres("fsync=off")).url
        environment, port = clean_environment(tmp_path / "new", DATABASE_URL=url), free_port()
        balsvc("restore", tmp_path / "backup.zip", environment=environment)
        started.enter_context(Process(["balsvc", "serve", "--port", port], tmp_path / "log", env=environment))
        api = Http(port, known("0.1.0")["token"]).wait_until_up()
        assert typed in [each["tag"] for each in api.call("GET", "machines/")["results"]]
        invoices = api.call("GET", "invoices/")["results"]
        assert "1045000.000" in [line["quantity"] for each in invoices for line in each["lines"]]
