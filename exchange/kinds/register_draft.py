"""Changes to the register that are checked in memory, and then written in bulk."""

import json
from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max

from accounts.bulk import insert_all, update_all
from accounts.columns import misfit
from accounts.models import Tracked
from accounts.scoping import current_actor
from assets.models import BalanceGrade, Customer, LimitSet, Machine, MachineType, Plane, Point, Rotor, Setup, Site
from assets.models.base import SheetRecord
from assets.signals import saved_in_bulk

_IN_ORDER: list[Any] = [Customer, Site, MachineType, LimitSet, BalanceGrade, Machine, Rotor, Plane, Setup, Point]


def _version() -> list[Any]:
    """Each change to the register adds to its history."""
    organization = current_actor().organization_id
    return [each.history.filter(organization=organization).aggregate(last=Max("history_id")) for each in _IN_ORDER]


class RegisterDraft:
    def __init__(self) -> None:
        self.version, self.organization_id = _version(), current_actor().organization_id
        self.added: dict[type, list[Tracked]] = defaultdict(list)
        self.changed: dict[Tracked, set[str]] = defaultdict(set)
        self.machines: dict[UUID, Machine] = {}  # whose own record or parts differ
        self._sound: set[tuple[type, str]] = set()

    def put(self, record: Tracked, values: dict[str, Any], *, new: bool) -> None:
        """Raises ValidationError, by field."""
        for name, value in values.items():
            setattr(record, name, value)
        self._check(record, values, new=new)
        if new:
            record.organization_id = self.organization_id
            self.added[type(record)].append(record)
        elif record.pk:
            self.changed[record] |= values.keys()

    def _check(self, record: Any, values: dict[str, Any], *, new: bool) -> None:
        """Many machines have planes and points alike, which are checked once."""
        plain = {name: value for name, value in values.items() if not isinstance(value, Tracked)}
        gist = type(record), json.dumps(plain, sort_keys=True)
        if new and gist in self._sound:
            return
        faults: dict[str, Any] = {}
        for field in _fields(record, plain, new=new):
            value = getattr(record, field.attname)
            try:
                if not (field.blank and value in field.empty_values):
                    field.clean(value, record)
                if reason := misfit(field, value):
                    raise ValidationError(reason)
            except ValidationError as error:
                faults[field.name] = error.messages
        if isinstance(record, BalanceGrade) and not 0.001 <= record.value <= 100_000:
            faults["grade"] = "A grade's value lies between 0.001 and 100000."
        if isinstance(record, Setup) and abs(record.tach_angle_deg or 0) > 3600:
            faults["tach_angle_deg"] = "This is not an angle round the shaft."
        if faults:
            raise ValidationError(faults)
        if isinstance(record, SheetRecord):
            record.clean()
        self._sound |= {gist} if new else set()

    def commit(self) -> bool:
        """Write nothing if the register has changed since the draft was begun. The caller holds the lock."""
        if _version() != self.version:
            return False
        for model in _IN_ORDER:
            alike: dict[tuple[str, ...], list[Tracked]] = defaultdict(list)
            for record, names in self.changed.items():
                if type(record) is Setup is model and "name" in names:
                    record.save()  # stored coefficients follow its name
                elif type(record) is model:
                    alike[tuple(sorted(names))].append(record)
            for fields, records in alike.items():
                update_all(model, records, fields)
            insert_all(model, self.added[model])
        changed = [each for each in self.changed if isinstance(each, Machine)]
        saved_in_bulk.send(Machine, machines=list(self.machines.values()), changed=changed)
        return True


def _fields(record: Any, names: Iterable[str], *, new: bool) -> list[Any]:
    """Return those that are given, and for a new record those that it must have."""
    own = [field for field in record._meta.concrete_fields if field.editable and not field.is_relation]
    return [field for field in own if field.name in names or (new and not field.blank)]
