"""Tablet sync: what was done offline goes up, and what changed comes down."""
