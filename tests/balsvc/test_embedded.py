"""The embedded server, as a real process."""

from functools import partial
from http.client import HTTPConnection

import pytest

from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.protocol import Direct


@pytest.fixture(scope="module")
def server(new_data_folder):
    folder, port = new_data_folder(), free_port()
    environment = clean_environment(folder)
    made = balsvc("token", "desk", "--organization", "Works", "--role", "manager", environment=environment)
    with Process(["balsvc", "serve", "--port", port], folder / "log", env=environment):
        yield Http(port, made.stdout.split()[-1]).wait_until_up()


class TestOnWaitress(Direct):
    @pytest.fixture
    def connect(self, server):
        return partial(HTTPConnection, "127.0.0.1", server.port, timeout=60)

    @pytest.fixture
    def token(self, server):
        return server.token
