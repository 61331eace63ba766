"""The API's base classes, and its routes for people and tokens."""
