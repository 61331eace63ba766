"""Moves models from one app to another, in a migration that touches none of their tables.

Released migrations call this, so it must go on doing what it does.
"""

from typing import Any

from django.db import migrations
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


def move_models(*names: str, source: str, target: str) -> Operation:
    """The models keep their tables, and their content types' rows. No foreign key may point to them.

    They leave one app and join the other in one step. With a step in each app, a backup that was taken between the two
    would hold their tables twice, or not at all.
    """

    def relabel(old: str, new: str) -> Any:
        def run(apps: Any, schema_editor: Any) -> None:
            types = apps.get_model("contenttypes", "ContentType").objects
            taken = list(types.filter(app_label=new).values_list("model", flat=True))
            types.filter(app_label=old, model__in=names).exclude(model__in=taken).update(app_label=new)

        return run

    return migrations.SeparateDatabaseAndState(
        state_operations=[_MoveModel(name, source) for name in names],
        database_operations=[migrations.RunPython(relabel(source, target), relabel(target, source))],
    )


class _MoveModel(Operation):
    def __init__(self, name: str, source: str) -> None:
        self.name, self.source = name, source

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        model = state.models[self.source, self.name].clone()
        model.app_label = app_label
        model.options.setdefault("db_table", f"{self.source}_{self.name}")
        state.remove_model(self.source, self.name)
        state.add_model(model)
