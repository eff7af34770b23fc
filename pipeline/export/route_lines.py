"""The route of each pair of a matrix, as a styled layer of a GeoPackage."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...config.files import whole_file
from ...config.messages import ATTRIBUTION, progress
from ...config.scenario import KM_PER_MILE
from ...geo.routing import Router
from .gis import qml
from .gis.antimeridian import cut_at_antimeridian
from .gis.geopackage import write_geopackage
from .gis.layer import Layer, Style

#: From the quickest routes to the slowest.
_COLOURS = ("#f2b134", "#e8742c", "#c8385a", "#7b2382", "#24135f")
_HEADINGS = {
    "from_id": "From",
    "to_id": "To",
    "km": "Distance (km)",
    "miles": "Distance (miles)",
    "minutes": "Driving time (minutes)",
}


def write_route_lines(path: Path, router: Router, pairs: pd.DataFrame, units: str) -> None:
    """Write the layer `routes`, with the columns of `pairs`. A pair with no route has no line."""
    with progress("Drawing the routes"):
        ends = zip(pairs["from_id"].tolist(), pairs["to_id"].tolist(), strict=True)
        lines = np.array(router.paths(list(ends)), object)
    if units == "miles":
        lengths = [str(name) for name in pairs if str(name).endswith("km")]
        pairs = pairs.assign(
            **{name[:-2] + units: (pairs[name] / KM_PER_MILE).round(3) for name in lengths}
        )
    west, _, east, _ = shapely.bounds(lines).T
    if straddles := bool((east - west > 180).any()):
        lines = shapely.transform(lines, lambda xy: np.column_stack([xy[:, 0] % 360, xy[:, 1]]))
    table, shape = gpd.GeoDataFrame(pairs, geometry=lines, crs="EPSG:4326"), "LineString"
    if straddles:
        table, shape = cut_at_antimeridian(table, shape)
    credit = f"Road data {ATTRIBUTION}" if router.network.roads.from_openstreetmap else ""
    layer = Layer("routes", "Routes", table, shape, _style(pairs), f"Routes. {credit}".strip())
    with progress("Writing the routes"), whole_file(path) as scratch:
        write_geopackage({layer.name: layer}, scratch)
        for ending in ("-wal", "-shm"):  # SQLite would apply an old one to the new file.
            path.with_name(path.name + ending).unlink(missing_ok=True)


def _style(pairs: pd.DataFrame) -> Style:
    """Colour the routes by their minutes, in classes of about equal size with round bounds."""
    minutes = pairs["minutes"].dropna().to_numpy()
    shares = np.arange(1, len(_COLOURS)) / len(_COLOURS)
    quantiles = np.quantile(minutes, shares) if len(minutes) else ()
    bounds = sorted({float(f"{one:.2g}") for one in quantiles if one < minutes.max()})
    rules = []
    for low, high, colour in zip([None, *bounds], [*bounds, None], _COLOURS, strict=False):
        tests = [
            f'"minutes" {sign} {at}' for sign, at in ((">", low), ("<=", high)) if at is not None
        ]
        if high is None:
            words = "Route" if low is None else f"Over {low:g} minutes"
        else:
            words = f"Up to {high:g} minutes" if low is None else f"{low:g} to {high:g} minutes"
        rules.append(qml.StyleRule(words, " AND ".join(tests), [qml.line(colour, 0.5)]))
    headings = {name: words for name, words in _HEADINGS.items() if name in pairs}
    return [qml.renderer(rules), qml.aliases(headings)]
