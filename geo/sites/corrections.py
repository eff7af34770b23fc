"""Positions that replace those of some sites, so that their own table can stay as it is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .columns import POSITIONS
from .faults import Faults

#: Latitude and longitude, by id.
Corrections = Mapping[str, tuple[float, float]]


def correct(
    sites: pd.DataFrame, corrections: Corrections, faults: Faults | None = None
) -> NDArray[np.bool_]:
    """Move the sites in place, drop the faults of their old positions, and mark those moved."""
    moved = sites["id"].isin(list(corrections)).to_numpy()
    if moved.any():
        sites.loc[moved, ["lat", "lon"]] = [corrections[site] for site in sites["id"][moved]]
        sites.loc[moved, ["match", "matched"]] = ["given", ""]
        sites.loc[moved, "accuracy_km"] = np.nan
    for row in [row for row in faults or () if moved[row]]:
        assert faults is not None
        if left := [one for one in faults.pop(row) if getattr(one, "key", None) not in POSITIONS]:
            faults[row] = left
    return moved
