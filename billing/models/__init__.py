from billing.models.invoices import BilledJob, Counter, Invoice, Line, Payment
from billing.models.rates import MaterialPrice, RateCard, Seller, Treatment

__all__ = ["BilledJob", "Counter", "Invoice", "Line", "MaterialPrice", "Payment", "RateCard", "Seller", "Treatment"]
