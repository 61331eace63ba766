"""Single sign-on and the second factor, in the field app."""

import pytest

from tests.cast import PASSWORD
from tests.logins.conftest import provider  # noqa: F401
from tests.logins.ways import code_of, enrol, signed_in

pytestmark = pytest.mark.long


def test_a_tablet_signs_in_at_the_provider(provider, tablet, manager):  # noqa: F811
    provider.add("u1", preferred_username="fitter", groups=["crew"])
    # Its own page loads a style sheet from the internet.
    tablet.context.route("https://**", lambda route: route.abort())
    tablet.tap("Use single sign-on")
    tablet.page.fill("[name=sub]", "u1")
    tablet.tap("Authorize")
    tablet.tap("Go on as fitter")
    tablet.sees("Scan a label")
    assert [each["field_only"] for each in manager.all("tokens/?role=technician")] == [True]
    tablet.problems[:] = [each for each in tablet.problems if not each.startswith("request to https://")]


def test_a_tablet_asks_for_the_code_of_someone_who_has_a_second_factor(tablet, technician):
    secret, _ = enrol(signed_in(technician))
    tablet.type("username", technician.user.username)
    tablet.type("password", PASSWORD)
    tablet.tap("Sign in")
    tablet.sees("Enter the code")
    tablet.type("factor", code_of(secret, 1))
    tablet.tap("Sign in")
    tablet.sees("Scan a label")
