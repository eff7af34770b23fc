"""Which routes use a ferry, and whether the map says that those ferries carry vehicles."""

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log
from ..network.arrays import Bools, Ints
from .audit import most_affected, most_affected_by_pairs
from .points import PointRouter
from .selection import MeasuredPairs
from .settings import SETTINGS


def crossings(router: PointRouter, starts: Ints, ends: Ints) -> pd.DataFrame:
    """Return a row for each pair and ferry: `pair`, `ferry`, `km` and `admits_vehicles`."""
    roads = router.network.roads
    pair, edge, km = np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)
    if len(starts) and roads.is_ferry.any():
        stretches = router.routes(starts, ends).stretches
        afloat = stretches.take(
            roads.is_ferry[stretches.link >> 1] & (stretches.end > stretches.begin)
        )
        pair, edge = afloat.pair, afloat.link >> 1
        km = (afloat.end - afloat.begin) * roads.length_m[edge] / 1000
    admits = ~roads.untagged_ferry[edge]
    table = pd.DataFrame({"pair": pair, "ferry": roads.way_id[edge], "km": km, "admits": admits})
    by_crossing = table.groupby(["pair", "ferry"], sort=False, as_index=False)
    return by_crossing.agg(km=("km", "sum"), admits_vehicles=("admits", "all")).round({"km": 3})


def audit_ferries(
    router: PointRouter, names: list[str], tables: list[tuple[Ints, Ints, Bools]]
) -> None:
    """Say which pairs use a ferry. Each table is as `most_affected` takes it."""
    pairs, most = most_affected(tables, len(names))
    if not pairs:
        return
    starts, ends = np.concatenate([_sample(*table) for table in tables], axis=1)
    _warn(router, starts, ends, pairs, [names[site] for site in most])


def audit_ferry_pairs(router: PointRouter, names: list[str], pairs: MeasuredPairs) -> None:
    """Say which of some pairs use a ferry."""
    if len(afloat := np.flatnonzero(pairs.by_ferry)):
        sample = afloat[:: 1 + len(afloat) // SETTINGS.ferry_routes]
        most = [names[site] for site in most_affected_by_pairs(pairs, pairs.by_ferry)]
        _warn(router, pairs.start[sample], pairs.end[sample], len(afloat), most)


def _warn(router: PointRouter, starts: Ints, ends: Ints, pairs: int, most: list[str]) -> None:
    """Warn that so many `pairs` use a ferry, of which `starts` and `ends` are a sample."""
    ferries = crossings(router, starts, ends).drop_duplicates("ferry")
    doubtful = [f"way {way}" for way in ferries["ferry"][~ferries["admits_vehicles"]]]
    used = ("at least " if len(starts) < pairs else "") + counted(len(ferries), "ferry", "ferries")
    tags = (
        f"{len(doubtful)} with no tag that admits vehicles ({listed(doubtful)})"
        if doubtful
        else "all tagged for vehicles"
    )
    log.warning(
        f"A ferry is part of the route for {counted(pairs, 'pair')} of sites, above all to and "
        f"from {listed(most)}. They use {used}, {tags}. Waiting and "
        "fares are not counted. Check the sailings, or forbid them with --avoid ferries."
    )


def _sample(rows: Ints, columns: Ints, by_ferry: Bools) -> Ints:
    """Return the starts and ends of the pairs that use a ferry, or of a sample of them."""
    counts = np.count_nonzero(by_ferry, axis=1)
    total, most = int(counts.sum()), SETTINGS.ferry_routes
    chosen = (
        np.arange(total) if total <= most else np.random.default_rng(0).integers(total, size=most)
    )
    row = np.searchsorted(np.cumsum(counts), chosen, "right")
    nth = chosen - (np.cumsum(counts) - counts)[row]
    column = [np.flatnonzero(by_ferry[one])[place] for one, place in zip(row, nth, strict=True)]
    return np.array([rows[row], columns[np.array(column, np.int64)]])
