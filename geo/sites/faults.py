"""Collect what is wrong with each row, and report it all at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed, log

#: What is wrong, by position in the sites table.
Faults = defaultdict[int, list[str]]

_MOST_SHOWN = 500


def shown(text: str) -> str:
    """Quote a user's text for a message, on one line and at a readable length."""
    line = " ".join("".join(char if char.isprintable() else " " for char in text[:200]).split())
    return f'"{line[:80]}…"' if len(line) > 80 else f'"{line}"'


def describe(sites: pd.DataFrame, index: int) -> str:
    """Name a site by where it stands in its file, and by its name if it has one."""
    source, name = sites["source"].iloc[index], sites["name"].iloc[index]
    return f"{source} ({shown(name)[1:-1]})" if name else str(source)


def without_faulty(
    sites: pd.DataFrame, faults: Mapping[int, Sequence[str]], remedy: str, *, skip_invalid: bool
) -> pd.DataFrame:
    """Raise for all faulty rows, or drop them and record each in `attrs["skipped"]`."""
    lines = [f"{describe(sites, row)}: {'; '.join(faults[row])}." for row in sorted(faults)]
    rows = counted(len(lines), "row")
    if lines and (not skip_invalid or len(lines) == len(sites)):
        skipping = ", or go on without them with --skip-invalid" if len(lines) < len(sites) else ""
        report = listed(lines, _MOST_SHOWN, "\n")
        raise InputError(f"{rows} cannot be used:\n{report}\n{remedy}{skipping}.")
    if lines:
        log.warning(f"Left out {rows}:\n" + listed(lines, 10, "\n"))
    kept = sites.drop(index=list(faults)).reset_index(drop=True)
    kept.attrs["skipped"] = (*sites.attrs.get("skipped", ()), *lines)
    return kept
