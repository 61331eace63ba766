from uuid import UUID

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from accounts.api.base import RecordSerializer, RecordViewSet, RoleView, part_list, read_body
from accounts.roles import Role
from assets.models import Rotor
from balancing.sheet import parts
from jobs.ledger.changing import LedgerCorrection, correct_ledger
from jobs.ledger.reading import Ledger, latest
from jobs.models import LedgerRevision


class LedgerView(RoleView):
    field_actions = ("get",)

    def needed_role(self, request: Request) -> str:
        return Role.VIEWER if request.method in SAFE_METHODS else Role.ENGINEER

    @extend_schema(responses=Ledger)
    def get(self, request: Request, id: UUID) -> Response:
        """What is on the rotor."""
        return _answer(_rotor(id))

    @extend_schema(request=LedgerCorrection, responses=Ledger)
    def post(self, request: Request, id: UUID) -> Response:
        """Correct the ledger by listing all that is really on the rotor. Its open jobs are computed again."""
        rotor = _rotor(id)
        correct_ledger(rotor, read_body(request, LedgerCorrection))
        return _answer(rotor)


def _rotor(uuid: UUID) -> Rotor:
    return generics.get_object_or_404(Rotor.objects.all(), uuid=uuid)


def _answer(rotor: Rotor) -> Response:
    return Response(Ledger.of(rotor, latest(rotor)).model_dump(mode="json"))


class LedgerRevisionSerializer(RecordSerializer):
    revision = serializers.IntegerField(source="number", read_only=True)
    pieces = part_list(parts.LedgerPiece)

    class Meta:
        model = LedgerRevision
        fields = ["id", "rotor", "revision", "cause", "job", "reason", "at", "by", "weight_angles", "pieces"]


class LedgerRevisionViewSet(RecordViewSet):
    """The history of each rotor's ledger: all that was on it after each change."""

    queryset = LedgerRevision.objects.select_related("rotor", "job")
    serializer_class = LedgerRevisionSerializer
    filterset_fields = ["rotor", "job", "cause"]
