"""Collect what is wrong with each row, and report it all at once."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from .left_out import tally, vital_sites

#: What is wrong, by position in the sites table.
Faults = defaultdict[int, list[str]]


class Fault(str):
    """What is wrong with a row, where more is known than the words.

    Attributes:
        key: The column at fault.
        hides: What the row may be, though its cells cannot be read so: "a facility".
    """

    key: str | None = None
    hides: str | None = None

    @classmethod
    def of(cls, text: str, key: str | None, hides: str | None = None) -> "Fault":
        fault = cls(text)
        fault.key, fault.hides = key, hides
        return fault


class RowsError(InputError):
    """Some rows cannot be used.

    Attributes:
        sites: All the rows, faulty or not.
        faults: What is wrong, by position in `sites`.
        remedy: What to do about it.
    """

    sites: pd.DataFrame
    faults: Mapping[int, Sequence[str]]
    remedy: str


_MOST_SHOWN = 500
_SOURCE = re.compile(r"(?P<file>.+?)(?:, (?:sheet|layer) .*)?, \w+ (?P<row>\d+)")


def shown(text: str) -> str:
    """Quote a user's text for a message, on one line and at a readable length."""
    line = " ".join("".join(char if char.isprintable() else " " for char in text[:200]).split())
    return f'"{line[:80]}…"' if len(line) > 80 else f'"{line}"'


def describe(sites: pd.DataFrame, index: int) -> str:
    """Name a site by where it stands in its file, and by its name if it has one."""
    source, name = sites["source"].iloc[index], sites["name"].iloc[index]
    return f"{source} ({shown(name)[1:-1]})" if name else str(source)


def place_of(sites: pd.DataFrame, index: int) -> tuple[str | None, int | None]:
    """Return the file and row of a site, as an `InputError` takes them."""
    found = _SOURCE.fullmatch(str(sites["source"].iloc[index]))
    if not found:
        return None, None
    return sites.attrs.get("paths", {}).get(found["file"], found["file"]), int(found["row"])


def without_faulty(
    sites: pd.DataFrame, faults: Mapping[int, Sequence[str]], remedy: str, *, skip_invalid: bool
) -> pd.DataFrame:
    """Raise for all faulty rows, or leave them out. No site leaves a study in any other way.

    A facility, one of today's DCs or a `must` site is never left out, as the plan or its saving
    would then answer another question.

    Args:
        faults: What is wrong, by position in `sites`. Each is a clause without a full stop.
        remedy: What to do about it: a sentence without its full stop.

    Returns:
        The other rows, numbered afresh. `attrs["skipped"]` gains a sentence for each row that was
        left out, and `attrs["left_out"]` what `left_out_share` needs.
    """
    rows = sorted(faults)
    hidden = ((row, getattr(fault, "hides", None)) for row in rows for fault in faults[row])
    vital = {row: f"perhaps {what}" for row, what in hidden if what} | vital_sites(sites, rows)
    lines = {
        row: f"{describe(sites, row)}: {'; '.join(faults[row])}."
        + (f" It is {vital[row]}." if row in vital else "")
        for row in rows
    }
    if vital and skip_invalid:
        never = "--skip-invalid never leaves out a facility, a current DC or a `must` site"
        raise _refusal(
            sites, faults, {row: lines[row] for row in sorted(vital)}, f"{remedy}. {never}"
        )
    if rows and (not skip_invalid or len(rows) == len(sites)):
        if len(rows) < len(sites) and not vital:
            remedy += ", or go on without them with --skip-invalid"
        raise _refusal(sites, faults, lines, remedy)
    if rows:
        report = listed(list(lines.values()), 10, "\n")
        log.warning(f"Left out {counted(len(rows), 'row')}:\n{report}")
    kept = (sites.drop(index=sites.index[rows]) if rows else sites).reset_index(drop=True)
    kept.attrs["skipped"] = (*sites.attrs.get("skipped", ()), *lines.values())
    if rows:
        kept.attrs["left_out"] = (*sites.attrs.get("left_out", ()), *tally(sites.iloc[rows]))
    return kept


def _refusal(
    sites: pd.DataFrame, faults: Mapping[int, Sequence[str]], lines: dict[int, str], remedy: str
) -> InputError:
    first = min(lines)
    file, row = place_of(sites, first)
    report = listed(list(lines.values()), _MOST_SHOWN, "\n")
    message = f"{counted(len(lines), 'row')} cannot be used:\n{report}\n{remedy}."
    error = RowsError(message, file=file, row=row, key=getattr(faults[first][0], "key", None))
    error.sites, error.faults, error.remedy = sites, faults, remedy
    return error
