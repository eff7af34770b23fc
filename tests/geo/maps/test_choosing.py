import hashlib

import numpy as np
import pandas as pd
import pytest
import shapely

from depotwise.config.errors import InputError
from depotwise.geo.maps.catalogue import Extract
from depotwise.geo.maps.choosing import covering
from depotwise.geo.maps.extracts import fetch_extracts
from depotwise.geo.maps.naming import Names
from tests.geo.server import Reply

#: Three provinces in a row, a region over the two western ones, and an island.
OUTLINES = {
    "Continent": shapely.box(-20, 0, 40, 60),
    "West": shapely.box(8, 46, 10.05, 48),
    "Middle": shapely.box(9.95, 46, 11.05, 48),
    "East": shapely.box(10.95, 46, 13, 48),
    "Uplands": shapely.box(8.5, 46.5, 11, 49),
    "Island": shapely.box(20, 46, 21, 48),
}
SIZES = {"Continent": 900, "West": 10, "Middle": 10, "East": 10, "Uplands": 30, "Island": 1}


def sites_at(*lat_lon):
    return pd.DataFrame(lat_lon, columns=["lat", "lon"]).assign(address="")


@pytest.fixture
def fetch(server, tmp_path):
    def fetch(*longitudes, confirm=lambda _question: True, **sizes):
        def respond(request):
            if request.path == "/index.json":
                return Reply({"features": [feature(name) for name in OUTLINES]})
            name = request.path[1:].split(".")[0]
            data = name.ljust(100 * (SIZES | sizes)[name]).encode()
            is_sum = request.path.endswith(".md5")
            return Reply(hashlib.md5(data).hexdigest().encode() if is_sum else data)

        server.respond = respond
        paths = fetch_extracts(
            sites_at(*((47, lon) for lon in longitudes)),
            index_url=f"{server.url}/index.json",
            cache_dir=tmp_path,
            confirm=confirm,
        )
        return {path.read_text().strip() for path in paths}

    return fetch


def feature(name):
    details = {"id": name.lower(), "name": name, "urls": {"pbf": f"/{name}.osm.pbf"}}
    return {"geometry": OUTLINES[name].__geo_interface__, "properties": details}


def test_the_ground_between_the_sites_is_covered_too(fetch, caplog):
    assert fetch(9, 12) == {"West", "Middle", "East"}
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_bytes_decide_and_not_area(fetch):
    assert fetch(9, 12, Uplands=19) == {"Uplands", "East"}


def test_a_map_in_the_cache_is_not_replaced_by_a_smaller_download(fetch):
    assert fetch(9, West=40) == {"Uplands"}
    assert fetch(9, 12) == {"Uplands", "East"}


def test_one_question_names_every_map_and_the_total(fetch):
    questions = []
    with pytest.raises(InputError, match=r"\.pbf, .*\.pbf, .*\.pbf by hand"):
        fetch(
            9,
            12,
            confirm=questions.append,
            West=3000,
            Middle=2000,
            East=1000,
            Continent=9000,
            Uplands=8000,
        )
    (question,) = questions
    assert all(part in question for part in ("West (0.3 MB)", "East (0.1 MB)", "0.6 MB in all"))


def test_maps_that_do_not_touch_get_a_warning(fetch, caplog):
    assert {"East", "Island"} <= fetch(12, 20.5)
    assert "only a ferry can link them" in caplog.text


def index_of(boxes):
    """Make an index from west, south, east and north. A name may start with its parent's id."""
    extracts = []
    for key, box in boxes.items():
        outline, name = shapely.box(*box), key.rpartition("/")[2]
        extracts.append(Extract(name, key, outline, outline.area * 8000, key.lower(), ()))
    return sorted(extracts, key=lambda extract: extract.area_km2)


#: A gulf that opens to the south, between Spain and Italy, with France along its head.
GULF = {
    "Continent": (-20, 20, 40, 70),
    "Spain": (-6, 38, 3, 44),
    "France": (0, 44, 12, 50),
    "Coast": (0, 44, 12, 46),
    "Inland": (0, 46, 12, 50),
    "Italy": (9, 38, 14, 44),
}


@pytest.mark.parametrize(
    ("places", "names"),
    [
        ([(41.5, 2), (41.5, 10)], {"Spain", "Coast", "Italy"}),
        ([(43.99, -2), (38.1, 2.9), (43.99, 2)], {"Spain"}),
    ],
    ids=["the way round a sea", "one country, up to its borders"],
)
def test_places_get_the_regions_that_their_roads_cross(places, names):
    cover = covering(index_of(GULF), sites_at(*places))
    chosen = cover.cheapest(np.array([extract.area_km2 for extract in cover.extracts]))
    assert {extract.name for extract in chosen} == names


COUNTRIES = "United Kingdom,Netherlands,Germany,Czech Republic,GCC States,Thailand,Georgia,Tonga"
WORLD = {
    "United States of America": (-125, 25, -67, 49),
    "us/Maryland": (-79, 38, -75, 40),
    "us/Georgia": (-85, 30, -81, 35),
    "us/Washington": (-124, 46, -117, 49),
    "us/Delaware": (-76, 38, -75, 40),
    "Canada": (-140, 49, -52, 80),
    "Ontario": (-95, 49, -74, 57),
    **{
        name: (3 * place, 0, 3 * place + 2, 2)
        for place, name in enumerate([*COUNTRIES.split(","), "Serbia", "Grenada"])
    },
}


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("1 Main St, USA", "United States of America"),
        ("1 Main St, Washington, U.S.", "United States of America"),
        ("1 Main St, Baltimore, MD 21201", "Maryland"),
        ("1 Main St, Atlanta, Georgia, United States", "Georgia"),
        ("1 King St, Toronto, ON M5H 1A1, Canada", "Ontario"),
        ("1 High St, London SW1A 1AA, UK", "United Kingdom"),
        ("Damrak 1, Amsterdam, The Netherlands", "Netherlands"),
        ("Damrak 1, Amsterdam, NL", "Netherlands"),
        ("Hauptstr. 1, 10115 Berlin, DE", "Germany"),
        ("Hauptstr. 1, Berlin, Deutschland", "Germany"),
        ("Husova 1, Brno, Czechia", "Czech Republic"),
        ("Jebel Ali, UAE", "GCC States"),
        ("กรุงเทพมหานคร 10200 ประเทศไทย", "Thailand"),
        ("1 Main St, Wilmington, DE", None),
        ("Via Roma 1, 10121 Torino, TO", None),
        ("Rua A 1, Porto Alegre, RS", None),
        ("Calle Real 1, Granada", None),
        ("1 Main St, Georgia", None),
    ],
)
def test_an_address_names_a_map_only_where_its_ending_is_clear(address, name):
    found = Names(index_of(WORLD)).named_by([address])
    assert [extract.name for extract in found] == ([name] if name else [])
