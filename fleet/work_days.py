"""The days of a job."""

from datetime import date

from jobs.models import Job
from jobs.run_times import run_times


def days_of(job: Job) -> list[date]:
    """Return the days on which someone worked at the machine. What a monitor or a round read was no visit."""
    runs = [each for each in job.ordered_runs() if not each.void]
    if job.from_reading:
        runs = [each for each in runs[1:] if each.as_part.weights][job.restarts :]
    planned = getattr(job, "planned", None)
    times = [*run_times(job, runs), *filter(None, [planned and planned.fitted_at])]
    zone = job.site.zone if job.site else job.zone
    return sorted({each.astimezone(zone).date() for each in times or [job.finished_at or job.opened_at]})
