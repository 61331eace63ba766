"""Organizations, roles, tokens, and the scoping that every other app builds on."""
