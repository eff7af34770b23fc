"""Backdrops of small maps, drawn in hundredths of a degree from 14 E, 36 N."""

import osmium
import pytest
import shapely

from depotwise.geo.backdrop import load_backdrop

VIEW = (14.0, 36.0, 14.1, 36.1)
COAST = {"natural": "coastline"}


def write_map(path, ways=(), relations=(), places=(), west=14, absent=()):
    """A way is its points and tags; a relation is the numbers of its ways, from 1, and its tags."""

    def tagged(tags):
        return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())

    tags = dict(places)
    points = list(dict.fromkeys([*tags, *(point for line, _ in ways for point in line)]))
    parts = [
        f'<node id="{number}" lon="{(west + x / 100 + 180) % 360 - 180:.7f}" lat="{36 + y / 100}">'
        f"{tagged(tags.get((x, y), {}))}</node>"
        for number, (x, y) in enumerate(points, 1)
        if (x, y) not in absent
    ]
    for number, (line, own) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{points.index(point) + 1}"/>' for point in line)
        parts.append(f'<way id="{number}">{nodes}{tagged(own)}</way>')
    for number, (members, own) in enumerate(relations, 1):
        listed = "".join(f'<member type="way" ref="{way}" role=""/>' for way in members)
        parts.append(f'<relation id="{number}">{listed}{tagged(own)}</relation>')
    path.write_text(f'<osm version="0.6">{"".join(parts)}</osm>', encoding="utf-8")
    return path


def ring(low, high):
    """Anticlockwise, so that a coast has its land inside."""
    return [(low, low), (high, low), (high, high), (low, high), (low, low)]


def holds(layer, x, y, west=14):
    return bool(shapely.contains_xy(layer.geometry.array, west + x / 100, 36 + y / 100).any())


@pytest.fixture
def backdrop(tmp_path):
    return lambda *ways, **rest: load_backdrop([write_map(tmp_path / "m.osm", ways, **rest)], VIEW)


def test_the_sea_surrounds_an_island(backdrop):
    water = backdrop((ring(2, 8), COAST)).water
    assert (holds(water, 1, 1), holds(water, 5, 5)) == (True, False)


@pytest.mark.parametrize("northwards", [True, False])
def test_the_sea_lies_to_the_right_of_a_coast_that_the_map_cuts_off(backdrop, northwards):
    water = backdrop(([(5, -2), (5, 12)][:: 1 if northwards else -1], COAST)).water
    assert (holds(water, 8, 5), holds(water, 2, 5)) == (northwards, not northwards)


def test_a_gap_in_the_coast_does_not_flood_the_island(backdrop):
    water = backdrop(([(2, 2), (5, 2), *ring(2, 8)[1:]], COAST), absent=[(5, 2)]).water
    assert (holds(water, 1, 5), holds(water, 5, 5)) == (True, False)


def test_a_lake_of_untagged_ways_keeps_its_island(backdrop):
    shore = ring(1, 9)
    ways = (shore[:3], {}), (shore[2:], {}), (ring(4, 6), {})
    water = backdrop(*ways, relations=[([1, 2, 3], {"natural": "water"})]).water
    assert (holds(water, 2, 2), holds(water, 5, 5)) == (True, False)


def test_a_border_takes_the_level_of_its_greatest_territory(backdrop):
    levels = [([1], {"boundary": "administrative", "admin_level": level}) for level in (8, 2)]
    found = backdrop((ring(1, 9), {}), relations=levels)
    assert found.borders["admin_level"].tolist() == [2]
    assert holds(found.land, 5, 5)


def test_places_are_ranked_and_named_in_latin_letters_where_the_map_can(backdrop):
    places = {
        (1, 1): {"place": "village", "name": "Żebbuġ", "name:en": "Zebbug", "population": "9,000"},
        (2, 2): {"place": "town", "name": "Small", "population": "about 10"},
        (3, 3): {"place": "town", "name": "เชียงใหม่", "name:en": "Chiang Mai", "population": "20"},
        (4, 4): {"place": "locality", "name": "A field"},
        (90, 4): {"place": "city", "name": "Far away"},
    }
    assert backdrop(places=places).places["name"].tolist() == ["Chiang Mai", "Small", "Żebbuġ"]


def test_an_island_on_the_antimeridian_stays_whole(tmp_path):
    path = write_map(tmp_path / "fiji.osm", [(ring(2, 8), COAST)], west=179.95)
    water = load_backdrop([path], (179.95, 36, 180.05, 36.1)).water
    assert [holds(water, x, 5, 179.95) for x in (1, 3, 7, 9)] == [True, False, False, True]


def test_overlapping_maps_repeat_nothing(tmp_path):
    path = write_map(tmp_path / "lake.osm", [(ring(2, 8), {"natural": "water"})])
    assert len(load_backdrop([path, path], VIEW).water) == 1


def test_positions_that_are_stored_on_the_ways_serve_too(tmp_path):
    source = write_map(tmp_path / "lake.osm", [(ring(2, 8), {"natural": "water"})])
    target = osmium.io.File(str(tmp_path / "lake.pbf"), "pbf,locations_on_ways=true")
    with osmium.SimpleWriter(target) as writer:
        for item in osmium.FileProcessor(str(source)).with_locations():
            if item.is_way():
                writer.add(item)
    assert holds(load_backdrop([tmp_path / "lake.pbf"], VIEW).water, 5, 5)


@pytest.mark.parametrize("content", ['<osm version="0.6"></osm>', "<osm><node id=", "<graphml/>"])
def test_a_map_that_is_bare_damaged_or_of_another_kind_gives_empty_tables(tmp_path, content):
    (tmp_path / "map.osm").write_text(content)
    assert all(table.empty for table in load_backdrop([tmp_path / "map.osm"], VIEW))


def test_the_cache_serves_until_it_is_damaged_or_the_map_changes(tmp_path):
    def lakes():
        return len(load_backdrop([path], VIEW, cache_dir=tmp_path).water)

    path = write_map(tmp_path / "lake.osm", [(ring(2, 8), {"natural": "water"})])
    assert lakes() == 1
    (stored,) = (tmp_path / "backdrops").iterdir()
    written = stored.stat().st_mtime_ns
    assert (lakes(), stored.stat().st_mtime_ns) == (1, written)
    stored.write_bytes(b"PAR1")
    assert lakes() == 1
    write_map(path)
    assert lakes() == 0
