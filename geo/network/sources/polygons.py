"""Read the areas that routes avoid: polygons in any coordinate system, closed or slowed."""

import warnings
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ....config.errors import InputError
from ....config.files import file_and_sheet
from ....config.messages import counted, listed, log
from ...tables import cell_text, read_table
from ...tables.archives import choose_named
from ...tables.formats import find_format
from ...tables.layers import address_of, unzipped_shapefile
from ...tables.numbers import parse_number
from ...tables.words import fold
from ..avoided import AvoidedAreas
from ..roads import CLOSED, PER_DEGREE
from .attributes import as_points

_WKT_HEADERS = ("wkt", "geometry", "geom", "thegeom", "shape")
_FLATGEOBUF = b"fgb"
#: A straight side in a projection is a curve in degrees, so it gets a point this often.
_PROJECTED_STEP = 500


def read_areas(source: "Path | geopandas.GeoDataFrame", crs: str | None = None) -> AvoidedAreas:
    """Read a layer of polygons. `crs` is their system where they state none."""
    name = source.name if isinstance(source, Path) else "the areas"
    frame = _read_file(source) if isinstance(source, Path) else source
    factors = _factors(frame, name)
    shapes, feature = frame.geometry.to_numpy(), np.arange(len(frame))
    shapes = shapely.make_valid(shapes)
    for _ in range(2):  # A collection may hold multipolygons.
        shapes, part = shapely.get_parts(shapes, return_index=True)
        feature = feature[part]
    is_area = shapely.area(shapes) > 0
    shapes, feature = shapes[is_area], feature[is_area]
    if not len(shapes):
        raise InputError(
            f"{name}: holds no polygon.\nDraw each area as one. To close a bridge, draw one across "
            "it, or buffer its line.",
            file=name,
            key="avoid_areas",
        )
    if others := [str(one + 1) for one in np.setdiff1d(np.arange(len(frame)), feature)]:
        left_out = counted(len(others), "feature")
        log.warning(f"{name}: {left_out} not avoided, being no polygon: {listed(others)}.")
    system = frame.crs or crs
    if frame.crs and frame.crs.is_projected:
        shapes = shapely.segmentize(shapes, _PROJECTED_STEP)
    shapes = shapely.transform(shapes, lambda xy: as_points(xy, system, name) / PER_DEGREE)
    return AvoidedAreas(name, shapes, factors[feature])


def _read_file(named: Path) -> geopandas.GeoDataFrame:
    path, layer = file_and_sheet(named)
    kind = find_format(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # GDAL remarks on fields that do not matter here.
            if kind == "zipped layer":
                with unzipped_shapefile(path, layer) as shapefile:
                    return geopandas.read_file(shapefile)
            if kind == "parquet":
                return geopandas.read_parquet(path)
            if kind in ("layer", "geojson", "placemarks") or _is_flatgeobuf(path):
                return _read_layers(path, layer, every=kind == "placemarks")
            return _read_wkt(path, layer)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError) as error:
        raise InputError(
            f"{path.name}: cannot be read as polygons ({str(error)[:200]}).\n"
            "Export the areas again as a GeoPackage or GeoJSON.",
            file=path.name,
            key="avoid_areas",
        ) from error


def _is_flatgeobuf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_FLATGEOBUF)) == _FLATGEOBUF


def _read_layers(path: Path, wanted: str | None, *, every: bool) -> geopandas.GeoDataFrame:
    """Read the layer that is wanted, or the only one of polygons, or else `every` folder."""
    address = address_of(path)
    kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(address)}
    names = [name for name, kind in kinds.items() if "Polygon" in kind or "Surface" in kind]
    names = names or [name for name, kind in kinds.items() if kind != "None"]
    if wanted is not None:
        names = [choose_named(list(kinds), wanted, path, "layer")]
    elif len(names) > 1 and not every:
        raise InputError(
            f"{path.name}: has the layers {listed(names)}.\n"
            f"Name the one with the areas, as in {path.name}#{names[0]}.",
            file=path.name,
            key="avoid_areas",
        )
    frames = [geopandas.read_file(address, layer=name) for name in names]
    if not frames or not all(isinstance(frame, geopandas.GeoDataFrame) for frame in frames):
        raise ValueError("it has no geometry")
    return geopandas.GeoDataFrame(pd.concat(frames, ignore_index=True))


def _read_wkt(path: Path, sheet: str | None) -> geopandas.GeoDataFrame:
    def known(cells: Any) -> int:
        return sum(fold(cell) in _WKT_HEADERS for cell in cells)

    table = read_table(path, known, sheet=sheet)
    frame = pd.DataFrame([row.cells for row in table.rows], columns=table.header)
    header = next((name for name in table.header if known([name])), None)
    if header is None:
        raise ValueError("it is a table with no column named WKT")
    shapes = shapely.from_wkt([text or None for text in frame.pop(header)])
    return geopandas.GeoDataFrame(frame, geometry=shapes)


def _factors(frame: pd.DataFrame, name: str) -> Any:
    """Return each feature's speed factor. A Shapefile cuts the column's name to ten letters."""
    header = next((one for one in frame if fold(str(one)) in ("speedfactor", "speedfact")), None)
    factors = np.full(len(frame), CLOSED)
    cells = () if header is None else frame[header].astype(object).where(frame[header].notna(), "")
    for row, cell in enumerate(cells):
        text = cell_text(cell).strip()
        try:
            factors[row] = parse_number(text.replace(",", "."), ".") if text else CLOSED
        except ValueError:
            factors[row] = np.nan
        if not 0 <= factors[row] <= 1:
            raise InputError(
                f"{name}, feature {row + 1}: {header} cannot be {text[:40]!r}.\nWrite a number up "
                "to 1, such as 0.5 for half the speed, or leave it empty to close the area.",
                file=name,
                row=row + 1,
                key="avoid_areas",
            )
    return factors
