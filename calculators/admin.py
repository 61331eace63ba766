"""The calculators' pages. A page's URL holds metric values, as the API's does, whatever units it shows."""

from dataclasses import replace
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path

from accounts.admin.base import admin_page, page_route
from accounts.admin.part_forms import PartForm, laid_out
from accounts.models.organization import Units
from accounts.scoping import acting_as, current_actor
from balancing.faults import InputError
from calculators.blade_page import order_blades
from calculators.calculator import Calculator
from calculators.catalogue import CALCULATORS, GROUPS


def index(request: HttpRequest) -> HttpResponse:
    return admin_page(request, "calculators/calculators.html", "Calculators", groups=GROUPS)


def calculate(request: HttpRequest, calculator: Calculator) -> HttpResponse:
    query = request.GET.dict()
    units = asked if (asked := query.pop("units", "")) in Units.values else current_actor().units
    partial = query.pop("preset", None) is not None
    values = calculator.read(query)
    with acting_as(replace(current_actor(), units=units)):
        form = PartForm(request.POST if request.method == "POST" else None, part=calculator.inputs, given=values)
        answer, faults = None, []
        try:
            if form.is_valid():
                calculator.answer(form.values)
                return redirect(_url(form.values, units))
            if values and not form.is_bound:
                answer = laid_out(calculator.answer(values))
        except InputError as error:
            if form.is_bound:
                form.show_refusal(error)
            elif not partial:
                faults = list(error.faults)
        links = {name: _url(values | preset | {"preset": name}, units) for name, preset in calculator.presets.items()}
        return admin_page(
            request,
            "calculators/calculator.html",
            calculator.title,
            calculator=calculator,
            form=form,
            answer=answer,
            faults=faults,
            presets=links,
            units=units,
            other_units={name: _url(values | {"preset": "1"}, name) for name in Units.values},
        ).render()


def _url(values: dict[str, Any], units: str) -> str:
    def text(value: Any) -> str:
        return (
            ",".join(map(text, value))
            if isinstance(value, list)
            else f"{value:.12g}"
            if isinstance(value, float)
            else str(value)
        )

    return "?" + urlencode(
        {name: text(value) for name, value in values.items() if value is not None} | {"units": units}, safe=","
    )


urlpatterns = [
    path("calculators/", page_route(index), name="calculators"),
    path("calculators/blade-order/", page_route(order_blades)),
    *(
        path(f"calculators/{each.name}/", page_route(calculate), {"calculator": each})
        for each in CALCULATORS
        if each.name != "blade-order"
    ),
]
