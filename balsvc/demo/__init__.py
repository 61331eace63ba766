"""The demo: a simulated plant, and one real job sent through the running service."""

import argparse
import os

DEFAULT_FOLDER = "demo-data"


def use_demo_folder(arguments: list[str]) -> None:
    """Point the settings, before they load, away from any real installation."""
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--folder", default=DEFAULT_FOLDER)
    os.environ["BALSVC_DATA_DIR"] = parser.parse_known_args(arguments)[0].folder
    for name in ("DATABASE_URL", "REDIS_URL", "BALSVC_URL", "EMAIL_URL"):
        os.environ.pop(name, None)
