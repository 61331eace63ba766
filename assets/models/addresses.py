"""An address in the parts that e-invoices need."""

from functools import cache

from babel import Locale
from django.core.exceptions import ValidationError
from django.db import models

ADDRESS_FIELDS = ["street", "postcode", "city", "country"]

_NOT_IN_ISO_3166 = {"AC", "CP", "CQ", "DG", "EA", "EU", "EZ", "IC", "QO", "TA", "UN", "XA", "XB", "XK", "ZZ"}


@cache
def countries() -> dict[str, str]:
    """Return each country's name by its code, in the order of the names."""
    known = sorted(Locale("en").territories.items(), key=lambda each: each[1])
    return {code: name for code, name in known if code.isalpha() and code not in _NOT_IN_ISO_3166}


def validate_country(code: str) -> None:
    if code not in countries():
        raise ValidationError("This is not a country's code. Codes look like DE, FR or GB.")


class Addressed(models.Model):
    street = models.CharField(max_length=200, blank=True, help_text="With the number, or a post box.")
    postcode = models.CharField(max_length=20, blank=True)
    city = models.CharField(max_length=100, blank=True)
    country = models.CharField(max_length=2, blank=True, validators=[validate_country])

    class Meta:
        abstract = True

    @property
    def address_in_parts(self) -> str:
        """Empty unless it is whole. Bills then print it in place of the address that was typed as one text."""
        if not (self.street and self.city and self.country):
            return ""
        return "\n".join([self.street, f"{self.postcode} {self.city}".strip(), countries()[self.country]])
