"""The ways in: the first login, links by mail, single sign-on, and the second factor."""
