from django.contrib.auth.views import PasswordChangeView
from django.urls import path, reverse_lazy

from portal import pages

_PAGES: dict[str, pages.View] = {
    "": pages.home,
    "machines/<uuid:id>/": pages.machine,
    "reports/": pages.reports,
    "reports/<uuid:id>/": pages.report,
    "certificates/<uuid:id>/": pages.certificate,
    "quotes/": pages.quotes,
    "quotes/<uuid:id>/": pages.quote,
    "quotes/<uuid:id>/pdf/": pages.quote_pdf,
    "invoices/": pages.invoices,
    "invoices/<uuid:id>/pdf/": pages.invoice_pdf,
    "invoices/<uuid:id>/xml/": pages.invoice_xml,
}
_new_password = PasswordChangeView.as_view(
    template_name="portal/password.html", success_url=reverse_lazy("portal:home")
)

app_name = "portal"
urlpatterns = [
    *(path(route, pages.customers_page(view), name=view.__name__) for route, view in _PAGES.items()),
    path("password/", pages.customers_page(_new_password), name="password"),
]
