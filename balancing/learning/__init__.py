"""What is known about coefficients, and how one job's knowledge reaches the next."""
