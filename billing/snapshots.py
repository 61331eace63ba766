"""All that an invoice says, apart from every record that may change later."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from datetime import date
from decimal import Decimal
from uuid import UUID

from accounts.scoping import acting_as, current_actor
from balancing.result import Output
from billing.models import Invoice, Seller
from billing.pricing import days_of
from jobs.job_view import JobView
from jobs.models import Job
from jobs.reports import before_and_after


class Party(Output):
    name: str
    address: str
    tax_id: str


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


class Snapshot(Output):
    seller: Party
    buyer: Party
    payment_details: str
    lines: list[PrintedLine]
    taxes: list[PrintedTax]
    net: Decimal
    tax: Decimal
    total: Decimal
    jobs: list[PrintedJob]


def snapshot_of(invoice: Invoice, reports: Mapping[UUID, UUID]) -> Snapshot:
    seller, organization, customer, sums = (
        Seller.objects.first() or Seller(),
        invoice.organization,
        invoice.customer,
        invoice.sums(),
    )
    with acting_as(replace(current_actor(), units=organization.units)):
        jobs = [
            _job(each.job, reports.get(each.job.uuid))
            for each in invoice.billed_jobs.select_related("job__machine__site__organization")
        ]
    return Snapshot(
        seller=Party(name=organization.name, address=organization.address, tax_id=seller.tax_id),
        buyer=Party(name=customer.name, address=customer.address, tax_id=customer.tax_id),
        payment_details=seller.payment_details,
        lines=[
            PrintedLine(**{name: getattr(line, name) for name in PrintedLine.model_fields})
            for line in invoice.lines.all()
        ],
        taxes=[PrintedTax(**asdict(group)) for group in sums.groups],
        net=sums.net,
        tax=sums.tax,
        total=sums.total,
        jobs=jobs,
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
