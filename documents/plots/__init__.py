"""Plots as SVG, drawn on the server: the same picture serves a page and a PDF, and needs no script."""
