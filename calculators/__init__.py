"""The calculators' pages and routes. It has no models."""
