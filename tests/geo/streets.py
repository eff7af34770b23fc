"""Small maps on the equator, drawn in metres, so that each distance can be worked out."""

import re
from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import pandas as pd

from depotwise.geo import Router, load_network

METRES_IN_A_DEGREE = np.array([111_319.49, 110_574.28])  # East and north, on WGS 84.
#: A to B is 100 m directly, and 300 m by way of D and C.
SQUARE = {"A": (0, 0), "B": (100, 0), "C": (100, 100), "D": (0, 100)}


def degrees(point):
    lon, lat = np.array(point) / METRES_IN_A_DEGREE
    return {"lat": lat, "lon": 10 + lon}


def tags_in(text):
    """Tags are written `key=value,key=value`. A comma that no key follows is part of a value."""
    return dict(pair.split("=", 1) for pair in re.split(r",(?=[\w:]+=|$)", text) if pair)


def tag_lines(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags_in(tags).items())


def repacked(source, target, options="pbf", keep=lambda item: item):
    """Write a map in another format, with each object as `keep` returns it, if it does."""
    with osmium.SimpleWriter(osmium.io.File(str(target), options), overwrite=True) as writer:
        for item in osmium.FileProcessor(source).with_locations():
            if (kept := keep(item)) is not None:
                getattr(writer, f"add_{type(item).__name__.lower()}")(kept)
    return target


class Map:
    """Nodes have names of one letter, and a way is named by its nodes in order.

    A restriction is `(tags, from, via, to)`, where `via` is a node or a list of ways.
    """

    def __init__(self, folder, nodes, ways, *, barriers=None, restrictions=()):
        self.nodes, self.path = nodes, folder / "map.osm"
        number = {way: place for place, way in enumerate(ways, 1)}
        lines = [
            '<node id="{}" lat="{lat:.7f}" lon="{lon:.7f}">'.format(ord(name), **degrees(point))
            + f"{tag_lines((barriers or {}).get(name, ''))}</node>"
            for name, point in nodes.items()
        ]
        for way, tags in ways.items():
            cited = "".join(f'<nd ref="{ord(name)}"/>' for name in way)
            tags = tags if "route=" in tags else f"highway=residential,{tags}"
            lines.append(f'<way id="{number[way]}">{cited}{tag_lines(tags)}</way>')
        for place, (tags, start, via, end) in enumerate(restrictions, 1):
            vias = (
                [("node", ord(via))] if isinstance(via, str) else [("way", number[w]) for w in via]
            )
            members = [("way", number[start], "from"), ("way", number[end], "to")]
            members += [(*one, "via") for one in vias]
            cited = "".join('<member type="{}" ref="{}" role="{}"/>'.format(*m) for m in members)
            tagged = tag_lines(f"type=restriction,{tags}")
            lines.append(f'<relation id="{place}">{cited}{tagged}</relation>')
        self.path.write_text('<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>", "utf-8")

    def sites(self, *places):
        """A place is a node or a point. Ids count from 0."""
        points = [self.nodes.get(place, place) for place in places]
        return pd.DataFrame([{"id": str(n), **degrees(point)} for n, point in enumerate(points)])

    def network(self, **options):
        """Read the map by way of PBF, which saves the process that XML is read in."""
        return load_network(repacked(self.path, self.path.with_suffix(".pbf")), **options)

    def router(self, *places, **options):
        return Router(self.network(), self.sites(*places), **options)

    def there_and_back(self, start, end, *, profile="car", avoid=(), **options):
        """Return the metres each way, or None. Both engines must agree."""
        network = self.network(profile=profile, avoid=avoid)
        plain, compiled = (
            Router(network, self.sites(start, end), engine=engine, **options).distances().km
            for engine in ("networkx", "compiled")
        )
        pd.testing.assert_frame_equal(plain, compiled, check_exact=True)
        both = plain.iloc[0, 1], plain.iloc[1, 0]
        return tuple(None if np.isnan(km) else round(1000 * km) for km in both)
