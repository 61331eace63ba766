"""The page that orders blades. It also takes a file, and answers in place, since a set outgrows a URL."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from accounts.admin.base import admin_page
from accounts.admin.part_forms import PartForm, laid_out
from balancing.faults import InputError
from balancing.sheet.reading import read_part
from calculators.blade_files import fitting_list_download, read_blades
from calculators.blades import CALCULATOR, BladeInputs, blade_order
from documents.tables.rows import TableOptions


class BladeForm(PartForm):
    file = forms.FileField(
        label="From a file",
        required=False,
        help_text="CSV or XLSX, with a column Mass or Moment, and optionally Slot, Blade and Fixed. "
        "The heading names the unit, as in Mass (g) or Moment (oz-in).",
    )
    decimal = forms.ChoiceField(
        label="Its decimal mark",
        required=False,
        choices=[("", ""), ("point", "Point"), ("comma", "Comma")],
        help_text="Needed only for numbers like 1,500.",
    )

    digits = 9

    def __init__(self, *args: Any, given: dict[str, Any] | None = None) -> None:
        super().__init__(*args, part=BladeInputs, given=given)
        self.fields["labels"].help_text = "Serial numbers for the list, with a comma after each."

    def inputs(self) -> dict[str, Any]:
        values = self.values
        file, options = values.pop("file", None), TableOptions(decimal=values.pop("decimal", None))
        return values | read_blades(file, options) if file else values


def order_blades(request: HttpRequest) -> HttpResponse:
    posted = request.method == "POST"
    values = CALCULATOR.read({name: text for name, text in request.GET.dict().items() if name != "units"})
    form = BladeForm(request.POST, request.FILES) if posted else BladeForm(given=values)
    answer, faults = None, []
    try:
        if form.is_valid() if posted else values:
            given = read_part(BladeInputs, form.inputs() if posted else values, from_text=True)
            order = blade_order(given)
            if "print" in request.POST:
                return fitting_list_download(order)
            form, answer = BladeForm(given=given.to_json()), laid_out(order)
    except InputError as error:
        if posted:
            form.show_refusal(error)
        else:
            faults = list(error.faults)
    context = {"calculator": CALCULATOR, "form": form, "answer": answer, "faults": faults}
    return admin_page(request, "calculators/blades.html", CALCULATOR.title, **context)
