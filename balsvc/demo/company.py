"""A simulated service company, with an invoice in each state, a quote, and a rotor in its shop."""

from datetime import timedelta
from decimal import Decimal

import numpy as np
from django.utils import timezone

from accounts.models import Organization
from assets.models import Customer
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balsvc.demo.examples import example
from balsvc.demo.plant import assess_all, new_machines
from billing.crediting import Crediting, credit_invoice
from billing.drafting import Drafting, draft_invoice
from billing.issuing import issue_invoice
from billing.models import MaterialPrice, RateCard, Seller
from billing.paying import Paying, record_payment
from billing.quotes.estimating import Estimating, draft_quote
from billing.quotes.offering import issue_quote
from jobs.closing import Closure, close_job
from jobs.opening import open_job
from jobs.work_log import Work, log_work

# Each job's age in days, and how far its billing has come.
STORIES = [
    (70, "paid"),
    (55, "overdue"),
    (30, "credited"),
    (16, "part paid"),
    (9, "open"),
    (4, "draft"),
    (2, "to bill"),
]
TOWN = {"postcode": "00000", "city": "Simulated Town", "country": "DE"}


def build_company() -> None:
    rng, now = np.random.default_rng(8), timezone.now()
    Organization.objects.update(bills=True, address="1 Example Street\nSimulated Town")
    no_bank = "A simulated company has no bank account."
    Seller.objects.create(tax_id="SIMULATED-1", payment_details=no_bank, street="1 Example Street", **TOWN)
    rates = {
        "call_out": 120,
        "labour_per_hour": 95,
        "travel_per_hour": 60,
        "travel_per_kilometre": "0.55",
        "per_plane": 80,
        "minimum_charge": 450,
    }
    card = RateCard.objects.create(valid_from=now.date() - timedelta(days=365), currency="EUR", tax_percent=19, **rates)
    MaterialPrice.objects.create(rate_card=card, name="Weld-on weight", price=Decimal("6.50"))
    customers = [
        Customer.objects.create(name=f"{name} (simulated)", street="2 Example Road", e_invoice=kind, **TOWN)
        for name, kind in (("Cement works", Customer.EInvoice.FACTUR_X), ("Sawmill", ""))
    ]
    machines = [
        *new_machines(rng, "ID fan 800", 4, customer=customers[0].name),
        *new_machines(rng, "Dust filter fan", 3, customer=customers[1].name, site="Planing shed"),
    ]
    for machine, (days, story) in zip(machines, STORIES, strict=True):
        machine.unbalance *= rng.uniform(6, 9) / np.abs(machine.coefficients @ machine.unbalance).max()
        job = machine.balance(now - timedelta(days=days))
        for work in (
            {"what": "labour", "quantity": job.starts},
            {"what": "distance", "quantity": 84},
            {"what": "material", "quantity": 4, "description": "Weld-on weight"},
        ):
            log_work(job, Work.model_validate(work))
        if story == "to bill":
            continue
        invoice, _ = draft_invoice(Drafting(jobs=[job.uuid], purchase_order=f"PO-{4100 + days}"))
        if story != "draft":
            issue_invoice(invoice, now.date() - timedelta(days=days - 1))
        if "paid" in story:
            record_payment(invoice, Paying(amount=invoice.balance if story == "paid" else Decimal(300)))
        if story == "credited":
            to_credit = invoice
    credit_invoice(to_credit, Crediting(reason="The purchase order was wrong."))
    next_visit = Estimating(machines=[each.machine_id for each in machines[:2]], labour_hours=Decimal(3))
    issue_quote(draft_quote(next_visit)[0])
    _balance_in_the_shop(customers[0])
    assess_all()


def _balance_in_the_shop(customer: Customer) -> None:
    sheet = example("indexed-impeller")
    sheet["rotor"]["customer"] = customer.name
    job, _ = open_job(read_part(parts.OpeningSheet, sheet), queue=False)
    close_job(job, Closure())
