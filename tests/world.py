"""An organization with one record of every kind. Each further round adds as many again."""

import base64
from datetime import UTC, datetime, timedelta
from uuid import uuid4

from django.test import override_settings

from accounts.scoping import Actor, acting_as
from fleet.models import PlannedJob, PlannedStop
from jobs.models import Job
from tests.billing.conftest import RATES, issued
from tests.field.test_sync import PNG
from tests.sheets import FAN, UNBALANCE, fan, readings_of, run, trials
from tests.waveforms import WIRING, accelerometers, upload

SECRET = "Zq-9-Zq"  # in every name, so that a leak shows; no random token spells it


def populate(manager, round=0):
    """Return the machine, which is the same in every round."""
    name, now = f"{SECRET}-{round}", datetime.now(UTC)
    if not round:
        manager.patch(f"organizations/{manager.all('organizations/')[0]['id']}/", {"bills": True})
        manager.patch("billing-details/", {"tax_id": SECRET})
        manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    card = manager.create("rate-cards/", RATES | {"valid_from": f"20{10 + round}-01-01"})["id"]
    manager.create("material-prices/", {"rate_card": card, "name": name, "price": "2.50"})
    person = manager.create("people/", {"username": f"{name}-{manager.organization.pk}", "role": "technician"})["id"]
    manager.create("tokens/", {"name": name, "role": "viewer", "user": person})
    manager.create("instruments/", {"model": name, "serial_number": name, "calibration_due": "2020-01-01"})
    with override_settings(OUTBOUND_HOSTS="listed.test"):  # and no longer when it is called, so nothing is reached
        manager.create("webhooks/", {"name": name, "url": "https://listed.test/", "events": ["invoice.issued"]})
        manager.create("monitors/", {"name": name, "url": "mqtt://listed.test/fans"})
    limits = {"name": name, "ab_mm_s": 1, "bc_mm_s": 2, "cd_mm_s": 4}
    manager.create("limit-sets/", limits)

    def sheet(runs, tag):
        made = fan(runs, tag=tag, kind=SECRET, plane={"holes": 12}, note=name)
        return made | {"machine": made["machine"] | {"site": tag, "customer": tag}}

    spare = manager.get(f"jobs/{manager.open(sheet([run()], f'{name}-spare'))}/")
    manager.patch(f"jobs/{spare['id']}/", {"assignee": person})
    manager.create("overhauls/", {"rotor": spare["rotor"], "note": name})
    upload(manager, spare["id"], [accelerometers(FAN @ UNBALANCE)], **WIRING)
    manager.upload("imports/", [f"Site,Tag\n{name},{name}\n".encode()], kind="register")

    shop = {"rotor": {"serial_number": name, "customer": name}, "readout": {"unit": "g.mm"}, "tooling": {"name": name}}
    test = {"plane": "P1", "trial_gmm": 5, "readings": [1, 2, 2, 1], "note": name}
    readouts = [{"weights": [], "readings": [{"point": "P1", "amplitude": 5}]}]
    manager.finish(shop | {"planes": [{"name": "P1"}], "runs": readouts, "residual_tests": [test]})

    billed, drafted, unbilled = (manager.finish(sheet([*trials(), run(-0.98 * UNBALANCE)], SECRET)) for _ in range(3))
    job = manager.get(f"jobs/{unbilled}/")
    attached = [
        {"kind": "note", "text": name},
        {"kind": "photo", "subject": "weights", "data": base64.b64encode(PNG).decode()},
        {"kind": "work", "what": "labour", "quantity": "2"},
    ]
    pushed = manager.post("sync/", {"items": [each | {"id": str(uuid4()), "job": billed} for each in attached]})
    assert {each["status"] for each in pushed["results"]} == {"stored"}
    manager.create("runout-inspections/", {"rotor": job["rotor"], "radial_um": 20})
    manager.create(f"invoices/{issued(manager, billed)['id']}/payments/", {"amount": "10"})
    manager.create("invoices/", {"jobs": [drafted]})
    manager.create("quotes/", {"machines": [job["machine"]]})
    invited = {"customer": manager.all("customers/")[0]["id"], "email": f"{name}-{manager.organization.pk}@example.com"}
    manager.create("customer-people/", invited)
    manager.admin.post("/admin/fleet/subscription/add/")
    for hours, share in ((1, 0.1), (2, 1)):
        entry = {"measured_at": (now + timedelta(hours=hours)).isoformat(), "rpm": 1480, "machine": job["machine"]}
        manager.create("routine-readings/", {"entries": [entry | {"readings": readings_of(share * FAN @ UNBALANCE)}]})
    site = manager.get(f"machines/{job['machine']}/")["site"]
    stop = manager.create("planned-stops/", {"site": site, "name": name, "starts_at": now.isoformat()})["id"]
    with acting_as(Actor(manager.organization.pk)):
        PlannedJob.objects.create(stop=PlannedStop.objects.get(uuid=stop), job=Job.objects.get(uuid=unbilled))
    walked = manager.create("rounds/", {"site": site, "name": name, "machines": [job["machine"]]})["id"]
    visit = {"id": str(uuid4()), "round": walked, "machine": job["machine"], "visited_at": "2020-01-01T00:00Z"}
    item = {"kind": "visit", "visit": visit | {"skipped": name}, "photo": attached[1]["data"]}
    assert manager.post("sync/", {"items": [item]})["results"][0]["status"] == "stored"
    return job["machine"]
