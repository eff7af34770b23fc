"""A QGIS project: a GeoPackage's layers in groups, by paths relative to the project."""

import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element

import shapely
from pyproj import CRS, Transformer

from ....config.messages import ATTRIBUTION
from ...views.maps.atlas import WGS84, Atlas
from .context import CONTEXT
from .layer import Layer
from .layout import Extent, Layouts, Scene
from .qml import document, node

_WEB_MERCATOR = "EPSG:3857"
#: Mercator with its seam in the Atlantic.
_PACIFIC_MERCATOR = "EPSG:3832"
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_JOURNEYS = {"tours", "supply", "routes", "flows", "today_supply", "today_routes", "today_flows"}


class Project:
    """Makes the entries of the layer tree, collects the layers that they refer to, and writes all.

    Names of layers that the GeoPackage lacks are passed over.
    """

    def __init__(
        self, layers: Mapping[str, Layer], atlas: Atlas, geopackage: str, *, title: str, credit: str
    ) -> None:
        self._layers = layers
        self._geopackage = geopackage
        self._title, self._credit = title, credit
        self._scenario = atlas.ground.scenario
        self._map_layers: list[Element] = []
        self._crs = _PACIFIC_MERCATOR if atlas.straddles else _WEB_MERCATOR
        self._extent = _extent(atlas, layers, self._crs)
        miles = self._scenario.units == "miles"
        self.layouts = Layouts(self._extent, miles=miles, title_letters=len(title))

    def entries(
        self, *names: str, what_if: int | None = None, checked: bool = True
    ) -> list[Element]:
        """Add layers, or with `what_if` only the rows of that one."""
        layers = [self._layers[name] for name in self._present(names)]
        if what_if is not None:
            layers = [layer for layer in layers if (layer.table["what_if"] == what_if).any()]
        return [self._vector(layer, what_if, checked=checked) for layer in layers]

    def surroundings(self) -> list[Element]:
        """Add the groups that any map has: the checks and the context."""
        tiles = self._background(checked=self._scenario.background)
        return [
            group("Checks", *self.entries("snap_lines"), checked=False),
            group("Context", *self.entries(*CONTEXT), tiles),
        ]

    def scene(self, *names: str, over: Sequence[str] = ()) -> Scene:
        """Show layers on paper, above the context. Those `over` them stay out of the legend."""
        drawn, explained = (
            [_id(name) for name in self._present(own) if len(self._layers[name].table)]
            for own in ([*over, *names, *CONTEXT], names)
        )
        styles = [style for name in self._present(names) for style in self._layers[name].style]
        rows = sum(len(style.findall("rules/rule")) for style in styles if style.tag != "labeling")
        return Scene(drawn, explained, rows)

    def write(
        self, path: Path, tree: Sequence[Element], layouts: Sequence[Element], answer: Sequence[str]
    ) -> None:
        """Write the .qgz. The sentences of the `answer` are its abstract, and go on paper."""
        extent = dict(zip(("xmin", "ymin", "xmax", "ymax"), self._extent, strict=True))
        corners = [node(side, str(value)) for side, value in extent.items()]
        variables = {"title": self._title, "answer": "\n\n".join(answer), "credit": self._credit}
        project = document(
            node("title", self._title),
            node("projectCrs", _crs(self._crs)),
            node("layer-tree-group", *tree),
            node(
                "mapcanvas",
                node("units", "meters"),
                node("extent", *corners),
                node("destinationsrs", _crs(self._crs)),
                name="theMapCanvas",
            ),
            node("projectlayers", *self._map_layers),
            _properties(variables, miles=self._scenario.units == "miles"),
            node(
                "projectMetadata", node("title", self._title), node("abstract", "\n".join(answer))
            ),
            node("Layouts", *layouts),
            node("ProjectViewSettings", node("DefaultViewExtent", _crs(self._crs), **extent)),
            projectname=self._title,
        )
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(path.with_suffix(".qgs").name, project)

    def _present(self, names: Sequence[str]) -> list[str]:
        return [name for name in names if name in self._layers]

    def _background(self, *, checked: bool) -> Element:
        source = f"type=xyz&url={quote(_TILES, safe=':/')}&zmin=0&zmax=19"
        faded = node("rasterrenderer", type="singlebandcolordata", band=1, opacity=0.6)
        content = [
            node("srs", _crs(_WEB_MERCATOR)),
            node("attribution", ATTRIBUTION),
            node("pipe", faded, node("huesaturation", saturation=-70)),
        ]
        map_layer = node("maplayer", *content, type="raster")
        return self._add(map_layer, "background", "OpenStreetMap", source, "wms", checked=checked)

    def _vector(self, layer: Layer, what_if: int | None, *, checked: bool) -> Element:
        source, key = f"./{self._geopackage}|layername={layer.name}", layer.name
        if what_if is not None:
            source, key = f'{source}|subset="what_if" = {what_if}', f"{key}_{what_if}"
        content = [node("attribution", self._credit), *layer.style]
        if layer.shape:
            content.append(node("srs", _crs(WGS84)))
        map_layer = node("maplayer", *content, type="vector", labelsEnabled=1)
        return self._add(map_layer, key, layer.title, source, "ogr", checked=checked)

    def _add(
        self, map_layer: Element, key: str, name: str, source: str, provider: str, *, checked: bool
    ) -> Element:
        key = _id(key)
        parts = {"id": key, "datasource": source, "layername": name, "provider": provider}
        map_layer.extend([node(tag, text) for tag, text in parts.items()])
        self._map_layers.append(map_layer)
        return node(
            "layer-tree-layer",
            id=key,
            name=name,
            source=source,
            providerKey=provider,
            checked=_checked(checked),
            expanded=1,
        )


def group(name: str, *entries: Element, checked: bool = True) -> Element:
    """A group of the layer tree, unfolded if it is shown."""
    return node(
        "layer-tree-group", *entries, name=name, checked=_checked(checked), expanded=int(checked)
    )


def _id(name: str) -> str:
    return f"depotwise_{name}"


def _checked(checked: bool) -> str:
    return "Qt::Checked" if checked else "Qt::Unchecked"


def _crs(code: str) -> Element:
    return node("spatialrefsys", node("wkt", CRS(code).to_wkt()), node("authid", code))


def _extent(atlas: Atlas, layers: Mapping[str, Layer], crs: str) -> Extent:
    """The box around the sites, and around the journeys, which may swing wide of them."""
    west, south, east, north = atlas.bounds(margin=0.035)
    room = 0.015 * atlas.span / atlas.stretch
    for name in _JOURNEYS & layers.keys():
        points = atlas.unwrapped(shapely.get_coordinates(layers[name].table["geometry"].to_numpy()))
        if len(points):
            (left, low), (right, high) = points.min(axis=0) - room, points.max(axis=0) + room
            west, south = min(west, left), min(south, low)
            east, north = max(east, right), max(north, high)
    if not atlas.straddles:
        west, east = max(west, -180), min(east, 180)
    to_map = Transformer.from_crs(WGS84, crs, always_xy=True).transform
    return (*to_map(west, south), *to_map(east, north))


def _properties(variables: Mapping[str, str], *, miles: bool) -> Element:
    """Keep paths relative, measure on the ellipsoid, and print the credit on the map."""
    length = "mi" if miles else "km"
    settings: dict[str, dict[str, str | int | bool]] = {
        "Paths": {"Absolute": False},
        "SpatialRefSys": {"ProjectionsEnabled": 1},
        "Measure": {"Ellipsoid": "EPSG:7030"},
        "Measurement": {"DistanceUnits": length, "AreaUnits": f"{length}2"},
        "CopyrightLabel": {"Enabled": True, "Label": variables["credit"], "Placement": 3},
    }
    types = {bool: "bool", int: "int", str: "QString"}

    def entry(key: str, value: str | int | bool) -> Element:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        return node(key, text, type=types[type(value)])

    groups = [node(name, *map(entry, own, own.values())) for name, own in settings.items()]
    lists = {
        "variableNames": [f"depotwise_{name}" for name in variables],
        "variableValues": list(variables.values()),
    }
    listed = [
        node(name, *(node("value", text) for text in texts), type="QStringList")
        for name, texts in lists.items()
    ]
    return node("properties", *groups, node("Variables", *listed))
