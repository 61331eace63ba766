from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request

from accounts.api.base import RoleView, query_parameters
from accounts.api.files import PDF
from assets.models import Site
from balancing.sheet.reading import read_part
from fleet.site_summary import VisitDays, summary_download


class SummaryView(RoleView):
    @extend_schema(parameters=query_parameters(VisitDays), responses=PDF)
    def get(self, request: Request, id: UUID) -> HttpResponse:
        """All machines of a site, or of a visit to it, worst first."""
        site = get_object_or_404(Site.objects.all(), uuid=id)
        return summary_download(site, read_part(VisitDays, request.query_params.dict()))
