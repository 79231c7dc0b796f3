"""The folder of what a review remembers besides its decisions."""

import contextlib
import json
from pathlib import Path
from typing import Any

from .._core import write_text

STATE_FOLDER = ".review"


def keep_state(file: Path, content: Any) -> None:
    """It holds no decision, so a file that cannot be written is passed over."""
    with contextlib.suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        write_text(file, json.dumps(content, indent=1))
