"""Routes for billing. All are for managers."""

from django.urls import path
from rest_framework.routers import SimpleRouter

from billing.api import invoices, quotes, rates

router = SimpleRouter()
router.register("rate-cards", rates.RateCardViewSet)
router.register("material-prices", rates.MaterialPriceViewSet)
router.register("quotes", quotes.QuoteViewSet)
router.register("quote-lines", quotes.QuoteLineViewSet)
router.register("invoices", invoices.InvoiceViewSet)
router.register("invoice-lines", invoices.LineViewSet)
router.register("payments", invoices.PaymentViewSet)

urlpatterns = [
    path("billing-details/", rates.SellerView.as_view()),
    path("unbilled-jobs/", invoices.UnbilledView.as_view()),
    path("jobs/<uuid:id>/billing/", invoices.JobBillingView.as_view()),
    path("revenue/", invoices.RevenueView.as_view()),
    *router.urls,
]
