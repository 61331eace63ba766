"""The product's version, which every stored correction names."""

__version__ = "0.2.0"
