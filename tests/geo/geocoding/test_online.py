import json
from itertools import pairwise

import pandas as pd
import pytest

from depotwise.config.errors import InputError
from depotwise.geo import Nominatim, Photon, geocode, locate
from tests.geo.server import Reply, closed_url

ADDRESSES = ["1 Elm Street", "2 Elm Street", "3 Elm Street"]


def sites(addresses=ADDRESSES):
    return pd.DataFrame({"address": addresses})


def result(number="1", rank=30, lat=50.0, **more):
    address = {"house_number": number, "road": "Elm Street"}
    fields = {"lat": str(lat), "lon": "8", "place_rank": rank, "display_name": "Elm Street"}
    return fields | {"address": address} | more


def house(request):
    number = request.query["q"].split()[0]
    return Reply([result(number, lat=50 + int(number))])


def test_a_row_that_is_not_found_is_named_and_shifts_no_other(server):
    server.respond = lambda request: Reply([]) if "2" in request.query["q"] else house(request)
    geocoder = Nominatim(server.url, pause_s=0)
    assert geocode(sites(), geocoder)["lat"].fillna(0).tolist() == [51, 0, 53]
    with pytest.raises(InputError, match='row 2: the address "2 Elm Street" was not found'):
        locate(sites(), geocoder)


def test_blank_addresses_are_reported_and_never_sent(server):
    with pytest.raises(InputError, match=r"(?s)row 1: has neither.*row 2: has neither"):
        locate(sites([None, "  "]), Nominatim(server.url))
    assert server.requests == []


def test_a_refusal_stops_the_run_and_the_next_one_resumes(server, tmp_path):
    def refusing(request):
        named = request.headers["User-Agent"].startswith("depotwise/")
        return house(request) if named and len(server.requests) < 3 else Reply(b"<html>", 403)

    server.respond = refusing
    with pytest.raises(InputError, match="403"):
        geocode(sites(), Nominatim(server.url, cache_dir=tmp_path, pause_s=0))
    server.respond = house
    found = geocode(sites(), Nominatim(server.url, cache_dir=tmp_path, pause_s=0))
    assert found["lat"].tolist() == [51, 52, 53]
    assert [request.query["q"] for request in server.requests] == [*ADDRESSES, ADDRESSES[2]]


def test_requests_are_spaced_and_a_repeated_address_is_sent_once(server):
    server.respond = house
    geocode(sites(ADDRESSES * 2), Nominatim(server.url, pause_s=0.05))
    assert [b.time - a.time >= 0.05 for a, b in pairwise(server.requests)] == [True, True]


def test_retry_after_is_obeyed(server):
    busy = Reply(b"", 429, {"Retry-After": "1"})
    server.respond = lambda request: house(request) if server.requests[1:] else busy
    assert Nominatim(server.url).find("1 Elm Street").kind == "address"
    assert server.requests[1].time - server.requests[0].time >= 1


@pytest.mark.parametrize(
    ("reply", "requests", "message"),
    [
        (Reply(b"slow", 503), 3, "3 times"),
        (Reply(b"", 429, {"Retry-After": "7200"}), 1, "120 minutes"),
        (Reply(b"<html>Log in</html>"), 1, "did not answer as Nominatim"),
        (Reply({"error": "no"}), 1, "did not answer as Nominatim"),
        (Reply([result(lat="nan")]), 1, "did not answer as Nominatim"),
        (Reply([result()], cut_at=9), 1, "broke off"),
    ],
)
def test_a_failing_server_ends_the_run_and_nothing_is_cached(
    server, tmp_path, reply, requests, message
):
    server.respond = lambda _request: reply
    with pytest.raises(InputError, match=message):
        Nominatim(server.url, cache_dir=tmp_path).find("1 Elm Street")
    assert len(server.requests) == requests
    assert not list(tmp_path.rglob("*.json"))


def test_without_a_network_the_error_does_not_repeat_the_address(server):
    with pytest.raises(InputError, match="cannot be reached") as raised:
        Photon(closed_url()).find("1 Elm Street")
    assert "Elm" not in str(raised.value)


def test_an_address_stays_text_in_the_url(server):
    server.respond = lambda _request: Reply([])
    Nominatim(server.url + "/search/").find("A&limit=99#b ถนน 02494")
    (request,) = server.requests
    assert (request.path, request.query["limit"]) == ("/search", "5")
    assert request.query["q"] == "A&limit=99#b ถนน 02494"


@pytest.mark.parametrize(
    ("results", "kind"),
    [
        ([result("9")], "street"),
        ([result("", rank=26)], "street"),
        ([result("", rank=16)], "place"),
        ([result("", rank=4)], "none"),
        ([result(), result(lat=51)], "ambiguous"),
        ([result(), result(lat=50.0001)], "address"),
    ],
)
def test_nominatims_answer_is_graded(server, results, kind):
    server.respond = lambda _request: Reply(results)
    assert Nominatim(server.url).find("1 Elm Street").kind == kind


def feature(street, city, lat):
    tags = {"street": street, "housenumber": "1", "city": city}
    return {"geometry": {"coordinates": [8, lat]}, "properties": tags}


def test_photons_near_misses_are_passed_over(server):
    near_misses = [feature("Oak Street", "Ely", 1), feature("Elm Street", "York", 2)]
    server.respond = lambda _request: Reply({"features": near_misses})
    assert Photon(server.url).find("1 Elm St, Ely").kind == "none"
    near_misses.append(feature("Elm Street", "Ely", 3))
    assert Photon(server.url).find("1 Elm St, Ely") == ("address", "Elm Street 1, Ely", 3, 8)


def test_photon_is_asked_for_english_names_when_its_local_ones_were_not_typed(server):
    def local_or_english(request):
        city = "Munich" if request.query.get("lang") == "en" else "München"
        return Reply({"features": [feature("Elm Street", city, 48)]})

    server.respond = local_or_english
    assert Photon(server.url, pause_s=0).find("1 Elm Street, München").lat == 48
    assert len(server.requests) == 1
    assert Photon(server.url, pause_s=0).find("1 Elm Street, Munich").lat == 48
    assert Photon(server.url, pause_s=0).find("1 Elm Street, Berlin").kind == "none"


def test_a_photon_server_without_english_still_answers(server):
    hit = Reply({"features": [feature("Elm Street", "Ely", 3)]})
    server.respond = lambda request: Reply({}, 400) if "lang" in request.query else hit
    assert Photon(server.url, pause_s=0).find("1 Elm Street, York").kind == "none"


def test_one_address_that_times_out_is_named_and_asked_again_later(server, tmp_path, caplog):
    server.respond = lambda request: (
        Reply(b"", 503) if "2" in request.query["q"] else house(request)
    )
    geocoder = Nominatim(server.url, cache_dir=tmp_path, pause_s=0)
    assert geocode(sites(), geocoder)["lat"].fillna(0).tolist() == [51, 0, 53]
    assert 'row 2: "2 Elm Street"' in caplog.text
    server.respond = house
    assert geocode(sites(), geocoder)["lat"].tolist() == [51, 52, 53]


def test_a_server_that_times_out_on_every_address_ends_the_run(server):
    server.respond = lambda _request: Reply(b"", 503)
    with pytest.raises(InputError, match='"1 Elm Street"'):
        geocode(sites([*ADDRESSES, "4 Elm Street"]), Nominatim(server.url, pause_s=0))
    assert {request.query["q"] for request in server.requests} == set(ADDRESSES)


def test_a_towns_extent_gives_its_accuracy(server):
    town = result("", rank=16, boundingbox=["49.9", "50.1", "8", "8"])
    server.respond = lambda _request: Reply([town])
    assert Nominatim(server.url).find("Ely").accuracy_km == 12  # a tenth of a degree, rounded up


def test_answers_that_were_stored_without_an_extent_are_still_read(server, tmp_path):
    server.respond = house
    geocoder = Nominatim(server.url, cache_dir=tmp_path)
    expected = geocoder.find("1 Elm Street")
    (path,) = tmp_path.rglob("*.json")
    hit = ["address", "Elm Street", 51, 8, "", "Elm Street", "1", []]
    path.write_text(json.dumps({"format": 1, "hits": [hit]}))
    assert geocoder.find("1 Elm Street") == expected
    assert len(server.requests) == 1
