"""Readings from a plant's own monitors. Nothing here ever writes to one."""
