"""Check the rows of one or more files against each other, and make one table of them."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from ...config.messages import log
from ..tables.words import KM, Unit
from .cells import SiteParser
from .columns import COLUMNS, REFERENCES
from .corrections import Corrections, correct
from .faults import Fault, Faults, shown, without_faulty
from .header_units import Column, common_units
from .meanings import referring, surely_referring
from .order_lines import refuse_order_lines
from .references import Renamed, adopt, resolve_references
from .strays import find_strays
from .understanding import count_roles, explain


class Numbered(NamedTuple):
    """A table whose ids we made up. `attrs["numbered"]` has one for each."""

    source: str
    prefix: str
    rows: int


def join_sites(
    parsers: Sequence[SiteParser],
    *,
    skip_invalid: bool,
    compare_positions: bool = True,
    distance_unit: Unit | None = None,
    units: Sequence[Column] = (),
    is_whole: bool = True,
    corrections: Corrections | None = None,
) -> pd.DataFrame:
    """Raise for the faulty rows of all files at once, or leave them out.

    The rows keep their order. `skip_invalid` keeps the first of several with one id.

    Args:
        units: The scenario's own, from `scenario_units`.
        is_whole: False where orders may add sites, so that it is too soon to count them.
    """
    sites, faults = gather(
        parsers,
        compare_positions=compare_positions,
        distance_unit=distance_unit,
        units=units,
        corrections=corrections,
    )
    if any(getattr(fault, "key", None) == "id" for found in faults.values() for fault in found):
        for parser in parsers:
            refuse_order_lines(parser)
    sites = without_faulty(sites, faults, remedy(sites, faults), skip_invalid=skip_invalid)
    if is_whole:
        count_roles(sites, sum(parser.depots for parser in parsers))
    return sites


def gather(
    parsers: Sequence[SiteParser],
    *,
    compare_positions: bool = True,
    distance_unit: Unit | None = None,
    units: Sequence[Column] = (),
    corrections: Corrections | None = None,
) -> tuple[pd.DataFrame, Faults]:
    """Return every row, faulty or not, and what is wrong with each.

    `distance_unit` is that of a limit whose header states none. Without it the limit stays as it
    is written, and `attrs["limit_in_km"]` is not set.
    """
    sites = pd.concat([parser.sites for parser in parsers], ignore_index=True)
    others = [name for name in sites.columns if name not in COLUMNS]
    if len(parsers) > 1 and others:
        sites[others] = sites[others].fillna("")
    sites["region"] = _regions(sites["region"].tolist())
    starts = accumulate((len(parser.sites) for parser in parsers), initial=0)
    parts = {parser: slice(*ends) for parser, ends in zip(parsers, pairwise(starts), strict=True)}
    renamed = _set_ids_apart(sites, parts)
    for parser, rows in parts.items():
        adopted: dict[int, str | None] = {}
        for name, index in parser.others.items():
            if (field := referring(name)) and field not in parser.layout.chosen:
                sure = surely_referring(name, parser.table.header)
                adopted[index] = adopt(sites, rows, name, field, renamed) if sure else None
        explain(parser, adopted, (distance_unit or KM).name)
    resolve_references(sites, renamed)
    _convert_units(sites, parts, distance_unit, units)
    faults: Faults = defaultdict(list)
    for parser, rows in parts.items():
        faults.update({rows.start + row: list(found) for row, found in parser.faults.items()})
    _find_repeats(sites, faults)
    moved = correct(sites, corrections or {}, faults)
    if compare_positions:
        find_strays(sites, moved | np.concatenate([parser.remote for parser in parsers]), faults)
    return sites, faults


def _set_ids_apart(sites: pd.DataFrame, parts: dict[SiteParser, slice]) -> Renamed:
    """Put a table's label before ids that are row numbers, or that count up on each sheet."""
    renamed: dict[str, dict[str, str]] = {field: {} for field in REFERENCES}
    numbered = []
    for parser, rows in parts.items():
        ids, prefix = sites["id"].iloc[rows], ""
        clash = parser.may_rename and ids.isin(sites["id"].iloc[: rows.start]).any()
        if rows.start and (parser.numbered or clash):
            prefix = parser.label + "-"
            if not parser.numbered:
                log.warning(
                    f"{parser.table.source}: has ids that an earlier table also has, so its own "
                    f"are written like {prefix}{ids.iloc[0]}."
                )
                for site, role in zip(ids, parser.sites["role"], strict=True):
                    if role == "facility":
                        renamed["current_facility"][site] = prefix + site
                        renamed["current_server"].setdefault(site, prefix + site)
                    elif role == "candidate":
                        renamed["current_server"][site] = prefix + site
            sites.loc[ids.index, "id"] = (prefix + ids).where(ids != "", "")
        if parser.numbered:
            numbered.append(Numbered(parser.table.source, prefix, len(ids)))
    if numbered:
        sites.attrs["numbered"] = tuple(numbered)
    return renamed


def _convert_units(
    sites: pd.DataFrame, parts: dict[SiteParser, slice], unit: Unit | None, own: Sequence[Column]
) -> None:
    factors = common_units([*own, *(column for parser in parts for column in parser.amounts)])
    for parser, rows in parts.items():
        for column in parser.amounts:
            factor = factors.get(column, 1)
            if column.field == "max_round_trip" and (unit or column.stated.measure):
                sites.attrs["limit_in_km"] = True
                factor = 1 if column.stated.measure or unit is None else unit.size
            if factor != 1:
                sites.loc[sites.index[rows], column.field] *= factor


def _find_repeats(sites: pd.DataFrame, faults: Faults) -> None:
    first: dict[str, int] = {}
    repeated = sites["id"][sites["id"].duplicated(keep=False)]
    for row, site in zip(repeated.index.tolist(), repeated.tolist(), strict=True):
        if site and first.setdefault(site, row) != row:
            reason = f"the id {shown(site)} is also that of {sites['source'][first[site]]}"
            faults[row].append(Fault.of(reason, "id"))


def remedy(sites: pd.DataFrame, faults: Faults) -> str:
    """When most rows are faulty, the likelier fault is in the choice of columns."""
    if 2 * len(faults) > len(sites) > 2:
        return "If a column means something else, turn it off, as in --column dc=. Or correct them"
    return "Correct them"


def _regions(cells: list[str]) -> list[str]:
    """`north` and `North ` are one region, spelled as it first was."""
    spellings: dict[str, str] = {}
    regions = {}
    for cell in dict.fromkeys(cells):
        names = filter(None, (" ".join(name.split()) for name in cell.split(";")))
        known = (spellings.setdefault(normalize("NFC", name.casefold()), name) for name in names)
        regions[cell] = ";".join(dict.fromkeys(known))
    return [regions[cell] for cell in cells]
