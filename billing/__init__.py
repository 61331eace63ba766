"""From a closed job to a paid invoice. Only managers see any of it."""
