"""Load on the real stack: `python -m benchmarks.load`. All data is simulated, and all servers are its own."""
