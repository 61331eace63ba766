"""Lets PostgreSQL find a word anywhere in a column without reading every row."""

from typing import Any

from django.db import models

# Without the extension, or the right to add it, searches give the same and take longer.
_CREATE = """DO $$ BEGIN
    CREATE EXTENSION IF NOT EXISTS pg_trgm;
    CREATE INDEX {name} ON {table} USING gin ({columns});
EXCEPTION WHEN insufficient_privilege OR undefined_file OR undefined_object OR feature_not_supported THEN
    RAISE WARNING 'There is no index {name}, since pg_trgm is not at hand.';
END $$"""


class TextIndex(models.Index):
    """Serves `icontains` on each of its fields. SQLite has no such index, and gets none."""

    def create_sql(self, model: Any, schema_editor: Any, using: str = "", **kwargs: Any) -> Any:
        if schema_editor.connection.vendor != "postgresql":
            return ""
        quote = schema_editor.quote_name
        columns = (quote(model._meta.get_field(name).column) for name in self.fields)
        return _CREATE.format(
            name=quote(self.name),
            table=quote(model._meta.db_table),
            columns=", ".join(f"upper({each}::text) gin_trgm_ops" for each in columns),
        )

    def remove_sql(self, model: Any, schema_editor: Any, **kwargs: Any) -> Any:
        return f"DROP INDEX IF EXISTS {schema_editor.quote_name(self.name)}"
