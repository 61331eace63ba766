import pytest

from tests.plant.stack import Stack


@pytest.fixture(scope="package")
def stack(tmp_path_factory):
    with Stack(tmp_path_factory.mktemp("stack"), BALSVC_SWEEP_SECONDS="1", BALSVC_LEASE_SECONDS="3") as running:
        yield running
