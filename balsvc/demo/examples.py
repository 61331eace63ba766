"""The example sheets that the demo uses."""

import json
from pathlib import Path
from typing import Any

# A wheel carries them beside this file; a checkout has them under examples/.
_FOLDERS = (Path(__file__).parent, Path(__file__).parents[2] / "examples")


def example(name: str) -> dict[str, Any]:
    file = next(path for folder in _FOLDERS if (path := folder / f"{name}.json").exists())
    sheet: dict[str, Any] = json.loads(file.read_text(encoding="utf-8"))
    return sheet
