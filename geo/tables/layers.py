"""Read a point layer (GeoPackage, GeoJSON, Shapefile) in any coordinate system."""

import json
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import geopandas
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from . import limits
from .archives import choose_named, open_archive
from .formats import find_format
from .frames import frame_table
from .table import FeatureKey, Table

_SHAPEFILE_PARTS = {".shp", ".shx", ".dbf", ".prj", ".cpg"}
_GEOJSON_SAMPLE = 1_000_000  # characters


def read_zipped_layer(
    path: Path, layer: str | None, encoding: str | None, crs: str | None
) -> Table:
    """Read a Shapefile from any folder of a zip file."""
    with unzipped_shapefile(path, layer) as shapefile:
        return read_layer(shapefile, None, encoding, crs, shown=path)


@contextmanager
def unzipped_shapefile(path: Path, layer: str | None) -> Iterator[Path]:
    """Unpack the chosen Shapefile, or the only one, for the time of the block."""
    with tempfile.TemporaryDirectory() as folder:
        with open_archive(path) as archive:
            members = {Path(name): name for name in archive.namelist() if "__MACOSX" not in name}
            shapes = {part.stem: part for part in members if part.suffix.lower() == ".shp"}
            if not shapes:
                raise InputError(
                    f"{path.name}: holds no Shapefile.\n"
                    "Unpack it, or save the table as XLSX or CSV.",
                    file=path.name,
                )
            chosen = shapes[choose_layer(list(shapes), list(shapes), layer, path)]
            for part, name in members.items():
                suffix = part.suffix.lower()
                if suffix in _SHAPEFILE_PARTS and part.with_suffix("") == chosen.with_suffix(""):
                    Path(folder, "layer" + suffix).write_bytes(archive.read(name))
        yield Path(folder, "layer.shp")


def read_layer(
    path: Path, layer: str | None, encoding: str | None, crs: str | None, shown: Path | None = None
) -> Table:
    """Read the chosen layer, or the only one with points."""
    shown = shown or path
    is_json, address = find_format(path) == "geojson", address_of(path)
    try:
        with warnings.catch_warnings(record=True) as remarks:
            warnings.simplefilter("always")
            kinds = {str(name): str(kind) for name, kind in pyogrio.list_layers(address)}
            points = [name for name, kind in kinds.items() if "Point" in kind]
            name = choose_layer(list(kinds), points or list(kinds), layer, shown)
            key = _geojson_key(path) if is_json else _key_column(address, name)
            frame = geopandas.read_file(
                address,
                layer=name,
                fid_as_index=True,
                max_features=limits.ROWS + 1,
                encoding=encoding if path.suffix.lower() == ".shp" else None,
            )
    except InputError:
        raise
    except (DataSourceError, DataLayerError, LookupError, ValueError) as error:
        raise InputError(
            f"{shown.name}: cannot be read as a layer ({error}).\n"
            "Export it again as a GeoPackage, or name its encoding with --encoding.",
            file=shown.name,
        ) from error
    for remark in remarks:
        log.debug(f"{shown.name}: {remark.message}")
    limits.require_within(len(frame), limits.ROWS, "features", shown.name)
    if is_json and (lost := _feature_count(path) - len(frame)) > 0:
        raise InputError(
            f"{shown.name}: {counted(lost, 'feature')} cannot be read.\n"
            'Each needs "type": "Feature", spelled just so. Or export the layer again.',
            file=shown.name,
        )
    table = frame_table(frame, shown.name, crs=crs, row_noun="feature")
    if not key or key in table.header:
        return table
    return replace(table, key=FeatureKey(key, [str(number) for number in frame.index]))


def address_of(path: Path) -> str:
    """Name the driver, so that GDAL does not follow a file that only points to other sources."""
    return f"GeoJSON:{path.resolve()}" if find_format(path) == "geojson" else str(path.resolve())


def _key_column(address: str, layer: str) -> str:
    """Name a GeoPackage's primary key. A Shapefile has none."""
    return str(pyogrio.read_info(address, layer=layer)["fid_column"] or "")


def _geojson_key(path: Path) -> str:
    """Return `id` if the first feature has a number as its own. Otherwise GDAL makes them up."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        start = file.read(_GEOJSON_SAMPLE)
    if not (features := re.search(r'"features"\s*:\s*\[\s*(?=\{)', start)):
        return ""
    try:
        feature, _ = json.JSONDecoder().raw_decode(start, features.end())
    except (ValueError, RecursionError):
        return ""
    return "id" if isinstance(feature.get("id"), int) else ""


def _feature_count(path: Path) -> int:
    """Count a collection's features, of which GDAL drops the malformed without a word."""

    def count(members: dict[str, object]) -> int:  # in place of each object, so that none is kept
        features = members.get("features")
        return len(features) if isinstance(features, list) else 0

    try:
        return int(json.loads(path.read_bytes(), object_hook=count))
    except (ValueError, RecursionError):
        return 0


def choose_layer(names: list[str], likely: list[str], wanted: str | None, path: Path) -> str:
    """Return the wanted layer, or the only likely one."""
    if wanted is not None and len(names) > 1:
        return choose_named(names, wanted, path, "layer")
    if len(likely) != 1:
        raise InputError(
            f"{path.name}: has {len(likely)} layers.\nChoose one with --sheet: {listed(likely)}.",
            file=path.name,
            key="sheet",
        )
    return likely[0]
