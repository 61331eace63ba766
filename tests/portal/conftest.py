from tests.billing.conftest import card  # noqa: F401
