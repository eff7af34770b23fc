"""The short answer, in a client's words."""

import re
from dataclasses import replace

import pytest

from depotwise.config import Scenario
from depotwise.pipeline.export.report.report import write_report
from depotwise.pipeline.inputs.sites import load_sites
from depotwise.pipeline.views import Views

from .studies import road_sites, study, two_regions


@pytest.fixture(scope="module")
def priced():
    """Today costs 75.6 M, and the plan 29.6 M after a move that costs 53 M."""
    rates = {"retailer_rate": 100_001, "tour_rate": 100_001, "open_cost": 53e6, "horizon": 10}
    return study(currency="USD", period="year", **rates)


def test_the_story_is_told_once_in_rounded_money_with_its_period(priced):
    assert priced.story.paragraphs == [
        "Open 1 new DC, and close 1 of today's 2.",
        "That saves 46.0 M USD a year (60.8%): the running cost falls from 75.6 M to 29.6 M USD. "
        "The change costs 53.0 M USD once, and pays back in 14 months.",
        "No better plan exists with 2 DCs and no limit on round trips: that is proven. "
        "Today's figure is modelled too, not taken from accounts.",
        "The study leaves out stock, delivery windows and tolls.",
    ]
    assert not any("tour today's DCs" in sentence for sentence in priced.background)


def test_the_headline_keeps_every_fact_exactly(priced):
    headline = " ".join(priced.headline)
    assert all(words in headline for words in ("29,600,296 USD", "assumes", "tour today's DCs"))


@pytest.mark.parametrize(
    ("period", "count", "words"),
    [
        ("week", 3.2, "3 weeks"),
        ("week", 61, "14 months"),
        ("quarter", 20, "5 years"),
        ("month", 0.4, "less than a month"),
        ("day", 400, "400 days"),
        (None, 9.84, "9.8 times the saving"),
    ],
)
def test_a_payback_is_in_words_that_a_manager_uses(priced, period, count, words):
    assert replace(priced.units, period=period).duration(count) == words


def test_regions_without_a_plan_come_first_and_the_tiles_say_what_they_cover(tmp_path):
    views = two_regions(max_round_trip=50)
    assert views.story.paragraphs[0] == (
        "No plan can meet the rules in East. All that follows is of 1 of 2 regions only: West."
    )
    write_report(views, tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<main>")[2]
    assert text.index("No plan can meet") < text.index("in 1 of 2 regions")
    assert not re.search(r"\s--[a-z]|max_round_trip|\bperiods?\b", text.partition("</main>")[0])


def test_advice_on_flags_goes_and_other_settings_become_words(priced):
    plain = priced.wording.plain
    assert plain("It is free. Set open_cost, or try --max-moved 0..3.") == "It is free."
    assert plain("Lower --dcs to 3.") == "Lower the number of DCs to 3."
    assert plain("Vans go 2 times in a period.") == "Vans go 2 times in a year."


def test_the_tables_own_words_name_its_sites(tmp_path):
    rows = ["id,type,lat,lon", "a,Plant,0,10", "b,Warehouse,0,10.1", "c,Outlet,0,10.2"]
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    nouns = load_sites(Scenario(sites=tmp_path / "sites.csv")).attrs["nouns"]
    assert nouns == {"retailer": "outlet", "DC": "warehouse", "facility": "plant"}

    def reworded(sites):
        results = study(sites).results
        results.sites.attrs["nouns"] = nouns
        return Views(results).wording.nouns("DCs serve a retailer. Facilities fill 2 DCs.")

    assert reworded(road_sites()) == "Warehouses serve an outlet. Plants fill 2 warehouses."
    named = road_sites(name=["Works", "Leeds DC", *"BCDEF"])
    assert reworded(named) == "DCs serve an outlet. Plants fill 2 DCs."


def test_what_a_study_counts_is_not_said_to_be_left_out():
    sites = road_sites(demand=[None, *[1] * 6])
    assert "stock" not in study(sites, stock_cost=10, time_limit=2).story.left_out
