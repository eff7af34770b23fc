"""Add up volumes, along the roads and among neighbours, and choose the sizes that show them."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import shapely

from ....geo.backdrop.objects import Shapes
from ....optimize.model.arrays import Floats
from .atlas import Atlas

#: Symbols reach their full size at this quantile, so that one giant does not shrink all others.
_FULL_SIZE = 0.99


@dataclass(frozen=True)
class Sizing:
    """Symbols whose area grows with a `field`, up to the value `most`. Sizes run from 0 to 1."""

    field: str
    most: float

    def __call__(self, values: "pd.Series[float]") -> Floats:
        return np.sqrt(
            np.clip(np.asarray(values.astype(float).fillna(0), np.float64) / self.most, 0, 1)
        )


def volume_field(sites: pd.DataFrame) -> Literal["demand", "trips"]:
    """What makes a retailer large: its demand if any has one, or else its trips."""
    return "demand" if (sites["demand"] > 0).any() else "trips"


def sizing(table: pd.DataFrame, field: str) -> Sizing | None:
    """Size symbols by a field, unless its values are all alike."""
    values = table[field].dropna().astype(float)
    if values.nunique() < 2:
        return None
    return Sizing(field, float(values[values > 0].quantile(_FULL_SIZE)))


def grouped(retailers: pd.DataFrame, atlas: Atlas) -> pd.DataFrame:
    """Add up the retailers that share a cell and a server, under the `id` of the most central.

    Args:
        retailers: With `id`, `served_by` and `volume`. Those without a position are left out.
    """
    table = retailers.join(atlas.places.assign(cell=atlas.cells), on="id", how="inner")
    groups = table.groupby(["cell", "served_by"], sort=False, dropna=False)
    off_centre = (table[["x", "y"]] - groups[["x", "y"]].transform("mean")).abs().sum(axis=1)
    table = table.assign(
        retailers=groups["id"].transform("size"),
        volume=groups["volume"].transform("sum"),
        off_centre=off_centre,
    )
    central = table.sort_values("off_centre", kind="stable").drop_duplicates(["cell", "served_by"])
    return central.sort_index()[["id", "served_by", "retailers", "volume"]].reset_index(drop=True)


def flows(lines: Shapes, servers: "pd.Series[str]", volumes: Floats) -> pd.DataFrame:
    """Draw each stretch of road once for each server, with the volume that it carries there.

    Returns `served_by`, `volume` and a `geometry` of several lines, the least volume first.
    """
    points, line = shapely.get_coordinates(lines, return_index=True)
    within = line[1:] == line[:-1]
    line = line[1:][within]
    numbers, names = pd.factorize(servers)
    ends = ["x0", "y0", "x1", "y1"]
    steps = pd.DataFrame(np.hstack([points[:-1][within], points[1:][within]]), columns=ends)
    steps = steps.assign(server=numbers[line], volume=volumes[line])
    steps = steps.groupby(["server", *ends], as_index=False, sort=False)[["volume"]].sum()
    steps = steps.round({"volume": 6}).sort_values(["volume", "server"], kind="stable")
    starts = ~steps.duplicated(["volume", "server"]).to_numpy()
    shapes: Shapes = np.array([], object)
    if len(steps):
        pieces = np.asarray(shapely.linestrings(steps[ends].to_numpy().reshape(-1, 2, 2)))
        together = shapely.multilinestrings(pieces, indices=np.cumsum(starts) - 1)
        shapes = np.asarray(shapely.line_merge(together, directed=True))
    return pd.DataFrame(
        {
            "served_by": np.asarray(names, object)[steps["server"].to_numpy()[starts]],
            "volume": steps["volume"].to_numpy()[starts],
            "geometry": shapes,
        }
    )
