import re
import time

import numpy as np
import osmium
import pandas as pd
import pytest
import shapely

from depotwise.config.errors import InputError
from depotwise.geo import MapGeocoder
from depotwise.geo.maps.overpass import fetch_overpass
from depotwise.geo.sites import as_sites
from tests.geo.server import Reply, closed_url

HOUSE = {"addr:street": "Quay Road", "addr:housenumber": "1"}
TURN = [("way", 1, "from"), ("node", 2, "via"), ("way", 2, "to")]
ELEMENTS = [
    {"type": "way", "id": 2, "nodes": [2, 3], "tags": {"route": "ferry", "name": 'A & "B" <C>'}},
    {"type": "way", "id": 1, "nodes": [1, 2], "tags": {"highway": "residential"}},
    {"type": "node", "id": 1, "lat": 47, "lon": 9, "tags": {"barrier": "bollard"}},
    {"type": "node", "id": 2, "lat": 47.001, "lon": 9, "tags": HOUSE},
    {"type": "node", "id": 3, "lat": 47.002, "lon": 9},
    {
        "type": "relation",
        "id": 1,
        "members": [dict(zip(("type", "ref", "role"), each, strict=True)) for each in TURN],
        "tags": {"type": "restriction", "restriction": "no_straight_on"},
    },
]
WHOLE = Reply({"elements": ELEMENTS})


@pytest.fixture
def pauses(monkeypatch):
    seconds = []
    monkeypatch.setattr(time, "sleep", seconds.append)
    return seconds


@pytest.fixture
def fetch(server, tmp_path, pauses):
    server.respond = lambda _request: WHOLE

    def fetch(north=47.01, east=9.01, url=None):
        sites = as_sites(pd.DataFrame({"lat": [47, north, None], "lon": [9, east, None]}))
        return fetch_overpass(sites, url=(url or server.url) + "/api", cache_dir=tmp_path)

    return fetch


def test_the_reply_becomes_an_ordinary_map_with_every_tag(fetch, server):
    path = fetch()
    saved = {(item.type_str(), item.id): dict(item.tags) for item in osmium.FileProcessor(path)}
    assert saved == {(item["type"][0], item["id"]): item.get("tags", {}) for item in ELEMENTS}
    assert MapGeocoder(path).find("1 Quay Rd").kind == "address"
    (request,) = server.requests
    assert all(
        word in request.query["data"] for word in ("highway", "ferry", "restriction", "addr:")
    )
    assert request.headers["User-Agent"].startswith("depotwise/")


def test_the_same_area_is_fetched_once(fetch, server):
    assert fetch() == fetch()
    assert len(server.requests) == 1


def test_a_status_page_without_slots_is_never_waited_for(fetch, server):
    server.respond = lambda request: Reply(b"Rate limit: 0") if "status" in request.path else WHOLE
    fetch()
    assert [request.path for request in server.requests] == ["/api/interpreter"]


@pytest.mark.parametrize("status", [429, 504])
def test_a_server_that_stays_busy_is_asked_three_times(fetch, server, status):
    server.respond = lambda _request: Reply(b"busy", status)
    with pytest.raises(InputError, match=str(status)):
        fetch()
    assert len(server.requests) == 3


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply({"elements": [], "remark": "runtime error: Query timed out"}), "timed out"),
        (Reply({"elements": ELEMENTS[:3]}), "cut short"),
        (Reply(b'{"elements": ['), "cut short"),
        (WHOLE._replace(cut_at=50), "broke off"),
    ],
)
def test_one_partial_tile_fails_the_run_and_is_not_cached(fetch, server, tmp_path, reply, message):
    server.respond = lambda _request: reply if server.requests[1:] else WHOLE
    with pytest.raises(InputError, match=message):
        fetch(47.5, 9.7)
    assert not list(tmp_path.rglob("*.osm"))


def test_a_large_area_is_refused_before_any_request(fetch, server):
    with pytest.raises(InputError, match="published extract"):
        fetch(49, 12)
    assert server.requests == []


def test_no_network_is_said_plainly(fetch):
    with pytest.raises(InputError, match="cannot be reached"):
        fetch(url=closed_url())


def test_a_429_is_followed_by_30_s_of_silence_even_into_the_next_run(fetch, server, pauses):
    server.respond = lambda _request: Reply(b"busy", 429, {"Retry-After": "1"})
    with pytest.raises(InputError, match="429"):
        fetch()
    server.respond = lambda _request: WHOLE
    fetch()
    assert pauses == [30, 30, pytest.approx(30, abs=5)]


def test_tiles_fetched_before_a_failure_are_not_asked_for_again(fetch, server, tmp_path):
    server.respond = lambda _request: Reply(b"busy", 504) if server.requests[2:] else WHOLE
    with pytest.raises(InputError, match="2 of 4 tiles are kept"):
        fetch(47.5, 9.7)
    kept = {request.query["data"] for request in server.requests[:2]}
    server.requests.clear()
    server.respond = lambda _request: WHOLE
    path = fetch(47.5, 9.7)
    assert len({request.query["data"] for request in server.requests} - kept) == 2
    assert len(server.requests) == 2
    assert list(path.parent.iterdir()) == [path]


def test_the_tiles_fill_the_box_around_the_sites(fetch, server):
    fetch(47.5, 9.7)
    corners = (re.search(r'poly:"(.*?)"', each.query["data"])[1] for each in server.requests)
    tiles = [shapely.Polygon(np.array(text.split(), float).reshape(-1, 2)) for text in corners]
    assert shapely.union_all(tiles).contains(shapely.box(46.95, 8.95, 47.55, 9.75))
