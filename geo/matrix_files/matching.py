"""Find each site among the ids of a matrix, and explain where that fails."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from ..sites.columns import COLUMNS
from ..sites.joining import Numbered
from .captions import loosely
from .request import Found, file_of

_SHOWN = 8


class Match(NamedTuple):
    """What the matrix calls each site, or None, and how that was found, as a clause."""

    labels: list[str | None]
    how: str


def hub_test(sites: pd.DataFrame, hubs: list[str]) -> Callable[[str], bool]:
    """Return a test of whether an id of a matrix could stand for one of these hubs."""
    chosen = sites[sites["id"].isin(hubs)]
    known = {loosely(text) for text in (*chosen["id"], *chosen["name"]) if text}
    return lambda label: loosely(label) in known


def match_sites(sites: pd.DataFrame, found: Found) -> Match:
    """Look the sites up by id, else by id as a spreadsheet may have changed it, else by name.

    Raises:
        InputError: A site is not in the matrix, or has only a row number that may mean another.
    """
    labels = list(dict.fromkeys(label for t in found.tables for ids in t.axes for label in ids))
    numbered = [Numbered(*each) for each in sites.attrs.get("numbered", ())]
    invented = _invented(sites, numbered)
    tried = []
    for match in _matches(sites, labels, invented):
        if None not in match.labels and len(set(match.labels)) == len(sites):
            if any(invented) and match.how.startswith("id"):
                _check_row_numbers(sites, numbered, labels, found.source)
            return match
        tried.append(match)
    if any(invented):
        raise _no_ids(sites, numbered, labels, found.source)
    raise _mismatch(
        sites, min(tried, key=lambda each: each.labels.count(None)), labels, found.source
    )


def _invented(sites: pd.DataFrame, numbered: list[Numbered]) -> list[bool]:
    """Mark the ids that we made up. A program may have put its own in their place since."""
    invented = pd.Series(False, sites.index)
    for table in numbered:
        ours = {f"{table.prefix}{number + 1}" for number in range(table.rows)}
        invented |= sites["source"].str.startswith(f"{table.source}, ") & sites["id"].isin(ours)
    return invented.tolist()


def _matches(sites: pd.DataFrame, labels: list[str], invented: list[bool]) -> Iterator[Match]:
    ids, names, exact = sites["id"].tolist(), sites["name"].tolist(), set(labels)

    def looked_up(keys: list[str]) -> list[str | None]:
        loose: dict[str, str | None] = {}
        for label in labels:
            loose[loosely(label)] = None if loosely(label) in loose else label
        return [key if key in exact else loose.get(loosely(key)) for key in keys]

    if any(invented):
        rows = zip(ids, names, invented, strict=True)
        yield Match(looked_up([name if made_up else site for site, name, made_up in rows]), "name")
    yield Match([site if site in exact else None for site in ids], "id")
    yield Match(looked_up(ids), "id, apart from case and a closing .0")
    yield Match(looked_up([name or site for site, name in zip(ids, names, strict=True)]), "name")


def _check_row_numbers(
    sites: pd.DataFrame, numbered: list[Numbered], labels: list[str], source: str
) -> None:
    """Row numbers are believed only if the matrix has no number that the table could not have."""
    own = set(sites["id"])
    for table in numbered:
        endings = (each.removeprefix(table.prefix) for each in labels if each not in own)
        if not table.prefix and any(
            text.isdecimal() and not 1 <= int(text) <= table.rows for text in map(loosely, endings)
        ):
            raise _no_ids(sites, numbered, labels, source)
    log.warning(
        f"{numbered[0].source}: has no ids, so its sites are looked up in {source} by their order, "
        "from 1. That is right only if the matrix was made from these rows in this order."
    )


def _no_ids(
    sites: pd.DataFrame, numbered: list[Numbered], labels: list[str], source: str
) -> InputError:
    return InputError(
        f"{numbered[0].source}: the sites have no ids, so they cannot be found in {source}. It has "
        f"{counted(len(labels), 'id')}: {listed(labels, _SHOWN)}. The table's rows are only "
        f"numbered 1 to {numbered[0].rows:,}.\n"
        + (
            _better_column(sites, labels)
            or "Add a column id with the matrix's ids, or name the "
            "one that holds them with --column id=HEADER."
        ),
        file=file_of(numbered[0].source),
        key="id",
    )


def _better_column(sites: pd.DataFrame, labels: list[str]) -> str | None:
    known = set(map(loosely, labels))
    for header in sites.columns.difference(list(COLUMNS), sort=False):
        cells = sites[header]
        if cells.is_unique and all(loosely(str(cell)) in known for cell in cells):
            return f'The column "{header}" holds the matrix\'s ids: use --column "id={header}".'
    return None


def _mismatch(sites: pd.DataFrame, match: Match, labels: list[str], source: str) -> InputError:
    absent = [label is None for label in match.labels]
    if not any(absent):
        absent = pd.Series(match.labels).duplicated().tolist()
    used = set(match.labels)
    spare = [label for label in labels if label not in used]
    others = (
        f"Its ids that no site has: {listed(spare, _SHOWN)}."
        if spare
        else f"It has only {listed(labels, _SHOWN)}."
    )
    unpadded = {label.lstrip("0") for label in spare}
    if any(site.lstrip("0") in unpadded for site in sites["id"][absent]):
        remedy = "Ids are compared as text, so 007 is not 7. Write them alike in both files."
    elif all(absent):
        remedy = (
            "The matrix needs the sites' ids in its first row and column. For a list of pairs, "
            "name its ends with --column from=HEADER --column to=HEADER."
        )
    else:
        remedy = "Add these to the matrix, or remove them from the sites."
    remedy = _better_column(sites, labels) or remedy
    return absent_error(sites[absent], source, f"{others}\n{remedy}")


def absent_error(absent: pd.DataFrame, source: str, more: str) -> InputError:
    """Name the sites that a matrix lacks, each with its row."""
    named = [f"{site} ({row})" for site, row in zip(absent["id"], absent["source"], strict=True)]
    return InputError(
        f"{source}: no row or no column for {counted(len(absent), 'site')}: "
        f"{listed(named, _SHOWN, '; ')}.\n{more}",
        file=file_of(source),
        key="id",
    )
