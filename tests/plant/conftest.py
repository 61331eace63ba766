import pytest

from tests.plant.stack import Stack
from tests.processes import free_port


@pytest.fixture(scope="package")
def stack(tmp_path_factory):
    with Stack(
        tmp_path_factory.mktemp("stack"),
        BALSVC_URL=f"https://localhost:{free_port()}",
        BALSVC_SWEEP_SECONDS="1",
        BALSVC_LEASE_SECONDS="3",
    ) as running:
        yield running
