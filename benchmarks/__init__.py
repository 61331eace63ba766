"""Measurements of speed, memory and starts. docs/benchmarks.md says how to run them, and gives their figures."""
