"""A small map: two villages that share a street name, and a few streets in other scripts."""

from xml.sax.saxutils import quoteattr

NODES = [
    (47.00, 9.00, {"place": "village", "name": "Altdorf"}),
    (47.05, 9.00, {"place": "village", "name": "Neudorf", "name:fr": "Villeneuve"}),
    (47.051, 9.003, {"shop": "bakery", "name": "Bäckerei Frick"}),
    (13.70, 100.50, {"place": "suburb", "name": "แขวงสีลม"}),
    (13.90, 100.50, {"place": "suburb", "name": "แขวงบางเขน"}),
    (31.20, 121.40, {"place": "city", "name": "上海市"}),
]
HOUSES = [
    (47.001, 9.001, "Hauptstrasse", "1", {"addr:city": "Altdorf", "addr:postcode": "9001"}),
    (47.001, 9.002, "Hauptstrasse", "3a", {}),
    (47.001, 9.003, "Hauptstrasse", "7-11", {}),
    (47.051, 9.001, "Hauptstrasse", "1", {}),
    (47.002, 9.001, "Sankt Mühlengasse", "2", {}),
    (47.003, 9.001, "Rue de la Paix", "4", {}),
    (47.004, 9.001, "North Park Road", "12", {}),
    (47.005, 9.001, "улица Гончарова", "17 к4", {}),
    (47.005, 9.002, "улица Гончарова", "3", {}),
    (13.701, 100.501, "ถนนสุขุมวิท", "99/1", {}),
    (13.901, 100.501, "ถนนสุขุมวิท", "99/1", {}),
    (13.702, 100.502, "ซอยสุขุมวิท 11", "25", {}),
    (31.201, 121.401, "南京东路", "300", {}),
]
BORDER = [(46.98, 8.98), (46.98, 9.02), (47.02, 9.02), (47.02, 8.98)]
LANE = [(47.006, 9.000), (47.006, 9.001), (47.006, 9.002)]


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(v)}/>" for k, v in tags.items())


def write_map(path):
    """Altdorf has a boundary; Neudorf is only a point. Birkenweg has no houses."""
    nodes = [(*point, {}) for point in BORDER + LANE] + NODES
    for lat, lon, street, number, more in HOUSES:
        nodes.append((lat, lon, {"addr:street": street, "addr:housenumber": number, **more}))
    lines = [
        f'<node id="{number}" lat="{lat}" lon="{lon}">{_tags(tags)}</node>'
        for number, (lat, lon, tags) in enumerate(nodes, 1)
    ]
    ways = [
        ([1, 2, 3, 4, 1], {}),
        ([5, 6, 7, 999], {"highway": "residential", "name": "Birkenweg"}),
    ]
    for number, (members, tags) in enumerate(ways, 1):
        cited = "".join(f'<nd ref="{node}"/>' for node in members)
        lines.append(f'<way id="{number}">{cited}{_tags(tags)}</way>')
    boundary = {"type": "boundary", "boundary": "administrative", "admin_level": "8"}
    member = '<member type="way" ref="1" role="outer"/>'
    lines.append(f'<relation id="1">{member}{_tags(boundary | {"name": "Altdorf"})}</relation>')
    path.write_text('<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>", encoding="utf-8")
    return path
