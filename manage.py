#!/usr/bin/env python3
"""The `balsvc` command, for use from a checkout."""

from balsvc.cli import main

if __name__ == "__main__":
    main()
