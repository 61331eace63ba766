"""Solving a job: from its sheet to its result."""
