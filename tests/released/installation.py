"""An installation as a release left it: nothing of today's has touched its database yet."""

import sqlite3
from contextlib import ExitStack, closing, contextmanager

import psycopg
import pytest

from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.released.releases import FOLDER, known, unpack
from tests.servers import Postgres

DATABASES = ["sqlite", pytest.param("postgresql", marks=pytest.mark.plant)]

_LOAD_WITHOUT_UPGRADING = "from balsvc.backups.restoring import restore; import pathlib; restore(pathlib.Path({!r}))"
_TABLES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table' AND name != 'sqlite_sequence'",
    "postgresql": "SELECT tablename AS name FROM pg_tables WHERE schemaname = 'public'",
}


class Installation(ExitStack):
    def __init__(self, release, database, folder):
        super().__init__()
        self.release, self.database, self.folder, self.url = release, database, folder, ""
        unpack(release, folder / "data")
        if database == "postgresql":
            self._move_to_postgresql()

    def _move_to_postgresql(self):
        """A restore starts a new epoch, which an installation that had always been there would not have."""
        (feed,) = self.sql("SELECT epoch FROM acquisition_feed")
        self.url = self.enter_context(Postgres("fsync=off")).url
        script = _LOAD_WITHOUT_UPGRADING.format(str(FOLDER / self.release / "backup.zip"))
        balsvc("shell", "-v0", "-c", script, environment=self.environment)
        self.sql(f"UPDATE acquisition_feed SET epoch = '{feed['epoch']}'")

    @property
    def environment(self):
        return clean_environment(self.folder / "data", DATABASE_URL=self.url)

    def sql(self, statement):
        """Return the rows, each as a dictionary."""
        connection = psycopg.connect(self.url) if self.url else sqlite3.connect(self.folder / "data/balsvc.sqlite3")
        with closing(connection):
            cursor = connection.execute(statement)
            names = [column[0] for column in cursor.description or []]
            rows = [dict(zip(names, row, strict=True)) for row in cursor] if names else []
            connection.commit()
        return rows

    def tables(self):
        return {each["name"]: self.sql(f"SELECT * FROM {each['name']}") for each in self.sql(_TABLES[self.database])}

    @contextmanager
    def serving(self, port=None):
        port = port or free_port()
        with Process(["balsvc", "serve", "--port", port], self.folder / "log", env=self.environment):
            yield Http(port, known(self.release)["token"]).wait_until_up()
