"""Take the pairs that a study reads out of a matrix, in the order of its sites."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from ..tables.projections import Floats
from .halves import half_of, mirror
from .matching import absent_error, match_sites
from .request import Found, file_of


class Fitted(NamedTuple):
    """A matrix by site number. NaN means no route.

    Attributes:
        hubs: The numbers of the sites whose rows and columns are kept, or of all sites.
        outward: From each hub to each site.
        inward: From each site to each hub. If all are kept, it is the same array.
        how: Clauses that say how it was read.
        labels: What the matrix calls each site.
    """

    hubs: NDArray[np.intp]
    outward: Floats
    inward: Floats
    how: tuple[str, ...]
    labels: Sequence[str | None] = ()


def fit(
    found: Found, sites: pd.DataFrame, hubs: Sequence[str] | None, *, symmetric: bool, strict: bool
) -> Fitted:
    """Match a matrix to the sites, and keep all pairs or only those with one of `hubs`.

    Args:
        symmetric: A missing direction equals the other.
        strict: Half a matrix is refused. Otherwise it draws a warning.
    """
    match = match_sites(sites, found)
    labels = pd.Index(match.labels)
    rows = (
        np.arange(len(sites)) if hubs is None else pd.Index(sites["id"]).get_indexer(pd.Index(hubs))
    )
    _require_hubs(found, sites, labels, rows)
    outward = _taken(found.outward, labels[rows], labels, copy=symmetric)
    inward = outward if hubs is None else _taken(found.inward, labels, labels[rows], copy=symmetric)
    how = (*found.how, f"sites found by {match.how}")
    if np.isnan(outward).all() and np.isnan(inward).all() and len(sites) > 1:
        _require_both_ways(found, sites, labels, rows)
    if symmetric:
        filled = mirror(outward, inward)
        outward[np.arange(len(rows)), rows] = inward[rows, np.arange(len(rows))] = 0
        how += (f"{counted(filled, 'missing direction')} taken from the other",)
    else:
        _check_halves(found.source, half_of(outward, inward), strict=strict)
        _require_both_ways(found, sites, labels, rows)
    if (found.unlisted or symmetric) and (lacking := _count_lacking(outward, inward, rows)):
        log.warning(
            f"{found.source}: gives no distance for {counted(lacking, 'pair')} of these sites, "
            "taken to have no route."
        )
    return Fitted(rows, outward, inward, how, match.labels)


def with_all_pairs(fitted: Fitted, table: pd.DataFrame, *, symmetric: bool) -> Fitted:
    """Take the pairs of all sites from the table that `fitted` came from."""
    labels = pd.Index(list(fitted.labels))
    values = _taken(table, labels, labels, copy=symmetric)
    if symmetric:
        mirror(values, values)
    return fitted._replace(hubs=np.arange(len(labels)), outward=values, inward=values)


def _taken(table: pd.DataFrame, rows: pd.Index, columns: pd.Index, *, copy: bool) -> Floats:
    """Return some cells by id, with NaN for an id that the table lacks."""
    if table.index.equals(rows) and table.columns.equals(columns):
        return table.to_numpy(float, copy=copy)
    if table.empty:
        return np.full((len(rows), len(columns)), np.nan)
    down, across = table.index.get_indexer(rows), table.columns.get_indexer(columns)
    values = table.to_numpy(float)[np.ix_(down, across)]
    values[down < 0] = values[:, across < 0] = np.nan
    return values


def _count_lacking(outward: Floats, inward: Floats, hubs: NDArray[np.intp]) -> int:
    lacking = np.isnan(outward).sum()
    if inward is not outward:
        lacking += np.isnan(inward).sum() - np.isnan(inward[hubs]).sum()
    return int(lacking)


def _require_hubs(
    found: Found, sites: pd.DataFrame, labels: pd.Index, hubs: NDArray[np.intp]
) -> None:
    """Refuse a table that runs from a few sites to all, where the study needs more than those."""
    as_row, as_column = labels.isin(found.outward.index), labels.isin(found.inward.columns)
    if found.outward is found.inward:
        kept = as_row if as_row.sum() < as_column.sum() else as_column
        if 2 * kept.sum() > len(kept) or not kept.any():  # no table of hubs, but one with gaps
            return
    else:
        kept = as_row | as_column
    if kept[hubs].all() or not kept.any() or (len(kept) <= 2 and found.outward is found.inward):
        return
    held, absent = (sites["id"].iloc[rows].tolist() for rows in (kept, hubs[~kept[hubs]]))
    raise InputError(
        f"{found.source}: holds only the pairs with one of {counted(len(held), 'site')} "
        f"({listed(held, 5)}). The study also needs those of {listed(absent, 5)}.\n"
        "Such a matrix serves --dc-sites candidates without van routes, where it has every "
        "facility and candidate. For other rules, measure the missing pairs.",
        file=file_of(found.source),
        key="dc_sites",
    )


def _check_halves(source: str, half: str | None, *, strict: bool) -> None:
    if half is None:
        return
    meaning = "no route" if half == "empty" else "a free trip"
    fault = (
        f"{source}: only half is filled in. The other direction is {half}, which would mean "
        f"{meaning}.\nIf both directions are the same, say so with --symmetric. Otherwise fill "
        "in the other half."
    )
    if strict:
        raise InputError(fault, file=file_of(source), key="symmetric")
    log.warning(fault)


def _require_both_ways(
    found: Found, sites: pd.DataFrame, labels: pd.Index, hubs: NDArray[np.intp]
) -> None:
    present = labels.isin(found.outward.columns) & labels.isin(found.inward.index)
    present[hubs] &= labels[hubs].isin(found.outward.index) & labels[hubs].isin(
        found.inward.columns
    )
    if not present.all():
        raise absent_error(
            sites[~present],
            found.source,
            f"Its origins are {listed(list(found.inward.index), 5)}, and its destinations "
            f"{listed(list(found.outward.columns), 5)}.\nAdd the missing direction, or use "
            "--symmetric if both are the same.",
        )
