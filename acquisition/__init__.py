"""How data comes in: instruments, recordings, tables, sync and the field app."""
