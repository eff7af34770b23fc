from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depotwise.config import InputError, Scenario, read_scenario
from depotwise.config.scenario import RULE_SETTINGS, Rules
from depotwise.config.scenario_file import build_scenario


def written(folder, text, encoding="utf-8"):
    path = folder / "study.toml"
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize(
    ("text", "dcs"),
    [
        ("7", (7,)),
        ("0", (0,)),
        ('"3..5"', (3, 4, 5)),
        ("[5, 3]", (3, 5)),
        ('"Auto"', "auto"),
        ('{ North = 2, South = "1..2" }', {"North": (2,), "South": (1, 2)}),
    ],
)
def test_each_way_to_give_the_number_of_dcs(tmp_path, text, dcs):
    assert read_scenario(written(tmp_path, f"dcs = {text}")).dcs == dcs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seed = 1\nmax_roundtrip = 5",
            "line 2: max_roundtrip is not a key. Did you mean max_round_trip?",
        ),
        ("L = 250", "Did you mean max_round_trip?"),
        (
            '[variants.a]\nclose = "1"\n[variants.b]\nclos = "1"',
            "line 4: clos is not a key. Did you mean close?",
        ),
        ("[variants.a]\nseed = 1", "a variant cannot set seed"),
        ("[dcs]\nNorth = 3\nmax_snap = 5.5", "line 1: dcs cannot be"),
        ('dcs = "5..3"', "rising range"),
        ("dcs = true", "dcs cannot be"),
        ("max_snap = 0", "greater than 0"),
        ("time_limit = inf", "finite"),
        ('method = "best"', "'auto', 'search'"),
        ("max_snap = 2,5", "decimal with a point"),
        ('max_round_trip = "2,5"', "decimal"),
        ('sites = "C:\\Users\\me\\sites.csv"', "single quotes"),
        ("sites = “sites.csv”", "plain quotes"),
        ("max_snap = 1\nmax-snap = 2", "set twice"),
        ("a = " + "[" * 5000, "study.toml"),
        ('sites = "a\\u0000b"', "sites cannot be"),
    ],
)
def test_a_fault_is_named_with_its_remedy(tmp_path, text, message):
    with pytest.raises(InputError) as raised:
        read_scenario(written(tmp_path, text))
    assert message in str(raised.value)


def test_all_faults_are_reported_at_once(tmp_path):
    with pytest.raises(InputError, match=r"(?s)line 1: seed.*line 2: metod"):
        read_scenario(written(tmp_path, 'seed = -1\nmetod = "paper"'))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scenario_saved_on_windows_reads_like_a_clean_one(tmp_path, encoding):
    text = "Title = 'Köln'\r\nMax-Snap = 3\r\nmethod = 'Paper'\r\nsites = 'in\\sites.csv'\r\n"
    assert read_scenario(written(tmp_path, text, encoding)) == Scenario(
        title="Köln", max_snap=3, method="paper", sites=tmp_path / "in" / "sites.csv"
    )


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        read_scenario(written(tmp_path, "seed = 1\ntitle = 'Köln'", "cp1252"))


def test_an_oversized_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="1,000,000 bytes"):
        read_scenario(written(tmp_path, "#" * 1_000_001))


def test_a_flag_wins_and_its_path_is_relative_to_where_the_user_stands(tmp_path):
    path = written(tmp_path, 'sites = "a.csv"\nroads = "m.pbf"\nseed = 1\ncolumn = {lat = "B"}')
    scenario = build_scenario(path, {"sites": ["b.csv"], "seed": "2", "column": {"lon": "L"}})
    assert (scenario.sites, scenario.roads) == ((Path("b.csv"),), tmp_path / "m.pbf")
    assert (scenario.seed, scenario.column) == (2, {"lat": "B", "lon": "L"})


def test_a_faulty_flag_is_named_as_a_flag():
    with pytest.raises(InputError, match=r"^--max-snap: "):
        build_scenario(None, {"max_snap": "far"})


def test_keywords_are_not_taken_for_paths(tmp_path):
    scenario = read_scenario(written(tmp_path, 'roads = "overpass"\nprofile = "Truck"'))
    assert (scenario.roads, scenario.profile) == ("overpass", "truck")


VALUES = st.sampled_from(
    ["1", "-1", "2.5", "true", "inf", "[]", "[[1]]", "{}", "{a = 1}", "{a = {b = 1}}", "2026-01-01"]
) | st.text("ab.,1/\\~' ", max_size=6).map('"{}"'.format)


@settings(max_examples=300)
@given(st.dictionaries(st.sampled_from([*Scenario.model_fields, "x"]), VALUES, max_size=3))
def test_any_scenario_reads_or_gets_a_clear_error(tmp_path_factory, keys):
    text = "\n".join(f"{key} = {value}" for key, value in keys.items())
    path = written(tmp_path_factory.getbasetemp(), text)
    try:
        outcome = read_scenario(path)
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, Scenario) or outcome.startswith(str(path))


def test_every_rule_is_described_once():
    assert sorted(each.key for each in RULE_SETTINGS) == sorted(Rules.model_fields)
