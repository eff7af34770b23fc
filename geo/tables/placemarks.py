"""Read the points of a KML, KMZ or GPX file, as Google Earth, My Maps and GPS units save them."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from . import limits
from .archives import choose_named, damaged, open_archive
from .cells import trim
from .table import Row, Table

_NOWHERE = (math.nan, math.nan)


class _Place(NamedTuple):
    cells: dict[str, str]
    position: tuple[float, float] | None  # None for a line or an area


def read_placemarks(path: Path, folder: str | None) -> Table:
    """Read placemarks or waypoints. Of several folders, `folder` may choose one."""
    root = _parse(_content(path), path)
    noun = "waypoint" if root.tag == "gpx" else "placemark"
    try:
        places = list(_waypoints(root) if root.tag == "gpx" else _placemarks(root, ""))
    except ValueError as error:
        raise damaged(path, error) from error
    limits.require_within(len(places), limits.ROWS, f"{noun}s", path.name)
    numbered = dict(enumerate(places, 1))
    folders = list(dict.fromkeys(place.cells.get("folder", "") for place in places))
    if folder is not None and len(folders) > 1:
        folders = [choose_named(folders, folder, path, "folder")]
        numbered = {n: place for n, place in numbered.items() if place.cells["folder"] in folders}
    if shapes := [p.cells["name"] or str(n) for n, p in numbered.items() if p.position is None]:
        log.warning(
            f"{path.name}: {counted(len(shapes), noun)} not read, being no single point: "
            f"{listed(shapes)}."
        )
    points = {number: place.position for number, place in numbered.items() if place.position}
    if not points:
        raise InputError(
            f"{path.name}: holds no points.\nMark each site with a {noun}.", file=path.name
        )
    names = (name for number in points for name, cell in numbered[number].cells.items() if cell)
    header = [name for name in dict.fromkeys(names) if name != "folder" or len(folders) > 1]
    limits.require_within(len(header) * len(points), limits.CELLS, "cells", path.name)
    rows = [Row(n, [numbered[n].cells.get(name, "") for name in header]) for n in points]
    # My Maps gives no point to a row that it placed by its address, or by columns of its own.
    placed = any(position is not _NOWHERE for position in points.values())
    positions = list(points.values()) if placed else None
    return Table(path.name, header, rows, points=positions, row_noun=noun)


def _content(path: Path) -> bytes:
    data = path.read_bytes()
    if not data.startswith(b"PK"):
        return data
    with open_archive(path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        return archive.read(min(names, key=lambda name: (name != "doc.kml", "/" in name)))


def _parse(data: bytes, path: Path) -> Element:
    """Build the tree without prefixes on its tags, and refuse XML that could expand."""
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        depth += 1
        limits.require_within(depth, limits.NESTING, "levels of XML", path.name)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    def refuse(*_declaration: object) -> None:
        raise InputError(
            f"{path.name}: declares XML entities, which no map does.\nExport it again.",
            file=path.name,
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse
    try:
        parser.Parse(data.lstrip(), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise damaged(path, error) from error
    return builder.close()


def _texts(element: Element, **tags: str) -> dict[str, str]:
    return {name: trim(element.findtext(tag, "")) for name, tag in tags.items()}


def _waypoints(root: Element) -> Iterator[_Place]:
    for point in root.findall("wpt") or root.findall("rte/rtept"):
        cells = _texts(point, name="name", type="type", description="desc", comment="cmt")
        extras = point.iterfind("extensions//*")
        cells |= {each.tag: text for each in extras if (text := trim(each.text or ""))}
        yield _Place(cells, (float(point.get("lat", "")), float(point.get("lon", ""))))


def _placemarks(parent: Element, folder: str) -> Iterator[_Place]:
    for child in parent:
        if child.tag == "Placemark":
            cells = _texts(child, name="name", address="address", description="description")
            values = [(each, each.findtext("value")) for each in child.iter("Data")]
            values += [(each, each.text) for each in child.iter("SimpleData")]
            cells |= {each.get("name", "data"): trim(text) for each, text in values if text}
            yield _Place({"folder": folder} | cells, _position(child))
        elif child.tag in ("Document", "Folder"):
            yield from _placemarks(child, trim(child.findtext("name", folder)))


def _position(placemark: Element) -> tuple[float, float] | None:
    points = placemark.findall(".//Point/coordinates")
    if len(points) != 1:
        drawn = placemark.find(".//coordinates") is not None or placemark.find("Track") is not None
        return None if drawn else _NOWHERE
    if not (text := trim(points[0].text or "")):
        return _NOWHERE
    lon, lat, *_ = text.split(",")
    return float(lat), float(lon)
