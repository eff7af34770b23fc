"""Draw a small OpenStreetMap file. Places are in km east and north of a point on the equator."""

import math
from xml.sax.saxutils import quoteattr

from depotwise.geo import MapGeocoder

KM_PER_DEGREE = 111.195
ORIGIN_LON = 10


def _tags(tags):
    """`addr_city` is the key `addr:city`, and `name_en` is `name:en`."""
    keys = (key.replace("addr_", "addr:").replace("name_", "name:") for key in tags)
    pairs = zip(keys, tags.values(), strict=True)
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(str(v))}/>" for k, v in pairs)


def km_from(match, east, north):
    """Measure from a match to a spot of the sketch; NaN if it has no position."""
    spot = (match.lon - ORIGIN_LON) * KM_PER_DEGREE, match.lat * KM_PER_DEGREE
    return math.dist(spot, (east, north))


class Sketch:
    def __init__(self, path):
        self.path = path
        self._items = {"node": [], "way": [], "relation": []}

    def _add(self, kind, attributes, content):
        number = len(self._items[kind]) + 1
        self._items[kind].append(f'<{kind} id="{number}"{attributes}>{content}</{kind}>')
        return number

    def node(self, east, north, **tags):
        lat, lon = north / KM_PER_DEGREE, ORIGIN_LON + east / KM_PER_DEGREE
        return self._add("node", f' lat="{lat:.7f}" lon="{lon:.7f}"', _tags(tags))

    def way(self, nodes, **tags):
        return self._add("way", "", "".join(f'<nd ref="{node}"/>' for node in nodes) + _tags(tags))

    def relation(self, members, **tags):
        cited = (
            f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members
        )
        return self._add("relation", "", "".join(cited) + _tags(tags))

    def street(self, name, *spots, **tags):
        nodes = [self.node(*spot) for spot in spots]
        return self.way(nodes, highway="residential", name=name, **tags)

    def house(self, street, number, east, north, **tags):
        return self.node(east, north, addr_street=street, addr_housenumber=number, **tags)

    def town(self, name, east, north, place="town", **tags):
        return self.node(east, north, place=place, name=name, **tags)

    def ring(self, west, south, east, north, **tags):
        corners = [(west, south), (east, south), (east, north), (west, north)]
        nodes = [self.node(*corner) for corner in corners]
        return self.way([*nodes, nodes[0]], **tags)

    def area(self, name, level, box, centre=None, **tags):
        members = [("way", self.ring(*box), "outer")]
        members += [("node", centre, "admin_centre")] if centre else []
        own = {"type": "boundary", "boundary": "administrative", "admin_level": level, "name": name}
        return self.relation(members, **own | tags)

    def write(self):
        lines = [line for items in self._items.values() for line in items]
        self.path.write_text('<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>", "utf-8")
        return self.path

    def finder(self, **options):
        return MapGeocoder(self.write(), **options).find
