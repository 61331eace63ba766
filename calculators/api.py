from typing import Any

from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RoleView, query_parameters
from balancing.faults import Fault, refuse
from calculators.calculator import Calculator
from calculators.catalogue import CALCULATORS


def _route(calculator: Calculator) -> URLPattern:
    parameters = query_parameters(calculator.inputs)

    class CalculatorView(RoleView):
        field_actions = ("get",)

        @extend_schema(parameters=parameters, responses=calculator.outputs, description=calculator.explanation)
        def get(self, request: Request) -> Response:
            query: Any = request.query_params
            refuse(
                Fault(name, "Give this once; a list has commas between its numbers.")
                for name, texts in query.lists()
                if len(texts) > 1
            )
            return Response(calculator.answer(calculator.read(query.dict())).model_dump(mode="json"))

    return path(f"calculators/{calculator.name}/", CalculatorView.as_view())


urlpatterns = [_route(calculator) for calculator in CALCULATORS]
