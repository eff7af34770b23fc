"""A table of a GeoPackage, with its style."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

import pandas as pd

from ...views.maps.atlas import Atlas
from ...views.units import Units
from ..fields import heading
from . import qml
from .antimeridian import cut_at_antimeridian

Style = list[Element]


@dataclass(frozen=True)
class Layer:
    """A table of the GeoPackage. `shape` is its type of geometry, or None if it has none."""

    name: str
    title: str
    table: pd.DataFrame
    shape: str | None
    style: Style
    description: str = ""


def finished(
    layer: Layer, atlas: Atlas, units: Units, *, credit: str, headers: Mapping[str, str]
) -> Layer:
    """Make a layer ready to write: within the range of longitudes, credited, its fields headed.

    Args:
        headers: The user's own header of each field that has one.
    """
    table, shape = _with_miles(layer.table, units, headers), layer.shape
    if shape and atlas.straddles:
        table, shape = cut_at_antimeridian(table, shape)
    ours = {
        str(name): heading(str(name), units) for name in table if name not in {"geometry", *headers}
    }
    # Two columns with one heading could not be told apart, so the user's shows its field name.
    theirs = {name: header for name, header in headers.items() if header not in ours.values()}
    style = [*layer.style, qml.aliases(ours | theirs)]
    return replace(
        layer, table=table, shape=shape, style=style, description=f"{layer.title}. {credit}"
    )


def _with_miles(table: pd.DataFrame, units: Units, headers: Mapping[str, str]) -> pd.DataFrame:
    """Add a field in miles for each of ours in km, where the study is in miles."""
    ours = pd.DataFrame(table.drop(columns=[*headers, "geometry"], errors="ignore"))
    taken = {str(name).casefold() for name in table}
    converted = units.convert(ours, keep_km=True)
    added = {str(name): converted[name] for name in converted if str(name) not in taken}
    return table.assign(**added) if added else table
