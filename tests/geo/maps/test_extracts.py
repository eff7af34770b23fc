import hashlib
import os
import shutil
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import shapely

from depotwise.config.errors import InputError
from depotwise.geo.maps.extracts import fetch_extracts
from depotwise.geo.sites import as_sites
from tests.geo.server import Reply, closed_url

OUTLINES = {
    "Continent": shapely.box(-20, 0, 40, 60),
    "Country": shapely.box(8, 46, 12, 50),
    "Province": shapely.box(9, 47, 10, 48),
    "Islands": shapely.box(177, -20, 180, -15) | shapely.box(-180, -20, -178, -15),
}


def content(name):
    return name.encode() * 25_000


def publish(request):
    """Answer as Geofabrik does, ranges included."""
    if request.path == "/index.json":
        features = [
            {
                "geometry": outline.__geo_interface__,
                "properties": {
                    "id": name.lower(),
                    "name": name,
                    "urls": {"pbf": f"/{name}.osm.pbf"},
                },
            }
            for name, outline in OUTLINES.items()
        ]
        return Reply({"features": features})
    data = content(request.path[1:].split(".")[0])
    if request.path.endswith(".md5"):
        return Reply(hashlib.md5(data).hexdigest().encode() + b"  latest.osm.pbf\n")
    if wanted := request.headers["Range"]:
        return Reply(data[int(wanted.removeprefix("bytes=").rstrip("-")) :], 206)
    return Reply(data)


def is_map(request):
    return request.method == "GET" and request.path.endswith(".pbf")


@pytest.fixture
def fetch(server, tmp_path):
    server.respond = publish

    def fetch(lat=47.5, lon=9.5, *, address="", url=None, confirm=lambda _question: True):
        sites = as_sites(pd.DataFrame({"lat": [lat], "lon": [lon], "address": [address]}))
        index_url = (url or server.url) + "/index.json"
        (path,) = fetch_extracts(sites, index_url=index_url, cache_dir=tmp_path, confirm=confirm)
        return path

    return fetch


@pytest.mark.parametrize(
    ("lat", "lon", "name"),
    [
        (47.5, 9.5, "Province"),
        (47.5, 9.99, "Country"),
        (30, 0, "Continent"),
        (-17, 179.99, "Islands"),
    ],
)
def test_the_smallest_extract_with_a_margin_is_chosen(fetch, lat, lon, name):
    assert fetch(lat, lon).read_bytes() == content(name)


def test_a_site_at_a_border_gets_a_warning_rather_than_a_continent(fetch, caplog):
    assert fetch(47.5, 11.99).read_bytes() == content("Country")
    assert "edge of the map of Country" in caplog.text


def test_addresses_alone_choose_by_the_country_that_they_name(fetch, server):
    assert fetch(None, None, address="Secret Lane 1, 9001 COUNTRY").read_bytes() == content(
        "Country"
    )
    assert not any(request.query for request in server.requests)
    with pytest.raises(InputError, match="Add a column `country`"):
        fetch(None, None, address="Province Road 1, Altdorf")


def test_nothing_is_downloaded_without_consent(fetch, server):
    questions = []
    for confirm in (None, questions.append):
        with pytest.raises(InputError, match=r"(?s)0\.2 MB.*--yes"):
            fetch(confirm=confirm)
    assert "Province (0.2 MB)" in questions[0]
    assert not any(map(is_map, server.requests))


def test_a_cached_map_needs_neither_consent_nor_a_server(fetch, server):
    path = fetch()
    server.requests.clear()
    assert fetch(confirm=None) == path
    assert server.requests == []


def test_a_dropped_download_is_never_used_and_the_next_run_resumes_it(fetch, server, tmp_path):
    server.respond = lambda request: publish(request)._replace(
        cut_at=40_000 if is_map(request) else None
    )
    with pytest.raises(InputError, match="broke off"):
        fetch()
    assert not list(tmp_path.rglob("*.pbf"))
    server.respond = publish
    assert fetch().read_bytes() == content("Province")
    assert server.requests[-1].headers["Range"] not in (None, "bytes=0-")


def test_a_server_that_ignores_ranges_starts_the_file_again(fetch, server):
    def respond(request):
        del request.headers["Range"]
        first = is_map(request) and sum(map(is_map, server.requests)) == 1
        return publish(request)._replace(cut_at=100_000 if first else None)

    server.respond = respond
    assert fetch().read_bytes() == content("Province")
    assert sum(map(is_map, server.requests)) == 2


def wrong_md5(request):
    return Reply(b"0" * 32) if request.path.endswith(".md5") else publish(request)


def test_a_wrong_published_checksum_costs_one_download_which_is_kept(fetch, server):
    server.respond = wrong_md5
    for _run in range(2):
        with pytest.raises(InputError, match=r"(?s)checksum.*--roads") as caught:
            fetch()
        assert Path(caught.value.file).read_bytes() == content("Province")
    server.respond = publish
    assert fetch().read_bytes() == content("Province")
    assert sum(map(is_map, server.requests)) == 1


def test_a_map_published_anew_during_the_download_is_checked_against_its_new_sum(fetch, server):
    server.respond = lambda request: (publish if any(map(is_map, server.requests)) else wrong_md5)(
        request
    )
    assert fetch().read_bytes() == content("Province")
    assert sum(map(is_map, server.requests)) == 1


def test_pieces_of_two_days_files_are_thrown_away(fetch, server):
    def respond(request):
        first = is_map(request) and sum(map(is_map, server.requests)) == 1
        return Reply(b"x" * 200_000, cut_at=100_000) if first else publish(request)

    server.respond = respond
    assert fetch().read_bytes() == content("Province")


def test_two_runs_at_once_download_a_map_once(fetch, server):
    together = threading.Barrier(2, timeout=20)

    def respond(request):
        time.sleep(0.2 if is_map(request) else 0)
        return publish(request)

    server.respond = respond
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(fetch, confirm=lambda _: together.wait() >= 0) for _ in range(2)]
    assert [run.result().read_bytes() for run in runs] == [content("Province")] * 2
    assert sum(map(is_map, server.requests)) == 1


def test_a_full_disk_is_named_before_the_question(fetch, server, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _path: SimpleNamespace(free=100_000))
    with pytest.raises(InputError, match=r"no room for the map of Province.*there is 0\.1 MB"):
        fetch(confirm=pytest.fail)
    assert not any(map(is_map, server.requests))


@pytest.mark.parametrize(
    ("lat", "lon", "address", "region"),
    [
        (35.9, 14.45, "", "the sites' region"),
        (None, None, "Triq Kent 160, Fgura, Malta", "Malta"),
        (None, None, "Santa Fe, New Mexico", "United States"),
    ],
)
def test_without_a_network_the_error_says_what_to_download(fetch, lat, lon, address, region):
    with pytest.raises(InputError, match=rf"(?s)cannot be reached.*map of {region} from.*--roads"):
        fetch(lat, lon, address=address, url=closed_url())


def test_when_the_server_is_down_an_old_index_finds_and_names_maps(fetch, server, tmp_path):
    path = fetch()
    os.utime(next(tmp_path.rglob("index-*.json")), (0, 0))
    server.respond = lambda _request: Reply(status=503)
    assert fetch() == path
    with pytest.raises(InputError, match=r"(?s)503.*/Islands\.osm\.pbf by hand"):
        fetch(-17, 179)
