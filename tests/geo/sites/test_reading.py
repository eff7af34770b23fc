import geopandas
import pandas as pd
import pytest

from depotwise.config.errors import InputError
from depotwise.geo import read_sites
from depotwise.geo.sites import COLUMNS, as_sites

CLUSTER = "id,lat,lon\n" + "".join(f"s{i},47.{i},9.{i}\n" for i in range(1, 9))


def test_a_bare_list_gets_every_column_with_its_default(read):
    sites = read("lat,lon\n1,2\n")
    assert tuple(sites.columns) == COLUMNS
    chosen = ["id", "role", "dc", "current_dc", "trips", "match"]
    assert sites.loc[0, chosen].tolist() == ["1", "retailer", "may", False, 1, "given"]


def test_leading_zeros_survive_in_ids_and_postcodes(read):
    sites = read("id,street,zip\n007,Elm St,02494\n7,Oak St,\n")
    assert sites["id"].tolist() == ["007", "7"]
    assert sites["address"].tolist() == ["Elm St, 02494", "Oak St"]


def test_na_is_a_name(read):
    sites = read("id,name,country\nNA,N/A,NA\n")
    assert sites.loc[0, ["id", "name", "country"]].tolist() == ["NA", "N/A", "NA"]


@pytest.mark.parametrize(
    "header",
    [
        "Store ID,Latitude,lng,Type",
        " SITE_ID ,LAT,Long,ROLE",
        "code,Breitengrad,Längengrad,role",
        "id,Latitude (WGS84),Longtiude,Site Type",
        "id,gps_lat,gps_long,role",
        "id,Y,X,role",
    ],
)
def test_usual_headers_are_recognised(read, header):
    sites = read(f"{header}\na,1,2, Plant\nb,1.1,2,STORE\n")
    assert sites[["id", "lat", "lon", "role"]].to_numpy().tolist() == [
        ["a", 1, 2, "facility"],
        ["b", 1.1, 2, "retailer"],
    ]


def test_lookalike_columns_stay_the_users(read):
    sites = read("id,type,altitude,source,long name\na,gov,400,survey,x\n")
    assert sites.loc[0, ["role", "type", "altitude", "source_user"]].tolist() == [
        "retailer",
        "gov",
        "400",
        "survey",
    ]


def test_two_candidates_for_a_column_need_the_column_option(read):
    text = "Store ID,Customer ID,lat,lon\na,b,1,2\n"
    with pytest.raises(InputError, match='--column "id=Customer ID"'):
        read(text)
    assert read(text, column={"id": "customer id"}).loc[0, ["id", "Store ID"]].tolist() == [
        "b",
        "a",
    ]


def test_an_empty_column_option_turns_a_column_off(read):
    assert read("id,dc\na,Leeds\n", column={"dc": ""}).loc[0, "dc_user"] == "Leeds"


def test_a_misspelt_column_option_suggests_the_header(read):
    with pytest.raises(InputError, match='Did you mean "Northish"'):
        read("id,Northish,lon\na,1,2\n", column={"lat": "Nortish"})


def test_an_address_is_joined_from_its_parts(read):
    text = "Ort,PLZ,Hausnummer,Straße,Firma\nKöln,50667,4,Domkloster,Dom\n"
    assert read(text)["address"][0] == "Domkloster 4, 50667 Köln"
    assert read(text, column={"address": "Firma+Ort"})["address"][0] == "Dom, Köln"


@pytest.mark.parametrize(
    "text",
    [
        "lat;lon\n-33,5;151,25",
        "lat;lon\n33°30'S;151°15'0\"E",
        "lat;lon\nS 33 30 00;E 151 15",
        "lat;lon\n−33° 30.0′;151:15:00",
        "id;coordinates\na;-33.5, 151.25",
        "id;GPS\na;(-33.5 151.25)",
        "id;lat, lon\na;-33,5, 151,25",
        "id;lon/lat\na;151.25/-33.5",
        "id;position\na;151°15'E 33°30'S",
        "id;geometry\na;POINT (151.25 -33.5)",
    ],
)
def test_a_position_is_read_in_any_notation(read, text):
    assert read(text).loc[0, ["lat", "lon"]].tolist() == [-33.5, 151.25]


def test_projected_positions_need_their_coordinate_system(read):
    text = "id,easting,northing\na,500000,0\n"  # the origin of UTM zone 47
    with pytest.raises(InputError, match="--crs"):
        read(text + "b,500100,100\n")
    assert read(text, crs="EPSG:32647").loc[0, ["lat", "lon"]].tolist() == pytest.approx([0, 99])


def test_degrees_stay_degrees_under_a_projected_system(read):
    assert read("lat,lon\n13.5,100.5\n", crs="32647")["lat"][0] == 13.5


def test_other_numbers_settle_what_a_mark_means(read):
    assert read("lat;lon;demand\n50,5;6,5;1.200\n")["demand"][0] == 1200
    assert read("lat;lon;demand\n50.5;6.5;1.200\n")["demand"][0] == 1.2
    with pytest.raises(InputError, match=r"write 1200 or 1\.2000"):
        read("id;demand\na;1,200\n")


def test_regions_differing_in_case_or_spacing_are_one(read):
    sites = read("id,region\na,North\nb, north ; South\n")
    assert sites["region"].tolist() == ["North", "North;South"]


FAULTY = (
    CLUSTER
    + "s1,47.1,9.1\n\nswap,9.5,47.5\nzero,0,0\nfar,28.5,9.5\nhalf,47,\nword,x,9\nwide,47,5,9\n"
)


def test_all_faulty_rows_are_reported_at_once(read):
    with pytest.raises(InputError) as raised:
        read(FAULTY)
    lines = str(raised.value).splitlines()
    expected = {
        10: "row 2",
        12: "swapped",
        13: "0, 0",
        14: "remote",
        15: "half",
        16: "not a number",
        17: "more cells",
    }
    for line, (row, word) in zip(lines[1:-1], expected.items(), strict=True):
        assert line.startswith(f"s.csv, row {row}:")
        assert word in line
    assert "--skip-invalid" in lines[-1]


def test_skipping_keeps_the_sound_rows_and_lists_the_others(read):
    sites = read(FAULTY, skip_invalid=True)
    assert sites["id"].tolist() == [f"s{i}" for i in range(1, 9)]
    assert len(sites.attrs["skipped"]) == 7


def test_a_latitude_beyond_the_pole_suggests_the_swap(read):
    with pytest.raises(InputError, match="swapped"):
        read("lat,lon\n100.5,13.7\n")


def test_a_remote_site_and_a_distant_factory_pass(read, caplog):
    text = CLUSTER.replace("lon", "lon,remote,role", 1) + "island,28.5,9.5,yes\nplant,60,9,,plant\n"
    assert len(read(text)) == 10
    assert "row 11" in caplog.text
    assert "row 10" not in caplog.text


def test_sites_on_both_sides_of_the_antimeridian_are_neighbours(read):
    assert len(read("lat,lon\n-17,179.8\n-17,179.9\n-17.1,179.7\n-17.1,179.9\n-17,-179.9\n")) == 5


def test_a_users_frame_is_completed():
    sites = as_sites(pd.DataFrame({"id": [7, 8], "lat": [0, 1e-5], "lon": [0, 2]}, index=[5, 3]))
    assert sites[["id", "lat", "trips"]].to_numpy().tolist() == [["7", 0, 1], ["8", 1e-5, 1]]
    pd.testing.assert_frame_equal(as_sites(sites), sites)


def test_a_frame_of_projected_points_is_converted():
    points = geopandas.points_from_xy([500_000], [0], crs=32647)
    sites = as_sites(geopandas.GeoDataFrame(geometry=points, index=["a"]))
    assert sites.loc[0, ["id", "lat", "lon"]].tolist() == pytest.approx(["a", 0, 99])


def test_a_frame_with_a_repeated_id_is_refused():
    with pytest.raises(InputError, match='"a" is also'):
        as_sites(pd.DataFrame({"id": ["a", "a"], "lat": [1, 2], "lon": [1, 2]}))


@pytest.mark.parametrize(
    ("name", "kept", "skipped"),
    [
        ("thailand/sites.csv", 928, 0),
        ("sites/bangkok-hospitals.csv", 121, 0),
        ("sites/bangkok-hospitals.xlsx", 121, 0),
        ("sites/cologne-chargers-semicolon.csv", 292, 0),
        ("sites/german-stations-semicolon.csv", 6605, 0),
        ("sites/thai-districts-with-errors.csv", 926, 1),
        ("sites/thai-park-sites-cp874.csv", 1170, 1),
        ("sites/thai-tambon-datagoth.xlsx", 7768, 0),
    ],
)
def test_real_lists_lose_only_their_faulty_rows(shared_data, name, kept, skipped):
    sites = read_sites(shared_data / name, skip_invalid=True)
    assert (len(sites), len(sites.attrs["skipped"])) == (kept, skipped)
