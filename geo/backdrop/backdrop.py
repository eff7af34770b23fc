"""Read a backdrop, through a cache."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.errors import GEOSException

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import log
from ..network.sources.formats import find_format
from .choosing import Feature, View, choose
from .objects import PLACE_KINDS, Objects
from .world import world_outlines

#: Raise this with any change to what is chosen, or to how it is stored.
_FORMAT = 1
_MOST_CACHED = 50
_COLUMNS = ["kind", "name", "rank", "geometry"]


class Backdrop(NamedTuple):
    """Tables in WGS 84. Each is empty where the map lacks its kind of thing.

    Attributes:
        water: Polygons whose `kind` is `sea` or `lake`, or `ocean` for the sea of Natural Earth.
        waterlines: Lines whose `kind` is `coast` or `river`.
        land: Polygons: the countries or provinces that the map holds whole.
        borders: Lines with their `admin_level`, from 2 for a country's.
        places: Points with a `name`, a `kind` such as `town`, and a `rank` from 1, the greatest.
    """

    water: gpd.GeoDataFrame
    waterlines: gpd.GeoDataFrame
    land: gpd.GeoDataFrame
    borders: gpd.GeoDataFrame
    places: gpd.GeoDataFrame


def load_backdrop(
    maps: Sequence[Path],
    bounds: tuple[float, float, float, float],
    *,
    cache_dir: Path | None = None,
) -> Backdrop:
    """Return what to draw behind a view of west, south, east and north.

    Files other than OpenStreetMap's add nothing. Nor does one that cannot be read: a backdrop is
    not worth losing a study for. In a view of a country, Natural Earth fills what the files lack.
    """
    try:
        table = _cached(maps, bounds, cache_dir) if cache_dir else _read(maps, bounds)
    except (ValueError, RuntimeError, LookupError, OSError, GEOSException) as error:
        log.info(f"The maps show no water, borders or places: {error}")
        table = _table([])
    own_land = shapely.from_wkb(table.loc[table["kind"] == "land", "geometry"].to_numpy(object))
    if lacking := world_outlines(View(*bounds), set(table["kind"]), own_land):
        table = pd.concat([table, _table(lacking)]) if len(table) else _table(lacking)

    def of_kinds(kinds: Sequence[str], *columns: str) -> gpd.GeoDataFrame:
        rows = table[table["kind"].isin(kinds)].reset_index(drop=True)
        shapes = shapely.from_wkb(rows["geometry"].to_numpy(object))
        fields = rows.assign(admin_level=rows["rank"])[list(columns)]
        return gpd.GeoDataFrame(fields, geometry=shapes, crs="EPSG:4326")

    return Backdrop(
        water=of_kinds(["sea", "ocean", "lake"], "kind"),
        waterlines=of_kinds(["coast", "river"], "kind"),
        land=of_kinds(["land"], "kind"),
        borders=of_kinds(["border"], "admin_level"),
        places=of_kinds(PLACE_KINDS, "name", "kind", "rank"),
    )


def _read(maps: Sequence[Path], bounds: tuple[float, float, float, float]) -> pd.DataFrame:
    view = View(*bounds)
    objects = Objects(view.detail)
    for path in maps:
        if (file_format := find_format(path)) not in ("graph", "lines"):
            objects.read(path, file_format)
    return _table(choose(objects, view) if objects.boxes else [])


def _table(features: list[Feature]) -> pd.DataFrame:
    table = pd.DataFrame(features, columns=_COLUMNS).astype({"rank": np.int64})
    return table.assign(geometry=shapely.to_wkb(table["geometry"].to_numpy(object)))


def _cached(
    maps: Sequence[Path], bounds: tuple[float, float, float, float], cache_dir: Path
) -> pd.DataFrame:
    files = [(str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns) for path in maps]
    key = hashlib.sha256(repr((_FORMAT, files, bounds)).encode()).hexdigest()
    path = cache_dir / "backdrops" / f"{key[:32]}.parquet"
    with suppress(OSError, ValueError):
        return pd.read_parquet(path, columns=_COLUMNS, page_checksum_verification=True)
    table = _read(maps, bounds)
    with suppress(InputError, OSError):  # The next run then reads the map again.
        with whole_file(path) as scratch:
            table.to_parquet(scratch, write_page_checksum=True)
        newest_first = sorted(path.parent.glob("*.parquet"), key=lambda old: -old.stat().st_mtime)
        for old in newest_first[_MOST_CACHED:]:
            old.unlink()
    return table
