"""All that an invoice says, apart from every record that may change later."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from typing import TypeVar
from uuid import UUID

from pydantic import ConfigDict, Field
from stdnum import iban

from accounts.scoping import acting_as, current_actor
from assets.models import Customer
from balancing.result import Output
from billing.models import Invoice, Quote, Seller
from fleet.work_days import days_of
from jobs.job_view import JobView
from jobs.models import Job
from jobs.story import before_and_after

Turned = TypeVar("Turned", bound=Output)


class _Growing(Output):
    """An invoice that an earlier version issued lacks the fields that have a default."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=False)


class Party(_Growing):
    name: str
    address: str
    tax_id: str
    street: str = ""
    postcode: str = ""
    city: str = ""
    country: str = ""
    contact: str = ""
    phone: str = ""
    email: str = ""

    @classmethod
    def of(cls, name: str, address: str, details: Seller | Customer) -> "Party":
        given = {each: getattr(details, each, "").strip() for each in cls.model_fields}
        return cls(**given | {"name": name, "address": details.address_in_parts or address})


class PrintedLine(Output):
    description: str
    quantity: Decimal
    unit: str
    unit_price: Decimal | None
    discount_percent: Decimal
    tax_treatment: str
    tax_percent: Decimal
    tax_note: str
    net: Decimal


class PrintedTax(Output):
    treatment: str
    percent: Decimal
    net: Decimal
    tax: Decimal


class PrintedJob(Output):
    id: UUID
    machine: str
    site: str
    day: date
    before: str
    after: str
    report: UUID | None


class Snapshot(_Growing):
    seller: Party
    buyer: Party
    payment_details: str
    lines: list[PrintedLine]
    taxes: list[PrintedTax]
    net: Decimal
    tax: Decimal
    total: Decimal
    jobs: list[PrintedJob]
    e_invoice: str = Field("", description="factur_x or xrechnung, if the customer asked for one.")
    buyer_reference: str = ""
    iban: str = ""
    work_days: list[date] = Field([], description="The first and the last day of the work.")

    def negated(self) -> "Snapshot":
        def turned(part: Turned, *names: str) -> Turned:
            return part.model_copy(update={name: -getattr(part, name) for name in names})

        lines = [turned(each, "quantity", "net") for each in self.lines]
        taxes = [turned(each, "net", "tax") for each in self.taxes]
        return turned(self, "net", "tax", "total").model_copy(update={"lines": lines, "taxes": taxes})


def snapshot_of(invoice: Invoice, reports: Mapping[UUID, UUID]) -> Snapshot:
    with acting_as(replace(current_actor(), units=invoice.organization.units)):
        jobs = [
            _job(each.job, reports.get(each.job.uuid))
            for each in invoice.billed_jobs.select_related("job__machine__site__organization")
        ]
    days = {*(each.day for each in jobs), *filter(None, (line.day for line in invoice.lines.all()))}
    return terms_of(invoice).model_copy(update={"jobs": jobs, "work_days": [min(days), max(days)] if days else []})


def terms_of(bill: Invoice | Quote) -> Snapshot:
    """Return the parties, the lines and the sums, without the jobs."""
    seller, customer, sums = Seller.objects.first() or Seller(), bill.customer, bill.sums()
    return Snapshot(
        seller=Party.of(bill.organization.name, bill.organization.address, seller),
        buyer=Party.of(customer.name, customer.address, customer),
        payment_details=seller.payment_details,
        e_invoice=customer.e_invoice,
        buyer_reference=getattr(bill, "buyer_reference", "") or customer.buyer_reference,
        iban=iban.compact(seller.iban),
        lines=[
            PrintedLine(**{name: getattr(line, name) for name in PrintedLine.model_fields}) for line in bill.lines.all()
        ],
        taxes=[PrintedTax(**asdict(group)) for group in sums.groups],
        net=sums.net,
        tax=sums.tax,
        total=sums.total,
        jobs=[],
    )


def _job(job: Job, report: UUID | None) -> PrintedJob:
    before, after = before_and_after(JobView.of(job))
    return PrintedJob(
        id=job.uuid,
        machine=job.subject,
        site=job.header["machine"]["site"] if job.machine_id else job.where,
        day=days_of(job)[-1],
        before=before,
        after=after,
        report=report,
    )
