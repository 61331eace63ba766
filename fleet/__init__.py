"""Between jobs: routine readings, each machine's state and trend, alerts, and the dashboard."""
