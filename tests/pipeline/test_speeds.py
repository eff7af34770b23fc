"""Which speeds a scenario gets, how that is said, and `depotwise calibrate speeds`."""

import json

import numpy as np
import pandas as pd
import pytest

from depotwise.config import Scenario
from depotwise.config.profile import read_profile
from depotwise.pipeline.calibration.clock import read_starts
from depotwise.pipeline.calibration.trips import read_trips
from depotwise.pipeline.distances.speeds import speeds_of, speeds_sentence
from depotwise.pipeline.export.plan_file import stored_scenario
from tests.geo.streets import Map, degrees, repacked

from .town import depotwise

#: From A to B is a primary road of 10 km, and from B to C a residential one of 5 km.
NODES = {"A": (0, 0), "B": (10_000, 0), "C": (15_000, 0)}


@pytest.fixture(autouse=True)
def _road(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    roads = Map(tmp_path, NODES, {"AB": "highway=primary", "BC": ""})
    repacked(roads.path, tmp_path / "map.pbf")
    roads.sites(*NODES).assign(id=list(NODES)).to_csv("sites.csv", index=False)


def driven(count, noise=0.05):
    """Trips at 40 and 24 km/h, that take 3 minutes more."""
    rng = np.random.default_rng(0)
    ends = rng.uniform(0, 15, (2, count))
    primary, both = np.ptp(ends.clip(max=10), axis=0), np.ptp(ends, axis=0)
    minutes = (3 + 1.5 * primary + 2.5 * (both - primary)) * rng.lognormal(0, noise, count)
    start, end = (np.array([degrees((1000 * km, 0))["lon"] for km in one]) for one in ends)
    places = {"from_lat": 0, "from_lon": start, "to_lat": 0, "to_lon": end}
    return pd.DataFrame(places | {"minutes": minutes, "km": both, "start": "2025-03-03 09:00"})


def calibrate(trips, *flags):
    trips.to_csv("trips.csv", index=False)
    return depotwise("calibrate", "speeds", "trips.csv", "--roads=map.pbf", "-o=own.toml", *flags)


def minutes_from_a(*flags):
    assert depotwise("matrix", "sites.csv", "--roads=map.pbf", "--minutes", *flags) == 0
    return pd.read_csv("matrix-minutes.csv", index_col=0).loc["A"].tolist()


def test_a_fit_finds_the_speeds_and_the_constant_despite_stops_and_strays(tmp_path, capsys):
    trips = driven(200)
    trips.loc[:39, "minutes"] += 25
    trips.loc[40, "to_lat"], trips.loc[41, "minutes"] = 5, 0
    assert calibrate(trips) == 0
    table, said = capsys.readouterr()
    assert table.splitlines()[2].split()[:2] == ["all", "198"]
    assert "07:00 to 10:00" in table
    assert "row 42: the nearest road is" in said
    assert "row 43: it takes no time" in said
    assert (tmp_path / "own.png").read_bytes().startswith(b"\x89PNG")
    assert read_profile("own.toml").trip_minutes == pytest.approx(3, abs=0.3)
    assert minutes_from_a("--profile=own.toml") == pytest.approx([0, 18, 30.5], rel=0.03)


def test_the_reported_error_is_of_trips_that_the_fit_did_not_see():
    """Each trip is twice as slow as the last. Fitted to all three, the median would be exact."""
    trips = pd.DataFrame({"from_id": "A", "to_id": "B", "minutes": [10, 20, 40]})
    assert calibrate(trips, "--sites=sites.csv") == 0
    assert read_profile("own.toml").calibration.median_error > 0.3


def test_working_hours_are_fitted_alone_and_the_profile_keeps_its_own_keys(tmp_path):
    (tmp_path / "tall.toml").write_text('based_on = "van"\nheight_m = 3\n[road_kmh]\nprimary = 9')
    day, quick = driven(30), driven(40).assign(minutes=lambda trips: trips["minutes"] / 2)
    trips = [day, quick.assign(start="2025-03-03 23:00"), quick.assign(start="2025-03-08 09:00")]
    assert calibrate(pd.concat(trips), "--hours=8-18", "--weekdays", "--profile=tall.toml") == 0
    assert read_profile("own.toml").height_m == 3
    assert minutes_from_a("--profile=own.toml") == pytest.approx([0, 18, 30.5], rel=0.07)
    said = speeds_sentence(Scenario(profile="own.toml", route="fastest"))
    assert "own.toml, fitted to 30 driven trips (Monday to Friday, 08:00 to 18:00)" in said
    assert "held out of the fit, the median error was" in said
    assert "not checked" in speeds_sentence(Scenario(profile="own.toml", speed_factor=0.8))


@pytest.mark.parametrize(
    ("change", "flags", "words"),
    [
        (lambda t: t.drop(columns="minutes"), [], "--column minutes=HEADER"),
        (lambda t: t.assign(minutes=60 * t["minutes"]), [], "state the unit in the header"),
        (lambda t: t.assign(minutes=["soon", *t["minutes"][1:]]), [], 'row 2: minutes "soon"'),
        (lambda t: t.head(2), [], "only 2 trips can be used"),
        (lambda t: t.head(0), [], "only 0 trips can be used"),
        (lambda t: t.drop(columns="start"), ["--hours=8-18"], "Add a column start"),
        (lambda t: t, ["--hours=morning"], "Write it as 8-18"),
        (lambda t: t[["minutes"]].assign(from_id="A", to_id="B"), [], "--sites FILE"),
        (lambda t: t[["minutes"]].assign(from_id="A", to_id="Z"), ["--sites=sites.csv"], "'Z'"),
    ],
)
def test_trips_that_cannot_be_used_are_explained(tmp_path, capsys, change, flags, words):
    assert calibrate(change(driven(6)), *flags) == 2
    assert words in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "own.toml").exists()


@pytest.mark.parametrize(("header", "cell"), [("Duration (s)", "90"), ("Travel time", "0:01:30")])
def test_an_export_is_read_in_its_own_words_and_units(tmp_path, header, cell):
    (tmp_path / "t.csv").write_text(
        f"Start Latitude;Start Longitude;End Latitude;End Longitude;{header};Distance (m);Start\n"
        f"60,125;24,5;60,2;24,6;{cell};1500;08.03.2025 7:30 PM"
    )
    (trip,) = read_trips(tmp_path / "t.csv", Scenario()).itertuples()
    assert (trip.from_lat, trip.minutes, trip.km) == (60.125, 1.5, 1.5)
    assert (trip.hour, trip.weekday) == (19.5, 5)


def test_a_weekday_is_not_guessed_from_a_date_that_could_be_two():
    assert np.isnan(read_starts(["3/4/2025 08:00"])[1]).all()
    assert read_starts(["3/4/2025 08:00", "3/14/2025", "45719.5"])[1] == [1, 4, 0]


@pytest.mark.parametrize(
    ("keys", "speeds", "words"),
    [
        (
            {},
            "typical",
            "typical speeds for each class of road and its surroundings. They were not",
        ),
        ({"speed_factor": 0.8}, "free-flow", "free-flow speeds, with no traffic, times 0.8."),
        ({"speed_factor": 1}, "free-flow", "free-flow speeds"),
        ({"speed_factor": 2, "speeds": "typical"}, "typical", "surroundings, times 2."),
        (Scenario().model_dump(), "typical", "typical speeds"),
        ({"speed_column": "KPH"}, "typical", "the map's column KPH, or else typical"),
        ({"matrix": "times.xlsx"}, "typical", "Minutes are those of the given matrix."),
    ],
)
def test_a_scenario_says_which_speeds_it_uses(keys, speeds, words):
    assert speeds_of(Scenario(**keys)) == speeds
    assert words in speeds_sentence(Scenario(**keys))


@pytest.mark.parametrize(
    "rules", [[], ["--retailer-hour-rate=60"], ["--max-round-trip-minutes=99"]]
)
def test_the_summary_and_the_report_name_the_speeds_where_minutes_count(tmp_path, capsys, rules):
    flags = "--sites=sites.csv", "--roads=map.pbf", "--supply=none", "--dcs=1"
    assert depotwise("run", *flags, *rules) == 0
    for text in (capsys.readouterr().out, (tmp_path / "out" / "report.html").read_text("utf-8")):
        assert (speeds_sentence(Scenario()) in text) == bool(rules)


def test_a_stored_plan_keeps_its_speeds_and_one_without_the_key_is_free_flow(tmp_path):
    flags = "--sites=sites.csv", "--roads=map.pbf", "--supply=none", "--dcs=1"
    assert depotwise("run", *flags, "--retailer-hour-rate=60") == 0
    path = tmp_path / "out" / "plan.json"
    assert speeds_of(stored_scenario(path, {})) == "typical"
    document = json.loads(path.read_text("utf-8"))
    del document["settings"]["speeds"]
    path.write_text(json.dumps(document))
    assert speeds_of(stored_scenario(path, {})) == "free-flow"
    assert speeds_of(stored_scenario(path, {"speeds": "typical"})) == "typical"
