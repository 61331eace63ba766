"""A backup is a ZIP file: `manifest.json`, each table as lines of JSON under `tables/`, and the stored files.

It names no kind of database, so it also moves an installation from one to another. Tables are read and written as
their migrations had them, so any later version can restore it.
"""
