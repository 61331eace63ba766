"""Keeps this version's data and OpenAPI document: `python -m tests.released.freeze`. Run it once for each release."""

import json
import lzma
import os
import sys
import tarfile
from uuid import uuid4

import django


def add_the_rarer_records(manager):
    """Add the kinds that `populate` leaves out, and return the routes of their documents."""
    from tests.billing.conftest import ask_for_e_invoices, closed_job
    from tests.cast import Member
    from tests.field.test_items import signature
    from tests.logins.ways import enrol, signed_in
    from tests.sheets import ROOT, fan, run

    job = closed_job(manager, tag="SIGNED")
    assert manager.post("sync/", {"items": [signature(job)]})["results"][0]["status"] == "stored"
    ask_for_e_invoices(manager)
    invoice = manager.post(f"invoices/{manager.create('invoices/', {'jobs': [job]})['id']}/issue/")["id"]
    credit = manager.create(f"invoices/{invoice}/credit/", {"reason": "Goodwill", "amount": "10"})["id"]
    quote = manager.create("quotes/", {"machines": [manager.get(f"jobs/{job}/")["machine"]]})["id"]
    manager.post(f"quotes/{quote}/issue/")
    manager.post(f"quotes/{quote}/accept/", {"purchase_order": "PO-1"})

    mistyped = manager.open(fan([run(id=(wrong := str(uuid4())))], tag="CORRECTED"))
    manager.create(f"jobs/{mistyped}/runs/", run(replaces=wrong))
    indexed = manager.finish(json.loads((ROOT / "examples/indexed-impeller.json").read_bytes()))

    mapping = json.dumps({"map": {"Nr": "Tag"}, "set": {"Site": "Kiln"}})
    table = manager.upload("imports/", [b"Nr,Colour\nF-1,red\n"], kind="register", mapping=mapping)["id"]
    manager.post(f"imports/{table}/store/")
    enrol(signed_in(Member("Works", "engineer")))

    bills = [f"invoices/{each}/{form}/" for each in (invoice, credit) for form in ("pdf", "xml")]
    return [*bills, f"quotes/{quote}/pdf/", f"jobs/{job}/report/", f"jobs/{indexed}/certificate/"]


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
    files += [f"jobs/{billed}/report/", *add_the_rarer_records(manager)]
    openapi = manager.get("schema/?format=json")
    lists = [path.removeprefix("/api/v1/").removesuffix("{id}/") for path in openapi["paths"] if path.endswith("{id}/")]
    # Documents first, since asking for one issues it. Deliveries go on by themselves, and are forgotten in time.
    routes = [*files, *(each for each in lists if each != "webhook-deliveries/"), "jobs/?shop=only"]
    replies = {route: comparable(manager.get(route)) for route in routes}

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
