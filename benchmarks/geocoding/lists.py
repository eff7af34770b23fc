"""Real lists of addresses, as their publishers typed them, against the publishers' positions."""

from importlib import resources
from pathlib import Path

import pandas as pd
from pyproj import Geod

from benchmarks import DATA
from depotwise.geo import MapGeocoder, geocode

RADII_KM = (0.1, 0.5, 2)
HEADER = (
    "| list | rows | 100 m | 500 m | 2 km | unplaced | within `accuracy_km` | median radius, km "
    "| median error, km |\n|---|" + "--:|" * 8
)


def map_of(name: str) -> Path:
    """A list's name begins with that of its map."""
    if name == "us-towns":
        return DATA / "us" / "roads.osm.pbf"
    maps = [
        *(DATA / "roads").glob("*.osm*"),
        Path(str(resources.files("depotwise.data") / "helsinki.osm.pbf")),
    ]
    fitting = [path for path in maps if name.startswith(path.name.partition(".")[0])]
    return max(fitting, key=lambda path: len(path.name.partition(".")[0]))


def located(table: pd.DataFrame, geocoder: MapGeocoder) -> pd.DataFrame:
    """Geocode the column `address`, and measure `error_km` to `true_lat` and `true_lon`."""
    found = geocode(pd.DataFrame({"address": table["address"].tolist()}), geocoder)
    positions = (found["lon"], found["lat"], table["true_lon"], table["true_lat"])
    found["error_km"] = Geod(ellps="WGS84").inv(*(each.to_numpy() for each in positions))[2] / 1000
    return found


def summary(name: str, found: pd.DataFrame) -> str:
    """Return a row of the table. Shares within a distance are of all rows, placed or not."""
    placed = found[found["lat"].notna()]
    accuracy_km = placed.get("accuracy_km", placed["error_km"] * float("nan"))  # an older release
    shares = [(found["error_km"] <= km).mean() for km in RADII_KM] + [found["lat"].isna().mean()]
    cells = [name, str(len(found)), *(f"{share:.0%}" for share in shares)]
    cells.append(f"{(placed['error_km'] <= accuracy_km).mean():.1%}")
    cells += [f"{accuracy_km.median():.3f}", f"{placed['error_km'].median():.3f}"]
    return f"| {' | '.join(cells)} |"
