"""Copy layers into files for depotwise, as they stand in QGIS: edited, selected and filtered."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from .form import is_blank

WGS84 = "EPSG:4326"
#: What the geocoder adds to a table.
FOUND = ("lat", "lon", "match", "matched", "accuracy_km")
#: The scratch file for its answer.
LOCATED = "located.csv"
#: A point this many degrees from where it was found, about 10 cm, has been dragged.
DRAGGED = 1e-6

#: depotwise's rule for text that a spreadsheet would run: an apostrophe guards it in a CSV file.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_NUMBER = re.compile(r"[+-]?[\d.,]*\d([eE][+-]?\d+)?|-")


class Copy(NamedTuple):
    """A layer's file, the layer's name, the file's header, and the feature on each of its rows."""

    path: Path
    layer: str
    header: list[str]
    features: dict[int, Any]


def copy_table(
    source: Any, path: Path, context: Any, feedback: Any, *, key: str = "", placed: bool = True
) -> Copy:
    """Write a CSV file of the attributes, with `lat` and `lon` from the geometry if there is one.

    Args:
        key: The name of a further column, to hold each row's number.
        placed: False leaves the geometry out.
    """
    name, header = source.sourceName(), source.fields().names()
    features = list(_features(source))
    if not features:
        raise core.QgsProcessingException(
            f"The layer “{name}” has no features to use. Check its selection and its filter."
        )
    rows = [[_cell(value) for value in feature.attributes()] for feature in features]
    if len(rows) > 1 and header == [f"Field{number + 1}" for number in range(len(header))]:
        # In a sheet that holds only text, GDAL does not recognise the first row as the header.
        header, rows, features = rows[0], rows[1:], features[1:]
    if any("\ufffd" in cell for row in rows for cell in row):
        feedback.pushWarning(
            f"The layer “{name}” has garbled letters. Set its encoding under Properties > Source."
        )
    if placed and any(feature.hasGeometry() for feature in features):
        _add_positions(header, rows, _points(source, features, context, feedback))
    numbers = range(2, len(rows) + 2)
    if key:
        header, rows = [*header, key], [[*row, str(n)] for n, row in zip(numbers, rows)]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(_guarded, row) for row in (header, *rows))
    return Copy(path, name, header, dict(zip(numbers, features)))


def copy_shapes(source: Any, path: Path, context: Any) -> Copy:
    """Write GeoJSON: the same shapes then give the same bytes, and depotwise finds its cache."""
    options = core.QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerOptions = "GeoJSON", ["COORDINATE_PRECISION=8"]
    to_degrees = _to_degrees(source, context)
    writer = core.QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        core.QgsWkbTypes.Type.Unknown,
        to_degrees.destinationCrs(),
        context.transformContext(),
        options,
    )
    for feature in _features(source):
        if feature.hasGeometry():
            shape = core.QgsGeometry(feature.geometry().constGet().segmentize())
            feature.setGeometry(_transformed(shape, to_degrees, source, feature))
            if not writer.addFeature(feature):
                raise core.QgsProcessingException(
                    f"The layer “{source.sourceName()}” cannot be copied: {writer.errorMessage()}"
                )
    del writer  # closes the file
    return Copy(path, source.sourceName(), [], {})


def read_rows(path: Path) -> list[dict[str, str]]:
    """Read a CSV file that depotwise wrote."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        return [
            {key: _unguarded(cell) for key, cell in row.items()} for row in csv.DictReader(file)
        ]


def _features(source: Any) -> Iterator[Any]:
    # Processing may be set to skip invalid geometries, and a site must never vanish silently.
    every = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    yield from source.getFeatures(core.QgsFeatureRequest(), every)


def _to_degrees(source: Any, context: Any) -> Any:
    if not source.sourceCrs().isValid():
        raise core.QgsProcessingException(
            f"The layer “{source.sourceName()}” has no CRS. Set it under Properties > Source."
        )
    degrees = core.QgsCoordinateReferenceSystem(WGS84)
    return core.QgsCoordinateTransform(source.sourceCrs(), degrees, context.transformContext())


def _transformed(shape: Any, to_degrees: Any, source: Any, feature: Any) -> Any:
    try:
        shape.transform(to_degrees)
    except core.QgsCsException:
        raise _fault(source, feature, "lies outside the layer's CRS. Check that CRS") from None
    return shape


def _points(source: Any, features: list[Any], context: Any, feedback: Any) -> Iterator[Any]:
    """Yield each feature's point in degrees, or None."""
    to_degrees, areas = _to_degrees(source, context), 0
    for feature in features:
        shape = feature.geometry()
        if shape.isEmpty():
            yield None
            continue
        if shape.type() == core.QgsWkbTypes.GeometryType.PolygonGeometry:
            shape, areas = shape.pointOnSurface(), areas + 1
        if shape.isEmpty() or shape.constGet().nCoordinates() != 1:
            raise _fault(source, feature, "is not one point or area. Run Centroids on the layer")
        yield _transformed(shape, to_degrees, source, feature).vertexAt(0)
    if areas:
        feedback.pushInfo(f"Each area of “{source.sourceName()}” counts as a point inside it.")


def _fault(source: Any, feature: Any, words: str) -> Exception:
    place = f"Layer “{source.sourceName()}”, feature {feature.id()}"
    error: Exception = core.QgsProcessingException(f"{place}: it {words}.")
    return error


def _add_positions(header: list[str], rows: list[list[str]], points: Iterator[Any]) -> None:
    """Let the geometry outrank any `lat` and `lon` fields, which do not follow a dragged point."""
    for name in ("lat", "lon"):
        if name not in map(str.lower, header):
            header.append(name)
    at = {name.lower(): index for index, name in enumerate(header)}
    is_geocoded = all(name in at for name in FOUND)
    for row, point in zip(rows, list(points)):
        row += [""] * (len(header) - len(row))
        if point is None:
            continue
        if is_geocoded and not _lies_at(point, row[at["lon"]], row[at["lat"]]):
            row[at["match"]], row[at["matched"]], row[at["accuracy_km"]] = "given", "", ""
        row[at["lat"]], row[at["lon"]] = f"{point.y():.8f}", f"{point.x():.8f}"


def _lies_at(point: Any, lon: str, lat: str) -> bool:
    try:
        return math.hypot(point.x() - float(lon), point.y() - float(lat)) <= DRAGGED
    except ValueError:
        return False


def _cell(value: Any) -> str:
    if is_blank(value) or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        text = re.sub(r"\.0$", "", repr(value))
        # 1.234 could be read as a thousand and more; 1.2340 cannot.
        return text + "0" if re.fullmatch(r"-?\d+\.\d{3}", text) else text
    if isinstance(value, (QDate, QDateTime, QTime)):
        return str(value.toString(Qt.DateFormat.ISODate))
    return str(value).replace("\0", "") if isinstance(value, (str, int, list, dict)) else ""


def _guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text
