"""Write a scenario as TOML, which the standard library cannot."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def scenario_text(keys: Mapping[str, Any], folder: Path) -> str:
    """Return the file's text. Paths inside `folder`, where it will lie, are made relative."""
    return "".join(f"{key} = {_written(value, folder)}\n" for key, value in keys.items())


def _written(value: Any, folder: Path) -> str:
    if isinstance(value, Path):
        value = (value.relative_to(folder) if folder in value.parents else value).as_posix()
    if isinstance(value, list):
        return f"[{', '.join(_written(part, folder) for part in value)}]"
    if isinstance(value, dict):
        pairs = (f"{key} = {_written(part, folder)}" for key, part in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, float):
        return re.sub(r"\.0$", "", repr(value))
    # JSON's strings, integers and truth values are TOML's too, but for this one character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
