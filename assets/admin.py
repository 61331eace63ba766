"""Pages for the register."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from unfold.widgets import UnfoldAdminSelectWidget

from accounts.admin.base import BlockInline, ReadOnly, RowInline, TrackedAdmin, link, page_url
from accounts.admin.forms import NumberList
from accounts.admin.people import TimeZoneChoices
from accounts.personal_units import shown
from assets.models import BalanceGrade, Customer, LimitSet, MachineType, Plane, Point, Rotor, Setup, Site
from assets.models.addresses import ADDRESS_FIELDS, countries
from assets.picture_choices import convention_fields
from documents.plots.mounting import mounting_picture


class CountryChoices(TrackedAdmin):
    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.name == "country":
            kwargs["widget"] = UnfoldAdminSelectWidget(choices=[("", ""), *countries().items()])
        return super().formfield_for_dbfield(db_field, request, **kwargs)


def folded(title: str, *fields: Any) -> Any:
    """Return a part of a form that stays out of sight until it is wanted."""
    return title, {"fields": fields, "classes": ["collapse"]}


class OfAMachine(TrackedAdmin):
    """Saving leads to the machine's page, where its job is opened."""

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> HttpResponseRedirect:
        return HttpResponseRedirect(page_url(getattr(obj, "machine", None) or obj))

    response_post_save_add = response_post_save_change


@admin.register(Customer)
class CustomerAdmin(CountryChoices):
    change_form_outer_before_template = "assets/customer_actions.html"
    list_display = search_fields = ["name", "email", "tax_id"]
    fieldsets = [
        (None, {"fields": ["name", "address", "email", "tax_id", "note"]}),
        folded("For e-invoices", "e_invoice", *ADDRESS_FIELDS, "buyer_reference"),
    ]


@admin.register(Site)
class SiteAdmin(TimeZoneChoices, TrackedAdmin):
    list_display = ["name", "customer", "time_zone"]
    list_select_related = list_filter = autocomplete_fields = ["customer"]
    search_fields = ["name", "customer__name"]
    change_form_outer_before_template = "assets/site_actions.html"


@admin.register(MachineType)
class MachineTypeAdmin(TrackedAdmin):
    list_display = ["name", "note"]
    search_fields = ["name"]


@admin.register(BalanceGrade)
class GradeAdmin(TrackedAdmin):
    list_display = ["__str__", "typical_use"]
    search_fields = ["typical_use"]


@admin.register(LimitSet)
class LimitSetAdmin(TrackedAdmin):
    list_display = ["name", "boundaries"]
    search_fields = ["name"]

    @admin.display(description="A/B, B/C and C/D, RMS")
    def boundaries(self, limit_set: LimitSet) -> str:
        return ", ".join(shown(value, "mm_s") for value in limit_set.limits.boundaries_mm_s)


class MachineRotors(ReadOnly, RowInline):
    model = Rotor
    fields = readonly_fields = ["rotor", "serial_number", "service_rpm", "grade"]
    hide_title = True

    def get_queryset(self, request: HttpRequest) -> QuerySet[Rotor]:
        return Rotor.objects.select_related("machine", "grade")

    def rotor(self, rotor: Rotor) -> str:
        return link(rotor)


class MachineSetups(ReadOnly, RowInline):
    model = Setup
    fields = readonly_fields = ["setup", "detection", "tach_reference", "in_use"]
    hide_title = True

    def setup(self, setup: Setup) -> str:
        return link(setup)


class MachineForms(OfAMachine):
    """The jobs app adds each machine's state and history to this, and registers it."""

    search_fields = ["tag", "description", "site__name", "type__name", "external_id", "location"]
    autocomplete_fields = ["site", "type"]
    change_form_outer_before_template = "assets/machine_actions.html"

    def get_inlines(self, request: HttpRequest, obj: Any) -> list[Any]:
        return [MachineRotors, MachineSetups] if obj else []


class PlaneForm(forms.ModelForm):
    holes = NumberList(
        label="Holes",
        required=False,
        help_text="A count of equally spaced holes or blades from 0°, such as 12; or their angles: 0 45 100 200.",
    )
    blocked_deg = NumberList(
        label="Blocked holes", required=False, help_text="The angles of holes that cannot be used."
    )
    stock_g = NumberList(label="Stock", required=False, help_text="The masses at hand, one to a hole: 5 10 20.")

    def clean_holes(self) -> Any:
        holes = self.cleaned_data["holes"]
        return int(holes[0]) if holes and len(holes) == 1 and holes[0].is_integer() else holes


class Planes(BlockInline):
    model, form = Plane, PlaneForm
    min_num = 1
    fieldsets = [
        (None, {"fields": [("name", "radius_mm"), ("holes", "fixing")]}),
        folded("Weights at hand, and limits", ("stock_g", "blocked_deg"), ("max_mass_g", "max_piece_g")),
        folded("Where it is", ("position_mm", "viewed_from")),
        folded(
            "Drilling", ("drill_diameter_mm", "drill_max_depth_mm"), ("drill_density_g_cm3", "drill_point_angle_deg")
        ),
        folded("Balance ring", ("ring_step_g", "ring_most_g")),
    ]


class RotorForm(forms.ModelForm):
    resonances_rpm = NumberList(
        label="Resonances (rpm)",
        required=False,
        help_text="Known critical speeds, such as 900 2400. Coefficients are never carried across one.",
    )


@admin.register(Rotor)
class RotorAdmin(OfAMachine):
    form = RotorForm
    list_display = ["__str__", "serial_number", "mass", "service_rpm", "grade"]
    list_filter = ["grade", ("machine", admin.EmptyFieldListFilter)]
    search_fields = ["name", "serial_number", "machine__tag", "customer__name"]
    ordering = ["machine__tag", "name"]
    autocomplete_fields = ["machine", "customer"]
    inlines = [Planes]
    fieldsets = [
        (None, {"fields": [("machine", "name"), ("serial_number", "rotation")]}),
        ("A verdict needs these, and each plane's radius", {"fields": [("mass_kg", "service_rpm", "grade")]}),
        folded(
            "Shape, overhang and resonances",
            ("length_mm", "diameter_mm"),
            ("bearing_span_mm", "cm_position_mm"),
            "resonances_rpm",
        ),
        folded("Shop work, and other tolerances", "customer", "key_convention", "tolerance_rule"),
    ]
    change_form_outer_before_template = "assets/rotor_actions.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Rotor]:
        return Rotor.objects.select_related("machine", "grade", "customer").order_by(*self.ordering)

    @admin.display(ordering="mass_kg")
    def mass(self, rotor: Rotor) -> str:
        return shown(rotor.mass_kg, "kg")


class Points(BlockInline):
    model = Point
    min_num = 1
    fieldsets = [
        (None, {"fields": [("name", "position"), ("direction", "angle_deg")]}),
        folded("Another unit, weighting or a limit", ("unit", "detection"), ("importance", "limit")),
    ]


@admin.register(Setup)
class SetupAdmin(OfAMachine):
    list_display = ["__str__", "unit", "detection", "phase", "weight_angles", "in_use"]
    list_filter = ["in_use", "unit"]
    search_fields = ["name", "machine__tag"]
    autocomplete_fields = ["machine"]
    inlines = [Points]
    change_form_outer_before_template = "assets/setup_mounting.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[Setup]:
        return Setup.objects.select_related("machine")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        return convention_fields().get(db_field.name) or super().formfield_for_dbfield(db_field, request, **kwargs)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        setup = context["original"]
        angles = dict(setup.points.exclude(angle_deg=None).values_list("name", "angle_deg")) if setup else {}
        tach = setup.tach_angle_deg if setup else None
        context["mountings"] = {
            "If the shaft turns clockwise": mounting_picture(tach, angles, clockwise=True),
            "If it turns anticlockwise": mounting_picture(tach, angles, clockwise=False),
        }
        return super().render_change_form(request, context, *args, **kwargs)
