"""The long table of some measured pairs, with the further columns that were asked for."""

from collections.abc import Collection
from numbers import Integral
from typing import Any, get_args

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed, progress
from ...config.scenario import ExtraColumn
from ..network.arrays import Bools, Floats
from .points import PointRouter
from .selection import MeasuredPairs, Selection
from .settings import SETTINGS


def check_request(selection: Selection, extra_columns: Collection[str]) -> None:
    """Refuse limits and columns that mean nothing."""
    nearest = selection.nearest
    if nearest is not None and not (isinstance(nearest, Integral) and nearest > 0):
        message = f"nearest cannot be {nearest!r}. Give a whole number above 0."
        raise InputError(message, key="nearest")
    for name, limit in zip(selection._fields[1:], selection[1:], strict=True):
        if limit is not None and not limit > 0:
            raise InputError(f"{name} cannot be {limit}. Give a number above 0.", key=name)
    if not set(extra_columns) <= set(choices := get_args(ExtraColumn)):
        message = f"extra_columns cannot be {extra_columns!r}. List some of {listed(choices)}."
        raise InputError(message, key="extra_columns")


def pair_table(
    router: PointRouter, ids: "pd.Index[str]", pairs: MeasuredPairs, extra: Collection[str]
) -> pd.DataFrame:
    """Return the table that `Router.pair_distances` describes."""
    columns: dict[str, Any] = {"from_id": ids[pairs.start], "to_id": ids[pairs.end]}
    columns |= {"km": pairs.km, "minutes": pairs.minutes}
    roads = router.network.roads
    kinds = {"toll": roads.toll, "ferry": roads.is_ferry}
    columns |= _km_on(router, pairs, {f"{one}_km": kinds[one] for one in kinds if one in extra})
    if "snap" in extra:
        snap_km = np.rint(router.snapping.distance_m) / 1000
        columns |= {"from_snap_km": snap_km[pairs.start], "to_snap_km": snap_km[pairs.end]}
    return pd.DataFrame(columns)


def _km_on(router: PointRouter, pairs: MeasuredPairs, edges: dict[str, Bools]) -> dict[str, Floats]:
    """Return the km that each pair drives on each set of edges. NaN is no route."""
    km = dict(zip(edges, np.tile(0 * pairs.km, (len(edges), 1)), strict=True))
    if not any(marked.any() for marked in edges.values()):
        return km
    moving, length_m = np.flatnonzero(pairs.km > 0), router.network.roads.length_m
    with progress("Tracing the routes", len(moving)) as advance:
        for first in range(0, len(moving), SETTINGS.paths_at_once):
            some = moving[first : first + SETTINGS.paths_at_once]
            driven = router.routes(pairs.start[some], pairs.end[some]).stretches
            metres = (driven.end - driven.begin) * length_m[driven.link >> 1]
            for name, marked in edges.items():
                total_m = np.bincount(driven.pair, metres * marked[driven.link >> 1], len(some))
                km[name][some] = np.rint(total_m) / 1000
            advance(len(some))
    return km
