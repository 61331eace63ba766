"""The job sheet: its parts, its checks and its reader."""
