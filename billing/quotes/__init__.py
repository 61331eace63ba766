"""Quotes: from machines and the rate card, to the jobs that an accepted one opens, and to their invoice."""
