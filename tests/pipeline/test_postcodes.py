"""When postcodes are downloaded, and that every command places rows by them."""

import pandas as pd
import pytest

from depotwise.config.errors import InputError
from depotwise.config.scenario import Scenario
from depotwise.pipeline import prepare
from depotwise.pipeline.distances.matrix import build_matrix
from depotwise.pipeline.export.site_map import write_site_map
from depotwise.pipeline.inputs.locating import locate_sites
from depotwise.pipeline.inputs.review import geocode_table
from depotwise.pipeline.inputs.sites import load_sites
from tests.geo.geocoding import postal
from tests.geo.geocoding.sketch import Sketch
from tests.geo.server import Reply, server
from tests.geo.tables.files import save

__all__ = ["server"]


@pytest.fixture
def sketch(tmp_path):
    sketch = Sketch(tmp_path / "road.osm")
    sketch.street("Mill Street", (-1, 0), (7, 0))
    sketch.house("Mill Street", 5, 1, 0)
    return sketch


@pytest.fixture
def scenario(tmp_path, server, sketch):
    def publish(request):
        found = request.path in ("/US.zip", "/DE.zip")
        return Reply(postal.zipped(request.path[1:3])) if found else Reply(status=404)

    def scenario(*addresses, **settings):
        rows = [["id", "address"], *zip("abc", addresses, strict=False)]
        urls = {"postcodes_url": server.url, "extracts_url": f"{server.url}/index.json"}
        usual = {"sites": save(tmp_path / "sites.csv", rows), "roads": sketch.write(), **urls}
        return Scenario(**usual | settings)

    server.respond = publish
    return scenario


def located(scenario, confirm=None):
    return locate_sites(scenario, load_sites(scenario), scenario.road_files, confirm=confirm)


def paths(server):
    return [request.path for request in server.requests]


def test_a_countrys_file_is_downloaded_once_and_only_with_consent(scenario, server):
    study, questions = scenario("1431", "01720", country="usa"), []
    with pytest.raises(InputError, match=r"(?s)row 2.*--yes.*US\.zip by hand.*--postcodes"):
        located(study, questions.append)
    assert "postcodes of United States" in questions[0]
    assert paths(server) == []
    for confirm in (lambda _question: True, None):
        assert located(study, confirm)["match"].tolist() == ["place", "place"]
    assert paths(server) == ["/US.zip"]


@pytest.mark.parametrize(
    ("addresses", "asked"),
    [
        (["1720 Acton, Massachusetts"], ["/US.zip"]),
        (["Acton, MA 01720", "80331, Deutschland"], ["/DE.zip", "/US.zip"]),
    ],
)
def test_the_addresses_tell_the_country(scenario, server, addresses, asked):
    assert located(scenario(*addresses, yes=True))["lat"].notna().all()
    assert paths(server) == asked


def test_the_map_tells_the_country(scenario, server, sketch):
    sketch.town("Deutschland", 0, 0, place="country")
    assert located(scenario("80331", yes=True))["matched"][0].startswith("80331 München")


def test_work_that_needs_no_postcodes_downloads_none(scenario, server, tmp_path):
    house, lost = "5 Mill Street, USA", "01720, USA"
    located(scenario(house, yes=True))
    located(scenario(house, yes=True, country="US"))
    assert len(located(scenario(house, lost, yes=True, skip_invalid=True))) == 1
    geocode_table(scenario(house, lost, yes=True), tmp_path / "out.csv", confirm=None)
    km = pd.DataFrame([[0, 1], [1, 0]], index=["a", "b"], columns=["a", "b"])
    assert prepare(scenario(lost, lost, yes=True, roads=None), km=km).sites["lat"].isna().all()
    assert paths(server) == []


def test_unplaced_rows_name_the_settings_that_would_place_them(scenario):
    with pytest.raises(InputError, match=r"(?s)row 2.*--country NAME or --postcodes.*--gazetteer"):
        located(scenario("01720"))


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (Reply(b"<html>Please log in</html>"), "did not send a postal file"),
        (Reply(postal.zipped("US"), cut_at=100), "broke off"),
        (Reply(status=404), "has no postcodes of United States"),
    ],
)
def test_a_failed_download_is_explained_and_not_kept(scenario, server, reply, message):
    publish, server.respond = server.respond, lambda _request: reply
    with pytest.raises(InputError, match=message):
        located(scenario("01720", country="US", yes=True))
    server.respond = publish
    assert len(located(scenario("01720", country="US", yes=True))) == 1


def test_an_unknown_country_is_refused(scenario):
    with pytest.raises(InputError, match=r'"Atlantis".*\n.*ISO code'):
        located(scenario("01720", country="Atlantis"))


def test_a_matrix_is_measured_between_postcodes(scenario):
    km, _ = build_matrix(scenario("1431", "1720", country="US"), confirm=lambda _question: True)
    assert km.loc["a", "b"] == pytest.approx(4, abs=0.02)


def test_with_a_given_matrix_rows_are_placed_and_none_is_lost(scenario, caplog):
    km = pd.DataFrame(5 - 5 * pd.get_dummies(list("abc")).to_numpy(), [*"abc"], [*"abc"])
    study = scenario("1431", "1720", "99999", country="US", roads=None)
    sites = prepare(study, km=km, confirm=lambda _question: True).sites
    assert sites["lat"].notna().tolist() == [True, True, False]
    assert 'row 4: the address "99999" was not found' in caplog.text


def test_geocode_seeks_a_map_only_for_streets_and_can_do_without(scenario, server, tmp_path):
    def matches(address):
        study = scenario(address, country="US", yes=True, roads=None)
        return geocode_table(study, tmp_path / "out.csv", confirm=None)["match"].tolist()

    assert matches("1720 Acton, MA") == ["place"]
    assert matches("1720 Actonville, MA") == ["place"]
    assert matches("99999") == ["none"]
    assert paths(server) == ["/US.zip"]
    assert matches("5 Mill Street, Acton, MA") == ["place"]
    assert paths(server) == ["/US.zip", "/index.json"]


def test_the_sites_are_drawn_without_a_map(scenario, tmp_path):
    study = scenario("1431", "1720", country="US", yes=True, roads=None)
    assert all(path.is_file() for path in write_site_map(study, tmp_path / "map"))


def test_roads_in_a_format_without_addresses_do_not_stand_in_the_way(scenario, tmp_path):
    (roads := tmp_path / "roads.geojson").write_text('{"type": "FeatureCollection"}')
    with pytest.raises(InputError, match=r"no addresses to look up.\n.*--postcodes"):
        located(scenario("01720", roads=roads))
    assert len(located(scenario("01720", roads=roads, country="US", yes=True))) == 1
