"""Work with no network: sync, and the tablet's app."""
