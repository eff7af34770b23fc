"""A prepared study measures today once for each set of prices."""

import threading
from contextlib import contextmanager

from depotwise.config import Scenario
from depotwise.config.messages import listening
from depotwise.pipeline import prepare

from .town import town_km, town_sites


def today_of(call):
    """Return today's cost in the West, and whether the call measured it."""
    titles = []

    @contextmanager
    def listener(title, _total):
        titles.append(title)
        yield lambda _amount: None

    with listening(listener):
        return call().plans[0]["current"]["objective"], "Measuring today" in titles


def test_today_is_measured_again_only_for_other_prices_or_more_time():
    prepared, design = prepare(Scenario(), sites=town_sites(), km=town_km()), {"open_dcs": ["C"]}
    cost, _ = today_of(prepared.solve)
    assert today_of(lambda: prepared.evaluate(design, time_limit=1)) == (cost, False)
    assert today_of(lambda: prepared.evaluate(design, time_limit=60)) == (cost, True)
    assert today_of(lambda: prepared.evaluate(design, fixed_cost=10)) == (cost + 20, True)


def test_today_is_not_kept_from_a_solve_that_was_stopped():
    prepared, stop = prepare(Scenario(), sites=town_sites(), km=town_km()), threading.Event()
    stop.set()
    prepared.solve(stop=stop)
    assert today_of(prepared.solve)[1]
