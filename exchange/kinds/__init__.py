"""What can be imported and exported."""

from exchange.kinds import register, routine, runs, sheets

KINDS = {"register": register.KIND, "runs": runs.KIND, "readings": routine.KIND, "sheets": sheets.KIND}
