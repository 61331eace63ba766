"""Hands an invoice over: by itself, or together with its jobs' reports as they were when it was issued."""

import io
import zipfile
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.files.storage import default_storage
from django.core.validators import validate_email
from django.http import HttpResponse
from django.utils import timezone

from accounts.errors import conflict, invalid
from accounts.mailing import send_mail
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Customer
from billing import money
from billing.einvoices.needs import lacking
from billing.models import Invoice, Quote
from billing.printing import invoice_pdf
from billing.snapshots import Snapshot, snapshot_of
from documents.downloads import download, plain_name
from jobs.models import Report
from jobs.reports import REPORTS


def _stem(invoice: Invoice) -> str:
    return str(invoice).lower().replace(" ", "-")


def _xml_file(invoice: Invoice) -> tuple[str, bytes]:
    if not invoice.number:
        raise conflict("", "Issue the invoice first.")
    if not invoice.stored_xml:
        missing = " ".join(lacking(Snapshot.model_validate(invoice.snapshot), invoice.currency))
        advice = "An issued invoice never changes: mend that, credit this one, and bill its jobs again."
        raise conflict("", f"It was issued with no XML. {missing} {advice}", "e_invoice_incomplete")
    with default_storage.open(invoice.stored_xml) as file:
        return f"{_stem(invoice)}.xml", file.read()


def _own_file(invoice: Invoice) -> tuple[str, bytes]:
    name = f"{_stem(invoice)}.pdf"
    if not invoice.number:
        return name, invoice_pdf(invoice, snapshot_of(invoice, {}))
    with default_storage.open(invoice.stored) as file:
        return name, file.read()


def _all_files(invoice: Invoice) -> list[tuple[str, bytes]]:
    if not invoice.number:
        raise conflict("", "Issue the invoice first.")
    said = Snapshot.model_validate(invoice.snapshot)
    reports = Report.objects.filter(uuid__in=[job.report for job in said.jobs]).select_related("job")
    apart = [_xml_file(invoice)] if said.e_invoice == Customer.EInvoice.XRECHNUNG else []
    return [(plain_name(name), content) for name, content in (_own_file(invoice), *apart, *map(REPORTS.file, reports))]


def pdf_download(invoice: Invoice) -> HttpResponse:
    name, content = _own_file(invoice)
    return download(content, name, "application/pdf")


def xml_download(invoice: Invoice) -> HttpResponse:
    name, content = _xml_file(invoice)
    return download(content, name, "application/xml")


def bundle_download(invoice: Invoice) -> HttpResponse:
    files = _all_files(invoice)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return download(content.getvalue(), files[0][0].replace(".pdf", ".zip"), "application/zip")


def send_invoice(invoice: Invoice, to: str = "") -> None:
    """Call this outside a transaction, since a mail server may be slow."""
    current_actor().require(Role.MANAGER, "send an invoice")
    files, due = _all_files(invoice), "" if invoice.credits_id else f", due on {invoice.due_on}"
    amount = f"{money.printed(abs(invoice.total or Decimal(0)), invoice.currency)} {invoice.currency}"
    reports = " So are the reports of its jobs." * invoice.billed_jobs.exists()
    mail_to_customer(invoice, to, f"{invoice} is attached: {amount}{due}.{reports}", files)


def mail_to_customer(bill: Invoice | Quote, to: str, body: str, files: list[tuple[str, bytes]]) -> None:
    to, seller = to or bill.customer.email, bill.organization.name
    try:
        validate_email(to)
    except ValidationError:
        raise invalid("to", "Give an e-mail address, here or on the customer.") from None
    try:
        send_mail(to, f"{bill} from {seller}", f"{body}\n\n{seller}", files)
    except OSError as error:
        raise conflict(
            "", f"The mail server did not take it ({type(error).__name__}). Try again, or download it.", "mail_failed"
        ) from None
    type(bill).objects.filter(pk=bill.pk).update(sent_at=timezone.now(), sent_to=to)
