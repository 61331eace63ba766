"""Keeps this version's data and OpenAPI document: `python -m tests.released.freeze`. Run it once for each release."""

import json
import lzma
import os
import sys
import tarfile
from uuid import uuid4

import django


def freeze():
    from django.conf import global_settings, settings
    from django.db import connection
    from django.test.utils import setup_test_environment

    from balancing import __version__
    from balsvc.backups.writing import back_up
    from balsvc.database import prepare_database
    from tests.access.routes import api_url
    from tests.cast import Member
    from tests.released.releases import FOLDER, comparable
    from tests.sheets import fan, run
    from tests.world import SECRET, populate

    folder = FOLDER / __version__
    if folder.exists():
        sys.exit(f"{folder} exists. A new release needs a new version.")
    setup_test_environment()
    settings.PASSWORD_HASHERS = global_settings.PASSWORD_HASHERS
    prepare_database()
    manager = Member("Works", "manager")
    populate(manager)
    billed = manager.all("notes/")[0]["job"]
    files = [api_url(path, manager) for path in ("invoices/ID/pdf/", "recordings/ID/files/1/", "photos/ID/image/")]
    openapi = manager.get("schema/?format=json")
    lists = [path.removeprefix("/api/v1/").removesuffix("{id}/") for path in openapi["paths"] if path.endswith("{id}/")]
    replies = {route: comparable(manager.get(route)) for route in [*lists, *files, f"jobs/{billed}/report/"]}

    job, machine = str(uuid4()), {"customer": SECRET, "site": SECRET, "tag": SECRET}
    unsent = [
        {"kind": "job", "sheet": fan(id=job, machine=machine, plane={"holes": 12})},
        {"kind": "run", "job": job, "run": run(id=str(uuid4()))},
        {"kind": "note", "job": job, "id": str(uuid4()), "text": "Made offline"},
    ]
    cursor = manager.post("sync/", {})["cursor"]
    folder.mkdir()
    known = {"token": manager.token, "replies": replies, "unsent": unsent, "cursor": cursor, "openapi": openapi}
    (folder / "known.json.xz").write_bytes(lzma.compress(json.dumps(known).encode()))
    back_up(folder / "backup.zip")
    connection.close()

    def anonymous(entry):
        return entry.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(folder / "data.tar.xz", "w:xz") as archive:
        for name in ("balsvc.sqlite3", "files"):
            archive.add(settings.DATA_DIR / name, name, filter=anonymous)


if __name__ == "__main__":
    os.environ.pop("DATABASE_URL", None)
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    freeze()
