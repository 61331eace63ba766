"""What a tablet holds: of each machine, job and round, one bundle."""
