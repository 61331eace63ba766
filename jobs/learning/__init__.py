"""Stores what each job showed about its machine, and recalls it for the next."""
