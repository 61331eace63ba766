"""The one reader for tables, as people save them, and the one writer."""
