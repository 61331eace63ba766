"""What can be imported and exported."""

from acquisition.kinds import register, runs, sheets

KINDS = {"register": register.KIND, "runs": runs.KIND, "sheets": sheets.KIND}
