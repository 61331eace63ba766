"""Readers of raw recordings. They need no database."""
