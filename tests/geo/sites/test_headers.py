"""A header is used, or named in a warning. A unit or an order in it is obeyed or refused."""

import pytest

from depotwise.config import InputError
from depotwise.config.messages import noting, remarking


def table(header, first, second=None):
    return f"id,lat,lon,{header}\na,50,8,{first}\nb,50.1,8,{second or first}\n"


def test_what_was_understood_is_said(read):
    with remarking() as remarks:
        read("Store ID,Type,lat,lon,Trips per week,Owner\nP,plant,50,8,,x\na,shop,50.1,8,2,y\n")
    assert remarks == [
        's.csv: read "Store ID" as id, "Type" as role, lat, lon, "Trips per week" as trips '
        "(per week). Only passed through: Owner.",
        "2 sites: 1 facility, 1 retailer, 0 candidates; 0 current DCs.",
    ]


@pytest.mark.parametrize(
    ("header", "field", "value"),
    [
        ("Trips per week", "trips", 3),
        ("weekly_trips", "trips", 3),
        ("Trips/wk", "trips", 3),
        ("No. of trips", "trips", 3),
        ("Annual demand", "demand", 3),
        ("Demand 2025 (pallets)", "demand", 3),
        ("Demand ('000 cases)", "demand", 3000),
        ("Max capacity", "capacity", 3),
        ("Fixed cost EUR", "fixed_cost", 3),
        ("Fixed cost (k€)", "fixed_cost", 3000),
        ("Max round trip (miles)", "max_round_trip", 4.828032),
        ("max_round_trip_mi", "max_round_trip", 4.828032),
        ("Max round trip [m]", "max_round_trip", 0.003),
        ("Max round trip (min)", "max_round_trip_minutes", 3),
        ("Max round trip (hours)", "max_round_trip_minutes", 180),
        ("Max round trip（miles）", "max_round_trip", 4.828032),
        ("Service time (h)", "stop_minutes", 180),
    ],
)
def test_a_plain_header_is_used_with_its_unit(read, header, field, value):
    with noting() as warnings:
        sites = read(table(header, 3))
    assert sites[field].tolist() == pytest.approx([value, value])
    assert sites["max_round_trip"].notna().all() == (field == "max_round_trip")
    assert warnings == []


@pytest.mark.parametrize(
    ("header", "cell", "field"),
    [
        ("Deliveries per week", 3, "trips"),
        ("Visit frequency", 3, "trips"),
        ("Tripps", 3, "trips"),
        ("Volume (m3)", 3, "demand"),
        ("Peak demand", 3, "demand"),
        ("Capcity", 3, "capacity"),
        ("Sales Region", "North", "region"),
        ("Nearest DC", "a", "current_server"),
    ],
)
def test_a_near_header_is_named_with_the_flag_that_uses_it(read, header, cell, field):
    with noting() as warnings:
        sites = read(table(header, cell))
    assert f'--column "{field}={header}"' in warnings[0]
    assert sites[header].tolist() == [str(cell)] * 2
    assert read(table(header, cell), column={field: header})[field].tolist() == [cell, cell]


def test_two_plain_headers_for_one_column_are_both_named(read, caplog):
    sites = read(table("Demand 2024,Demand 2025", "3,4"))
    assert sites["demand"].isna().all()
    assert "demand=Demand 2024" in caplog.text
    assert "demand=Demand 2025" in caplog.text


def test_a_unit_that_the_column_cannot_have_is_refused(read):
    with pytest.raises(InputError, match="says km, which is no unit of trips"):
        read(table("Trips (km)", 3))


def test_goods_are_brought_to_one_unit_and_period(read):
    sites = read(table("Demand (kg per month),Capacity (t per year)", "500,24"))
    assert sites.loc[0, ["demand", "capacity"]].tolist() == pytest.approx([500, 2000])


def test_goods_that_cannot_be_converted_are_refused(read):
    with pytest.raises(InputError, match="different units"):
        read(table("Demand (kg),Capacity (pallets)", "500,24"))


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ('"Coordinates (lon, lat)"', '"-3.7, 40.4"'),
        ("lng/lat", "-3.7 40.4"),
        ('"Position (x, y)"', '"-3.7,40.4"'),
        ("Latitude (°N),Longitude (°W)", "40.4,3.7"),
        ("Lat N,Long W", "40.4,3.7"),
        ("Latitude,Longitude West", "40.4,3.7"),
        ("Latitude (N/S),Longitude (E/W)", "40.4,-3.7"),
        ("Breedtegraad,Lengtegraad", "40.4,-3.7"),
        ("geom", "SRID=4326;POINT(-3.7 40.4)"),
        ("link", '"https://www.google.com/maps?q=40.4,-3.7"'),
        ("Map", '"https://www.google.com/maps/place/X/@41,-3,17z/data=!3d40.4!4d-3.7"'),
        ("location", "https://www.openstreetmap.org/?mlat=40.4&mlon=-3.7#map=9/41/-3"),
        ("location", '"geo:40.4,-3.7"'),
    ],
)
def test_positions_are_read_as_their_header_or_carrier_says(read, header, cells):
    assert read(f"id,{header}\na,{cells}\n").loc[0, ["lat", "lon"]].tolist() == [40.4, -3.7]


def test_a_short_link_is_reported_and_not_followed(read):
    with pytest.raises(InputError, match=r"row 3.*no position in it"):
        read('id,location\na,"geo:40.4,-3.7"\nb,https://maps.app.goo.gl/abc\n')


def test_projected_points_name_their_own_system(read):
    sites = read("id,geom\na,SRID=32632;POINT(500000 0)\n")
    assert sites.loc[0, ["lat", "lon"]].tolist() == pytest.approx([0, 9])


def test_a_district_is_an_address_only_without_positions(read):
    assert (
        read("id,district,province\na,Mae Rim,Chiang Mai\n")["address"][0] == "Mae Rim, Chiang Mai"
    )
    assert read(table("district", "North"))["address"][0] == ""


def test_thousands_beside_pasted_positions_are_asked_about(read):
    text = "id;lat;lon;demand\na;50.1745;8.952;850\nb;50.169;8.947;1.200\n"
    with pytest.raises(InputError, match="--decimal") as refusal:
        read(text)
    assert (refusal.value.row, refusal.value.key) == (3, "decimal")
    assert read(text, decimal="comma")["demand"].tolist() == [850, 1200]
    assert read(text, decimal="point")["demand"].tolist() == [850, 1.2]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,50,8,2,300\nb,50.1,8,#N/A,450\n", "row 3: trips is the error value #N/A"),
        ("a,50,8,2,300\nb,50.1,8,450\nc,50,8.1,3,200\n", "row 3: has 4 cells"),
    ],
)
def test_a_value_that_is_not_there_is_reported_by_row(read, rows, message):
    with pytest.raises(InputError, match=message):
        read("id,lat,lon,trips,demand\n" + rows)


def test_three_decimals_before_an_exponent_are_no_thousands(read):
    sites = read("id,lat,lon,demand\na,6.017E+01,8,1.250e3\n")
    assert sites.loc[0, ["lat", "demand"]].tolist() == [60.17, 1250]


def test_the_period_of_the_trips_is_that_of_the_study(read, caplog):
    sites = read(table("Annual demand,Trips per month", "120,3"))
    assert sites.loc[0, ["demand", "trips"]].tolist() == pytest.approx([10, 3])
    assert "the study counts per month" in caplog.text


@pytest.mark.parametrize(
    ("header", "row", "address"),
    [
        ("Commune,NPA", "Sion,1950", "1950 Sion"),
        ("Rue,No,NPA", "Rue A,4.0,1950.0", "Rue A 4, 1950"),
        ("Rue,N°,CP,Localité,Canton,Pays", "Rue A,4,1950,Sion,VS,CH", "Rue A 4, 1950 Sion, VS, CH"),
        ("Strasse,Nr.,PLZ/Ort", "Weg,4,8001 Zürich", "Weg 4, 8001 Zürich"),
        ("CAP,Comune,Provincia", "20121,Milano,MI", "20121 Milano, MI"),
        ("City,County,State,Country Code", "Ada,Kent,MI,US", "Ada, Kent, MI, US"),
        ("Ship-to City,State/Province,Country/Region", "Ada,MI,USA", "Ada, MI, USA"),
        ("Address,CITY,ST,ZIP/Postal Code", "1 Elm,Ada,MI,49301", "1 Elm, 49301 Ada, MI"),
        ("CustomerCity,state_code,country_iso2", "Oshakati,ON,NA", "Oshakati, ON, NA"),
        ("City,State,Cap,Ship via,Plant city,Numéro client", "Ada,open,900,UPS,Reno,7", "Ada"),
    ],
)
def test_the_parts_of_an_address_are_joined(read, header, row, address):
    assert read(f"{header}\n{row}\n")["address"].tolist() == [address]


@pytest.mark.parametrize(
    "header",
    [
        *("service", "Unload Times", "service_duration", "Time on site", "Handling time"),
        *("Duration", "Standzeit", "Temps de déchargement", "Tiempo de servicio", "Loading (min)"),
    ],
)
def test_what_may_be_stop_times_is_named(read, caplog, header):
    assert read(f"id,{header}\na,10\n")["stop_minutes"].isna().all()
    assert f'--column "stop_minutes={header}"' in caplog.text


@pytest.mark.parametrize("header", ["Service level", "Ready time", "Delivery time from", "Stop"])
def test_other_numbers_are_not_taken_for_stop_times(read, caplog, header):
    read(f"id,{header}\na,10\n")
    assert "stop_minutes" not in caplog.text


@pytest.mark.parametrize(
    ("header", "cell", "minutes"),
    [
        ("Unload Times (min)", "10", 10),
        ("dwell_seconds", "90", 1.5),
        ("Entladezeit (hh:mm)", "1:30", 90),
        ("Service time (mm:ss)", "1:30", 1.5),
        *(("stop_minutes", cell, 90) for cell in ("1h30", "1 hour 30 mins", "PT1H30M", "90 min")),
        ("stop_minutes", "1 days 02:00:30.6", 1560.51),
    ],
)
def test_a_length_of_time_becomes_minutes(read, header, cell, minutes):
    assert read(f"id,{header}\na,{cell}\n")["stop_minutes"][0] == pytest.approx(minutes)


@pytest.mark.parametrize("cell", ["1:30", "10 km", "120¹", "10³", "①", "1½", "-0:10:00"])
def test_a_cell_that_only_resembles_a_number_is_a_fault(read, cell):
    with pytest.raises(InputError, match="row 2: stop_minutes"):
        read(f"id,stop_minutes\na,{cell}\n")


def test_a_footnote_mark_is_no_decimal_of_a_position(read):
    with pytest.raises(InputError, match="row 2: lat"):
        read("id,lat,lon\na,60.1²,24.9\n")


@pytest.mark.parametrize("axes", ["E,N", "Ost,Nord", "X_UTM19,Y_UTM19", "coordX,coordY", "x32,y32"])
def test_short_headers_hold_positions_once_their_system_is_named(read, caplog, axes):
    text = f"id,PLZ,{axes}\na,01431,253192,4654095\n"
    assert read(text)["lat"].isna().all()
    assert "as in --crs" in caplog.text
    position = read(text, crs="EPSG:32619").loc[0, ["lat", "lon"]]
    assert position.tolist() == pytest.approx([42.0002, -71.98], abs=1e-4)
    assert "--crs is not used" not in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "warning"),
    [
        ("P,Q", "253192,4654095", "--crs is not used"),
        ("lat,lon", "42,-72", "--crs is not used"),
        ("X (EPSG:32618),Y (EPSG:32618)", "253192,4654095", "outranks --crs"),
    ],
)
def test_a_system_that_is_not_used_draws_a_warning(read, caplog, header, cells, warning):
    read(f"id,{header}\na,{cells}\n", crs="EPSG:32619")
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("headers", "name"),
    [("EAT,LAT", "lat"), ("EAT,LAT", "position"), ("lat,lon", "lon"), ("x,y", "x")],
)
def test_a_blank_header_turns_both_axes_off(read, headers, name):
    sites = read(f"id,{headers}\na,400,500\n", column={name: ""})
    assert sites["lat"].isna().all()
    assert sites.iloc[0, -2:].tolist() == ["400", "500"]


def test_turning_off_x_leaves_lat_and_lon(read):
    assert read("id,x,y,lat,lon\na,1,2,50,8\n", column={"x": ""})["lat"].tolist() == [50]
