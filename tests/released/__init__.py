"""What each release stored and offered. A release's folder is never changed; every later version is held to it."""
