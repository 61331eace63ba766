"""Work that is owed by a stored row, and done outside the request. Every package's tasks go this way."""
