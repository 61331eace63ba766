"""The product's version, which every stored correction names."""

__version__ = "0.1.0"
