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
from billing import money
from billing.models import Invoice
from billing.printing import invoice_pdf
from billing.snapshots import Snapshot, snapshot_of
from documents.downloads import download, plain_name
from jobs.models import Report
from jobs.reports import REPORTS


def _own_file(invoice: Invoice) -> tuple[str, bytes]:
    name = f"{str(invoice).lower().replace(' ', '-')}.pdf"
    if not invoice.number:
        return name, invoice_pdf(invoice, snapshot_of(invoice, {}))
    with default_storage.open(invoice.stored) as file:
        return name, file.read()


def _all_files(invoice: Invoice) -> list[tuple[str, bytes]]:
    if not invoice.number:
        raise conflict("", "Issue the invoice first.")
    reports = Report.objects.filter(
        uuid__in=[job.report for job in Snapshot.model_validate(invoice.snapshot).jobs]
    ).select_related("job")
    return [(plain_name(name), content) for name, content in (_own_file(invoice), *map(REPORTS.file, reports))]


def pdf_download(invoice: Invoice) -> HttpResponse:
    name, content = _own_file(invoice)
    return download(content, name, "application/pdf")


def bundle_download(invoice: Invoice) -> HttpResponse:
    files = _all_files(invoice)
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, data in files:
            archive.writestr(name, data)
    return download(content.getvalue(), files[0][0].replace(".pdf", ".zip"), "application/zip")


def send_invoice(invoice: Invoice, to: str = "") -> None:
    """Call this outside a transaction, since a mail server may be slow."""
    current_actor().require(Role.MANAGER, "send an invoice")
    files, to, seller = _all_files(invoice), to or invoice.customer.email, invoice.organization.name
    try:
        validate_email(to)
    except ValidationError:
        raise invalid("to", "Give an e-mail address, here or on the customer.") from None
    due = "" if invoice.credits_id else f", due on {invoice.due_on}"
    body = (
        f"{invoice} is attached: {money.printed(invoice.total or Decimal(0), invoice.currency)} "
        f"{invoice.currency}{due}."
    )
    try:
        send_mail(
            to,
            f"{invoice} from {seller}",
            f"{body}{' So are the reports of its jobs.' * (len(files) > 1)}\n\n{seller}",
            files,
        )
    except OSError as error:
        raise conflict(
            "", f"The mail server did not take it ({type(error).__name__}). Try again, or download it.", "mail_failed"
        ) from None
    Invoice.objects.filter(pk=invoice.pk).update(sent_at=timezone.now(), sent_to=to)
