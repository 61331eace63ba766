"""Issues an invoice."""

from datetime import date, timedelta
from typing import Any

from django.core.files.base import ContentFile
from django.db import transaction
from django.utils import timezone

from accounts.errors import ConflictError, conflict
from accounts.files import keep
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer
from balancing.faults import Fault
from billing.differences import differences_of
from billing.einvoices.needs import lacking
from billing.einvoices.writing import invoice_xml, with_xml_inside
from billing.models import Counter, Invoice, Seller
from billing.money import MOST_AMOUNT
from billing.paying import update_balance
from billing.printing import invoice_pdf
from billing.snapshots import Snapshot, snapshot_of
from jobs.events import announce
from jobs.reports import REPORTS

_FIELDS = {"no_price": "lines", "job_open": "jobs", "other_customer": "customer"}


def issue_invoice(invoice: Invoice, on: date | None = None) -> None:
    """Number and freeze a draft. If anything fails, its number goes back too. Issuing it again does nothing."""
    current_actor().require(Role.MANAGER, "issue an invoice")
    # Before any lock is taken, since reports take time.
    jobs = [] if invoice.number else [each.job for each in invoice.billed_jobs.select_related("job")]
    reports = {job.uuid: REPORTS.current(job, for_customer=True).uuid for job in jobs if not job.is_open}
    with transaction.atomic():
        invoice.lock()
        if invoice.number:
            return
        invoice.lines.filter(tops_up_to__isnull=False, unit_price=0).delete()
        _check(invoice)
        freeze(invoice, snapshot_of(invoice, reports), on)
        update_balance(invoice)


def _check(invoice: Invoice) -> None:
    sums = invoice.sums()
    if not invoice.lines.exists():
        raise conflict("lines", "The invoice has no lines.")
    if found := differences_of(invoice):
        raise ConflictError(*(Fault(_FIELDS.get(each.code, ""), each.message, each.code) for each in found))
    if not 0 <= sums.total < MOST_AMOUNT or abs(sums.net) >= MOST_AMOUNT:
        raise conflict("lines", "The total is negative, or too large.")


def freeze(invoice: Invoice, snapshot: Snapshot, on: date | None) -> None:
    seller, sums = Seller.current(), invoice.sums()
    day = on or timezone.localdate(timezone=invoice.organization.zone)
    counter = Counter.objects.select_for_update().get_or_create(year=day.year)[0]
    counter.last += 1
    counter.save()
    invoice.year, invoice.sequence, invoice.number = (
        day.year,
        counter.last,
        f"{seller.number_prefix}{day.year}-{counter.last:04}",
    )
    invoice.issued_on, invoice.due_on, invoice.issued_by = (
        day,
        day + timedelta(days=invoice.terms_days),
        current_actor().label,
    )
    invoice.net, invoice.total, invoice.snapshot = sums.net, sums.total, snapshot.model_dump(mode="json")
    _keep_files(invoice, snapshot)
    invoice.save()
    announce("invoice.issued", lambda: _described(invoice))


def _keep_files(invoice: Invoice, said: Snapshot) -> None:
    """Any invoice that has all that the XML needs gets one, whether its customer asked for it or not."""
    if missing := lacking(said, invoice.currency):
        if said.e_invoice:
            raise ConflictError(*(Fault("", each, "e_invoice_incomplete") for each in missing))
        invoice.stored = keep(ContentFile(invoice_pdf(invoice, said)))
        return
    said, hybrid = said.negated() if invoice.credits_id else said, said.e_invoice == Customer.EInvoice.FACTUR_X
    xml, pdf = invoice_xml(invoice, said), invoice_pdf(invoice, said, archival=hybrid)
    invoice.stored = keep(ContentFile(with_xml_inside(pdf, xml, invoice, said) if hybrid else pdf))
    invoice.stored_xml = keep(ContentFile(xml))


def _described(invoice: Invoice) -> dict[str, Any]:
    own = ("number", "issued_on", "due_on", "currency", "net", "total", "purchase_order")
    return {name: getattr(invoice, name) for name in own} | {
        "id": invoice.uuid,
        "customer": {"id": invoice.customer.uuid, "name": invoice.customer.name},
        "credits": invoice.credits and invoice.credits.uuid,
        "jobs": list(invoice.billed_jobs.values_list("job__uuid", flat=True)),
    }
