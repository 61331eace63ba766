from billing.models.invoices import BilledJob, BilledWork, Counter, Invoice, Line, Payment
from billing.models.quotes import Quote, QuotedMachine, QuoteLine
from billing.models.rates import MaterialPrice, RateCard, Seller, Treatment

__all__ = [
    "BilledJob",
    "BilledWork",
    "Counter",
    "Invoice",
    "Line",
    "MaterialPrice",
    "Payment",
    "Quote",
    "QuoteLine",
    "QuotedMachine",
    "RateCard",
    "Seller",
    "Treatment",
]
