"""What an e-invoice needs beyond a paper one. The rules named are EN 16931's and, with DE, XRechnung's."""

import re
from collections.abc import Iterator

from assets.models import Customer
from balancing.wording import listed
from billing import money
from billing.models import Treatment
from billing.snapshots import Party, Snapshot

_MOST_PLACES = 2


def vat_id(party: Party) -> str:
    """Return the tax number if it is a VAT id, which starts with the party's own country or with one of the EU."""
    from stdnum.eu.vat import MEMBER_STATES

    number = re.sub(r"[\s.-]", "", party.tax_id).upper()
    known = number[:2] == party.country or number[:2].lower() in {*MEMBER_STATES, "el"}  # Greece's is EL
    return number if known and number[2:].isalnum() else ""


def lacking(said: Snapshot, currency: str) -> list[str]:
    """Say what keeps an invoice from being an e-invoice, and where that is entered."""
    german = said.e_invoice == Customer.EInvoice.XRECHNUNG
    address = {"street": "street", "city": "city", "country": "country"} | ({"postcode": "postcode"} if german else {})
    email = {"email": "e-mail address"} if german else {}
    contact = {"contact": "contact", "phone": "phone number"} if german else {}  # BR-DE-5 to 7
    found = []
    if ours := _unsaid(said.seller, address | contact | email) + ["IBAN"] * (german and not said.iban):
        found.append(f"An e-invoice needs your {listed(ours)}, under Billing details.")
    theirs = _unsaid(said.buyer, address | email) + ["buyer's reference"] * (german and not said.buyer_reference)
    if theirs:
        found.append(f"An e-invoice needs the {listed(theirs)} of {said.buyer.name}, under Customers.")
    return [*found, *_beyond_the_standard(said, currency)]


def _unsaid(party: Party, needed: dict[str, str]) -> list[str]:
    return [words for name, words in needed.items() if not getattr(party, name)]


def _beyond_the_standard(said: Snapshot, currency: str) -> Iterator[str]:
    from iso4217 import Currency

    treatments = {each.treatment for each in said.taxes}
    if not said.seller.tax_id:
        yield "An e-invoice needs your tax number, under Billing details."
    if money.places(currency) > _MOST_PLACES or currency not in {each.code for each in Currency}:
        yield f"An e-invoice cannot be in {currency}. It takes currencies in use, with two decimal places at most."
    if Treatment.REVERSE_CHARGE in treatments and not vat_id(said.buyer):  # BR-AE-2
        yield f"A reverse charge needs the VAT id of {said.buyer.name}, which starts with the country, such as FR."
    if Treatment.NOT_SUBJECT in treatments and len(treatments) > 1:  # BR-O-11
        yield "An e-invoice cannot mix lines that are not subject to tax with others. Bill them apart."
