"""The QGIS project: the GeoPackage's layers in groups, by paths relative to the project."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote
from xml.etree.ElementTree import Element

from pyproj import CRS, Transformer

from ....config.messages import ATTRIBUTION
from ...views import Views
from ...views.maps.atlas import WGS84
from ...views.notes import credit, title
from .contents import Layer
from .qml import document, node

_WEB_MERCATOR = "EPSG:3857"
#: Mercator with its seam in the Atlantic.
_PACIFIC_MERCATOR = "EPSG:3832"
_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


def write_project(
    views: Views, layers: Mapping[str, Layer], path: Path, *, geopackage: str
) -> None:
    """Write a .qgz that shows the plan, with today and each what-if one click away."""
    legend = _Legend(layers, geopackage, credit(views.results))
    tree = node(
        "layer-tree-group",
        _networks(views, legend),
        _group("Checks", *legend.entries("snap_lines"), checked=False),
        _group(
            "Context",
            *legend.entries("roads"),
            legend.background(checked=views.results.scenario.background),
        ),
        _group("Tables", *legend.entries("summary", "within_borders", "tour_stops", "notes")),
    )
    crs = _PACIFIC_MERCATOR if views.atlas.straddles else _WEB_MERCATOR
    extent = _extent(views, crs)
    corners = [node(side, str(value)) for side, value in extent.items()]
    name = title(views.results)
    project = document(
        node("title", name),
        node("projectCrs", _crs(crs)),
        tree,
        node(
            "mapcanvas",
            node("units", "meters"),
            node("extent", *corners),
            node("destinationsrs", _crs(crs)),
            name="theMapCanvas",
        ),
        node("projectlayers", *legend.map_layers),
        _properties(credit(views.results)),
        node("projectMetadata", node("title", name), node("abstract", "\n".join(views.headline))),
        node("ProjectViewSettings", node("DefaultViewExtent", _crs(crs), **extent)),
        projectname=name,
    )
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(path.with_suffix(".qgs").name, project)


class _Legend:
    """Makes the entries of the layer tree, and collects the map layer that each refers to."""

    def __init__(self, layers: Mapping[str, Layer], geopackage: str, credit: str) -> None:
        self.map_layers: list[Element] = []
        self._layers = layers
        self._geopackage = geopackage
        self._credit = credit

    def entries(self, *names: str, what_if: int | None = None) -> list[Element]:
        """Add those of the named layers that the study has."""
        return [self._vector(self._layers[name], what_if) for name in names if name in self._layers]

    def background(self, *, checked: bool) -> Element:
        source = f"type=xyz&url={quote(_TILES, safe=':/')}&zmin=0&zmax=19"
        faded = node("rasterrenderer", type="singlebandcolordata", band=1, opacity=0.6)
        content = [
            node("srs", _crs(_WEB_MERCATOR)),
            node("attribution", ATTRIBUTION),
            node("pipe", faded, node("huesaturation", saturation=-70)),
        ]
        map_layer = node("maplayer", *content, type="raster")
        return self._add(map_layer, "background", "OpenStreetMap", source, "wms", checked=checked)

    def _vector(self, layer: Layer, what_if: int | None) -> Element:
        source, key = f"./{self._geopackage}|layername={layer.name}", layer.name
        if what_if is not None:
            source, key = f'{source}|subset="what_if" = {what_if}', f"{key}_{what_if}"
        content = [node("attribution", self._credit), *layer.style]
        if layer.shape:
            content.append(node("srs", _crs(WGS84)))
        map_layer = node("maplayer", *content, type="vector", labelsEnabled=1)
        return self._add(map_layer, key, layer.title, source, "ogr", checked=True)

    def _add(
        self, map_layer: Element, key: str, name: str, source: str, provider: str, *, checked: bool
    ) -> Element:
        key = f"depotwise_{key}"
        parts = {"id": key, "datasource": source, "layername": name, "provider": provider}
        map_layer.extend([node(tag, text) for tag, text in parts.items()])
        self.map_layers.append(map_layer)
        return node(
            "layer-tree-layer",
            id=key,
            name=name,
            source=source,
            providerKey=provider,
            checked=_checked(checked),
            expanded=1,
        )


def _networks(views: Views, legend: _Legend) -> Element:
    """A group for each network. QGIS shows one at a time."""
    groups = [_group("Plan", *legend.entries("sites", "tours", "assignments", "service_areas"))]
    if views.today:
        names = ("today_sites", "today_supply", "today_assignments", "today_service_areas")
        groups.append(_group("Today", *legend.entries(*names), checked=False))
    for number, design in enumerate(views.what_ifs, 1):
        entries = legend.entries(
            "what_if_sites", "what_if_tours", "what_if_service_areas", what_if=number
        )
        groups.append(_group(f"What if: {design.name}", *entries, checked=False))
    networks = _group("Networks", *groups)
    networks.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": "0"}
    return networks


def _group(name: str, *entries: Element, checked: bool = True) -> Element:
    return node(
        "layer-tree-group", *entries, name=name, checked=_checked(checked), expanded=int(checked)
    )


def _checked(checked: bool) -> str:
    return "Qt::Checked" if checked else "Qt::Unchecked"


def _crs(code: str) -> Element:
    return node("spatialrefsys", node("wkt", CRS(code).to_wkt()), node("authid", code))


def _extent(views: Views, crs: str) -> dict[str, float]:
    west, south, east, north = views.atlas.bounds(margin=0.06)
    if not views.atlas.straddles:
        west, east = max(west, -180), min(east, 180)
    to_map = Transformer.from_crs(WGS84, crs, always_xy=True).transform
    corners = (*to_map(west, south), *to_map(east, north))
    return dict(zip(("xmin", "ymin", "xmax", "ymax"), corners, strict=True))


def _properties(credit: str) -> Element:
    """Keep paths relative, measure km on the ellipsoid, and print the credit on the map."""
    settings: dict[str, dict[str, str | int | bool]] = {
        "Paths": {"Absolute": False},
        "SpatialRefSys": {"ProjectionsEnabled": 1},
        "Measure": {"Ellipsoid": "EPSG:7030"},
        "Measurement": {"DistanceUnits": "km", "AreaUnits": "km2"},
        "CopyrightLabel": {"Enabled": True, "Label": credit, "Placement": 3},
    }
    types = {bool: "bool", int: "int", str: "QString"}

    def entry(key: str, value: str | int | bool) -> Element:
        text = str(value).lower() if isinstance(value, bool) else str(value)
        return node(key, text, type=types[type(value)])

    groups = [node(name, *map(entry, own, own.values())) for name, own in settings.items()]
    return node("properties", *groups)
