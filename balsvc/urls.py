from django.contrib import admin
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

from accounts.admin.base import page_route
from accounts.api.base import NoSuchRoute
from balsvc.finding import find
from balsvc.health import health
from balsvc.metrics.exposing import MetricsView
from balsvc.openapi import OpenApiView
from field.serving_app import field_app

api: list[URLPattern | URLResolver] = [
    path("", include("jobs.api")),  # routes are tried in turn, and these are the busiest
    path("", include("accounts.api.views")),
    path("", include("field.api")),
    path("", include("portal.api")),
    path("", include("logins.api")),
    path("", include("acquisition.api")),
    path("", include("exchange.api")),
    path("", include("billing.api")),
    path("", include("fleet.api")),
    path("", include("calculators.api")),
    path("", include("assets.api")),
    path("metrics/", MetricsView.as_view()),
    path("schema/", OpenApiView.as_view(), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
]

urlpatterns = [
    path("api/v1/", include(api)),
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("favicon.ico", RedirectView.as_view(url="/static/balsvc/icon.svg")),
    path("field/", field_app, name="field"),
    path("field/<path:name>", field_app),
    path("sign-in/", include("logins.urls")),
    path("customer/", include("portal.urls")),
    path("health/", health),
    path("", include("balsvc.former_names")),
    path("admin/", include("calculators.admin")),
    path("admin/", include("exchange.admin")),
    path("admin/", include("fleet.admin.score")),
    path("admin/find/", page_route(find), name="find"),
    path("admin/", admin.site.urls),
    re_path("^api/", NoSuchRoute.as_view()),
]

handler500 = "balsvc.guarding.server_error"
