"""A database's columns, indexes and constraints, without the names that Django makes up for them."""

from django.db import connection

_OF_A_RULE = ("columns", "primary_key", "unique", "foreign_key", "check", "index")


def schema():
    looking = connection.introspection
    with connection.cursor() as cursor:
        return {
            table: {
                "columns": {
                    each.name: [str(each.type_code), each.display_size, each.precision, each.scale, each.null_ok]
                    for each in looking.get_table_description(cursor, table)
                },
                "rules": sorted(
                    repr([each[name] for name in _OF_A_RULE])
                    for each in looking.get_constraints(cursor, table).values()
                ),
            }
            for table in looking.table_names(cursor)
        }
