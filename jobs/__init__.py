"""Jobs, their runs and corrections, and the coefficients that they leave for the next."""
