"""The product's settings, with one more route, and no limit on the rate."""

from balsvc.settings import *  # noqa: F403

ROOT_URLCONF = "benchmarks.load.urls"
REQUESTS_PER_MINUTE = 1e9
