"""Calls to other systems: stored with what caused them, signed, and sent until they are taken."""
