"""Sites that come as points on a map: layers, KML, KMZ and GPX."""

import json
import zipfile

import geopandas
import pytest

from depotwise.config import InputError
from depotwise.geo import read_sites


def placemark(name, lat, more=""):
    point = f"<Point><coordinates>\n8.5,{lat},0 </coordinates></Point>"
    return f"<Placemark><name>{name}</name>{more}{point}</Placemark>"


TRIPS = '<ExtendedData><Data name="trips"><value>4</value></Data></ExtendedData>'
ROUTE = "<LineString><coordinates>8,50 9,51</coordinates></LineString>"
KML = f"""<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>Plants</name>{placemark("P", 50)}</Folder>
<Folder><name>Shops</name>{placemark("a", 50.1, TRIPS)}{placemark("b", 50.2)}
<Placemark><name>Tour</name>{ROUTE}</Placemark></Folder></Document></kml>"""


def test_kml_gives_positions_data_and_the_roles_of_its_folders(read, caplog):
    sites = read(KML, "s.kml")
    assert sites[["name", "role", "lat", "lon", "trips"]].to_numpy().tolist() == [
        ["P", "facility", 50, 8.5, 1],
        ["a", "retailer", 50.1, 8.5, 4],
        ["b", "retailer", 50.2, 8.5, 1],
    ]
    assert "not read, being no single point: Tour" in caplog.text


def test_a_folder_of_a_kmz_is_chosen_as_a_sheet_is(tmp_path):
    with zipfile.ZipFile(tmp_path / "s.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert read_sites(tmp_path / "s.kmz", sheet="shops")["name"].tolist() == ["a", "b"]


def test_gpx_gives_its_waypoints_and_not_its_track(read):
    track = '<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk>'
    sites = read(f'<gpx><wpt lat="50" lon="8"><name>a</name></wpt>{track}</gpx>', "s.gpx")
    assert sites[["name", "lat", "lon"]].to_numpy().tolist() == [["a", 50, 8]]


@pytest.mark.parametrize(
    ("text", "message"),
    [(KML[:200], "damaged"), ('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities")],
)
def test_unsound_xml_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, "s.kml")


@pytest.mark.parametrize("key", ["id", "fid", "store_no"])
def test_a_geopackages_primary_key_gives_the_ids(tmp_path, key):
    points = geopandas.points_from_xy([8, 8.1], [50, 50.1], crs=4326)
    frame = geopandas.GeoDataFrame({key: [3, 7], "name": ["a", "b"]}, geometry=points)
    frame.to_file(tmp_path / "s.gpkg", FID=key)
    assert read_sites(tmp_path / "s.gpkg")["id"].tolist() == ["3", "7"]


@pytest.mark.parametrize("ids", [[0, 7], ["x", "y"]])
def test_geojson_features_keep_their_ids(read, ids):
    point = {"type": "Point", "coordinates": [8, 50]}
    features = [{"type": "Feature", "id": i, "properties": {}, "geometry": point} for i in ids]
    sites = read(json.dumps({"type": "FeatureCollection", "features": features}), "s.geojson")
    assert sites["id"].tolist() == [str(i) for i in ids]


def test_a_malformed_feature_is_not_dropped_in_silence(read):
    point = {"type": "Point", "coordinates": [8, 50]}
    features = [{"type": kind, "properties": {}, "geometry": point} for kind in ("Feature", "x")]
    with pytest.raises(InputError, match="1 feature cannot be read"):
        read(json.dumps({"type": "FeatureCollection", "features": features}), "s.geojson")
