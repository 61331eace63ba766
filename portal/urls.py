from django.contrib.auth.views import LogoutView
from django.urls import path

from portal import pages
from portal.signing_in import NewPassword, Welcome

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

app_name = "portal"
urlpatterns = [
    *(path(route, pages.customers_page(view), name=view.__name__) for route, view in _PAGES.items()),
    path("password/", pages.customers_page(NewPassword.as_view()), name="password"),
    path("sign-out/", LogoutView.as_view(next_page="admin:login"), name="sign_out"),
    path("welcome/<uidb64>/<token>/", Welcome.as_view(), name="welcome"),
]
