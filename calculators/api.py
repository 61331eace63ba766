from typing import Any

from django.http import HttpResponse
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RoleView, query_parameters
from accounts.api.files import BINARY, PDF, form_of
from accounts.errors import invalid
from balancing.faults import Fault, refuse
from balancing.sheet.reading import part_properties, read_part
from calculators import blades
from calculators.blade_files import fitting_list_download, read_blades
from calculators.calculator import Calculator
from calculators.catalogue import CALCULATORS
from documents.tables.rows import TableOptions


def _texts(query: Any) -> dict[str, str]:
    refuse(
        Fault(name, "Give this once; a list has commas between its numbers.")
        for name, texts in query.lists()
        if len(texts) > 1
    )
    return dict(query.dict())


def _route(calculator: Calculator) -> URLPattern:
    parameters = query_parameters(calculator.inputs)

    class CalculatorView(RoleView):
        field_actions = ("get",)

        @extend_schema(parameters=parameters, responses=calculator.outputs, description=calculator.explanation)
        def get(self, request: Request) -> Response:
            return Response(calculator.answer(calculator.read(_texts(request.query_params))).model_dump(mode="json"))

    return path(f"calculators/{calculator.name}/", CalculatorView.as_view())


class BladeFileView(RoleView):
    field_actions = ("post",)
    parser_classes = [MultiPartParser]

    @extend_schema(
        request=form_of(["file"], file=BINARY, **part_properties(TableOptions)),
        parameters=query_parameters(blades.BladeInputs),
        responses=blades.BladeOrder,
    )
    def post(self, request: Any) -> Response:
        """Order the blades of a CSV or XLSX file. The other inputs go in the query."""
        if "file" not in request.FILES:
            raise invalid("file", "This field is required.", "required")
        options = read_part(TableOptions, {name: value for name, value in request.data.items() if name != "file"})
        listed = {name: value for name, value in read_blades(request.FILES["file"], options).items() if value}
        values = blades.CALCULATOR.read(_texts(request.query_params))
        refuse(Fault(name, "The file gives this too.") for name in values if name in listed)
        return Response(blades.CALCULATOR.answer(values | listed).model_dump(mode="json"))


class FittingListView(RoleView):
    field_actions = ("get",)

    @extend_schema(parameters=query_parameters(blades.BladeInputs), responses=PDF)
    def get(self, request: Request) -> HttpResponse:
        """The blades' order as a list to fit them by."""
        values = blades.CALCULATOR.read(_texts(request.query_params))
        return fitting_list_download(blades.blade_order(read_part(blades.BladeInputs, values, from_text=True)))


urlpatterns = [
    *map(_route, CALCULATORS),
    path("calculators/blade-order/file/", BladeFileView.as_view()),
    path("calculators/blade-order/fitting-list/", FittingListView.as_view()),
]
