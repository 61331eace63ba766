"""The mathematics of rotor balancing. It knows no database, file or clock.

The names below are the package's public surface; the modules behind them may change.
"""

from balancing.faults import InputError
from balancing.job.solving import solve
from balancing.sheet.reading import read_sheet
from balancing.version import __version__

__all__ = ["InputError", "__version__", "read_sheet", "solve"]
