"""When a job's runs were measured."""

from datetime import datetime
from typing import Any

from jobs.models import Job


def run_times(job: Job, runs: list[Any]) -> list[datetime]:
    """A tablet's clock may be wrong, so no run counts as later than its arrival, or than its job's end."""
    return [min(filter(None, [run.measured_at, run.recorded_at, job.closed_at])) for run in runs]
