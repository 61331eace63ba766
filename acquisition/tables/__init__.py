"""The one reader for tables, as people save them. It needs no database."""
