"""Settings, root URLs, the Celery app and the command line: wiring only."""

import gc

# With Python's default of 700, a sixth of a page's time goes to looking for garbage. Older objects are looked at
# sooner in turn, or their garbage would pile up.
gc.set_threshold(10_000, 3, 3)
