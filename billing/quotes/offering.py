"""Issues a quote, and hands it over."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone

from accounts.errors import conflict
from accounts.files import keep
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from billing import money
from billing.delivering import mail_to_customer
from billing.models import Quote
from billing.printing import under_letterhead, write_lines
from billing.snapshots import Snapshot, terms_of
from documents.downloads import download, plain_name
from documents.pdf import Document, SignatureLine

_FIXED = "These are fixed prices for the machines listed."
_ESTIMATE = "This is an estimate. The time, travel and materials that the work really takes are billed."


def said_by(quote: Quote) -> Snapshot:
    return Snapshot.model_validate(quote.snapshot) if quote.number else terms_of(quote)


def price_words(quote: Quote) -> str:
    return _FIXED if quote.is_fixed else _ESTIMATE


@transaction.atomic
def issue_quote(quote: Quote) -> None:
    """Number and freeze a draft. Issuing it again does nothing."""
    current_actor().require(Role.MANAGER, "issue a quote")
    Organization.lock()
    quote.lock()
    if quote.number:
        return
    quote.lines.filter(tops_up_to__isnull=False, unit_price=0).delete()
    _check(quote)
    said, today = terms_of(quote), timezone.localdate(timezone=quote.organization.zone)
    earlier = Quote.objects.filter(issued_on__year=today.year).count()  # an issued one is never deleted
    quote.number, quote.issued_on = f"Q-{today.year}-{earlier + 1:04}", today
    quote.snapshot, quote.stored = said.model_dump(mode="json"), keep(ContentFile(_pdf(quote, said)))
    quote.save()


def _check(quote: Quote) -> None:
    if not quote.lines.exists():
        raise conflict("lines", "The quote has no lines.")
    if line := quote.lines.filter(unit_price=None).first():
        raise conflict("lines", f"The line '{line}' needs a price.", "no_price")
    if not 0 <= quote.sums().total < money.MOST_AMOUNT:
        raise conflict("lines", "The total is negative, or too large.")
    if quote.has_run_out:
        raise conflict("valid_until", "This day has passed. Give a later one.")
    if moved := quote.machines.exclude(machine__site__customer=quote.customer).first():
        raise conflict("", f"{moved} is no longer a machine of {quote.customer}. Draft another quote.")


def _pdf(quote: Quote, said: Snapshot) -> bytes:
    out = Document(str(quote) if quote.number else "Draft quote", str(quote), draft=not quote.number, full_pages=True)
    out.facts(
        [("To", f"{said.buyer.name}\n{said.buyer.address}".strip())],
        [("Date", quote.issued_on), ("Valid until", quote.valid_until), ("Our tax number", said.seller.tax_id)],
    )
    machines = [each.machine for each in quote.machines.select_related("machine__site")]
    out.heading("Machines to balance")
    out.table(
        ["Machine", "Site", "Description"], [[each.tag, each.site, each.description] for each in machines], wide=2
    )
    write_lines(out, said, quote.currency)
    out.text(price_words(quote), "box")
    out.text(quote.note)
    out.signatures(SignatureLine("Accepted: name, date and signature"), SignatureLine("Your order number"))
    return under_letterhead(out, said, quote.organization)


def _file(quote: Quote) -> tuple[str, bytes]:
    name = plain_name(f"{str(quote).lower().replace(' ', '-')}.pdf")
    if not quote.number:
        return name, _pdf(quote, terms_of(quote))
    with default_storage.open(quote.stored) as file:
        return name, file.read()


def quote_download(quote: Quote) -> HttpResponse:
    name, content = _file(quote)
    return download(content, name, "application/pdf")


def send_quote(quote: Quote, to: str = "") -> None:
    """Call this outside a transaction, since a mail server may be slow."""
    current_actor().require(Role.MANAGER, "send a quote")
    if not quote.number:
        raise conflict("", "Issue the quote first.")
    amount = f"{money.printed(said_by(quote).total, quote.currency)} {quote.currency}"
    mail_to_customer(quote, to, f"{quote} is attached: {amount}, valid until {quote.valid_until}.", [_file(quote)])
