"""Rank sites by how much the doubt about their positions matters."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..tables.projections import Floats

#: Up to this, an `accuracy_km` is the size of the premises, and no doubt about where they are.
CERTAIN_KM = 0.25


def accuracy_km(sites: pd.DataFrame) -> Floats:
    """Return each site's `accuracy_km`, with 0 where none is stated."""
    return np.asarray(np.nan_to_num(sites["accuracy_km"].to_numpy(float)))


def is_uncertain(sites: pd.DataFrame) -> NDArray[np.bool_]:
    """Mark the sites with any doubt, but for houses on the map: a typed position is no surer."""
    least_km = np.where(sites["match"] == "address", CERTAIN_KM, 0)
    return accuracy_km(sites) > least_km


def site_weights(sites: pd.DataFrame) -> Floats:
    """Weigh each retailer by its demand, or by its trips where the table gives no demand.

    A facility or a candidate weighs as much as all retailers together, since any of them may be
    served from there.
    """
    is_retailer = (sites["role"] == "retailer").to_numpy()
    weights = np.ones(len(sites))
    for column in ("trips", "demand"):
        stated = sites[column].to_numpy(float)
        known = stated[is_retailer & ~np.isnan(stated)]
        if known.any():
            weights = np.where(np.isnan(stated), np.median(known), stated)
    return np.where(is_retailer, weights, max(weights[is_retailer].sum(), 1))


def distance_text(km: float, units: str = "km", km_per_unit: float = 1) -> str:
    """Write a distance in the user's unit, to three figures or two decimals."""
    value = round(km / km_per_unit, 2)
    return f"{value:,.0f} {units}" if value >= 100 else f"{value:.3g} {units}"
