from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import EditableViewSet, RecordSerializer, RoleView
from accounts.roles import Role
from assets.models.addresses import ADDRESS_FIELDS
from billing.models import MaterialPrice, RateCard, Seller
from billing.models.rates import TAX_FIELDS


class SellerSerializer(RecordSerializer):
    class Meta:
        model = Seller
        fields = [
            "tax_id",
            "payment_details",
            "terms_days",
            "number_prefix",
            *ADDRESS_FIELDS,
            "iban",
            "contact",
            "phone",
            "email",
            "id",
        ]


class SellerView(RoleView):
    """What invoices say about the organization."""

    role = Role.MANAGER

    @extend_schema(responses=SellerSerializer)
    def get(self, request: Request) -> Response:
        return Response(SellerSerializer(Seller.current()).data)

    @extend_schema(request=SellerSerializer, responses=SellerSerializer)
    def patch(self, request: Request) -> Response:
        serializer = SellerSerializer(Seller.current(), request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        serializer.save()
        return Response(serializer.data)


class RateCardSerializer(RecordSerializer):
    class Meta:
        model = RateCard
        fields = [
            "id",
            "customer",
            "valid_from",
            "valid_to",
            "currency",
            "call_out",
            "labour_per_hour",
            "travel_per_hour",
            "travel_per_kilometre",
            "per_job",
            "per_plane",
            "minimum_charge",
            *TAX_FIELDS,
        ]


class RateCardViewSet(EditableViewSet):
    """Prices before tax: a default card, and customers' own."""

    queryset = RateCard.objects.select_related("customer")
    serializer_class = RateCardSerializer
    filterset_fields = ["customer"]


class MaterialPriceSerializer(RecordSerializer):
    class Meta:
        model = MaterialPrice
        fields = ["id", "rate_card", "name", "unit", "price"]


class MaterialPriceViewSet(EditableViewSet):
    """A rate card's materials."""

    queryset = MaterialPrice.objects.select_related("rate_card")
    serializer_class = MaterialPriceSerializer
    filterset_fields = ["rate_card"]
