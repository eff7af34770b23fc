"""Prepare once, solve often."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from depotwise.config import InputError, read_scenario
from depotwise.pipeline import prepare, read_plans
from tests.pipeline.planning.road import loaded, prepared
from tests.pipeline.town import write_town
from tests.pipeline.views.studies import town


def objective(study):
    return study.plans[0]["objective"]


def stopped():
    stop = threading.Event()
    stop.set()
    return stop


def test_a_changed_rule_holds_for_one_solve():
    road = prepared(fixed_cost=10)
    assert objective(road.solve(dcs=1, fixed_cost=None)) == 16 + 80 + 60 + 40 + 220
    assert objective(road.solve()) == 296 + 20


def test_solving_reads_no_file(tmp_path):
    ready = prepare(read_scenario(write_town(tmp_path)))
    for path in tmp_path.iterdir():
        path.unlink()
    assert [plan["dcs"] for plan in ready.solve(dcs=1).plans] == [1, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dsc": 3}, "dcs"),
        ({"dcs": "many"}, "whole number"),
        ({"profile": "truck"}, "cannot change here"),
        ({"start": "plan.json"}, "give an earlier Study"),
        ({"start": {"open_dcs": ["z"]}}, "z is not among these sites"),
    ],
)
def test_a_faulty_change_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        prepared().solve(**change)


def test_each_better_plan_is_reported_and_the_last_is_the_answer():
    heard = []
    study = prepared().solve(on_plan=heard.append)
    costs = [plan["objective"] for plan in heard]
    assert costs == sorted(set(costs), reverse=True)
    assert heard[-1]["served_by"] == study.plans[0]["served_by"]


def test_a_stopped_solve_gives_a_plan_and_says_so():
    study = prepared().solve(stop=stopped())
    assert study.plans[0]["interrupted"]
    assert len(study.plans[0]["open_dcs"]) == 2
    assert "interrupted" in study.headline
    assert any("interrupted" in notice for notice in study.notices)


def test_a_solve_ends_no_worse_than_its_start(tmp_path, monkeypatch):
    from depotwise.optimize.engines.location_routing import search

    road = prepared()
    road.solve().write(tmp_path)
    monkeypatch.setattr(search, "search", lambda *_, **__: None)
    assert objective(road.solve(method="search")) == 716  # Today's DCs.
    assert objective(road.solve(method="search", start=read_plans(tmp_path / "plan.json"))) == 296


def test_a_start_that_breaks_the_changed_rules_is_not_the_answer():
    road = prepared()
    assert road.solve(start=road.solve(), max_moved=0).plans[0]["open_dcs"] == ["b", "c"]


def test_two_studies_in_one_process_keep_their_own_warnings():
    both_solving = threading.Barrier(2, timeout=300)

    def notices(**rules):
        waits = [both_solving.wait]
        study = prepared(loaded()).solve(on_plan=lambda _: waits and waits.pop()(), **rules)
        return " ".join(study.notices)

    with ThreadPoolExecutor(2) as threads:
        first, second = (
            threads.submit(notices, outbound_rate=1),
            threads.submit(notices, open_cost=1),
        )
    assert ("no price" in first.result(), "not weighed" in first.result()) == (True, False)
    assert ("no price" in second.result(), "not weighed" in second.result()) == (False, True)


def test_a_later_solve_measures_the_minutes_that_it_needs_and_keeps_the_roads(tmp_path):
    results = town(tmp_path).results
    ready = prepare(results.scenario, sites=results.sites)
    assert ready.solve().minutes is None
    study = ready.solve(max_round_trip_minutes=60)
    assert study.minutes.shape == (7, 7)
    assert len(study.tours.geometry.iloc[0].coords) > 4
