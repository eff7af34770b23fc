"""The wait for the first compilation can be cut short, and covers only what a solve needs."""

import _thread
import signal
import threading

import pytest

from depotwise.config import Scenario, SolverSettings
from depotwise.optimize import solve
from depotwise.optimize.engines.location_routing import warm_up

from .lines import on_a_line


@pytest.fixture
def compiled(monkeypatch):
    """Stand in for the compiler, and list the parts that it is asked for."""
    parts = []
    monkeypatch.setattr(warm_up, "_start_compiler", lambda part, problem: None)
    monkeypatch.setattr(warm_up, "_compile", lambda part, problem: parts.append(part))
    return parts


@pytest.mark.parametrize(
    ("rules", "method", "needless"),
    [
        ({}, "auto", {"routes", "search.large_neighbourhood"}),
        ({"demand": 1, "capacity": 1}, "search", {"routes", "exact"}),
        ({}, "paper", {"routes", "exact", "search.iterated_local"}),
    ],
)
def test_what_a_solve_does_not_use_is_not_compiled(compiled, rules, method, needless):
    assert warm_up.warm_up(on_a_line(0, 1, 2, dcs=1, **rules), method, threading.Event())
    assert compiled
    assert not needless & set(compiled)


def test_what_a_variant_needs_is_compiled_ahead_too(monkeypatch):
    started = set()
    monkeypatch.setattr(warm_up, "_start_compiler", lambda part, problem: started.add(part))
    warm_up.compile_ahead(Scenario(method="search", variants={"vans": {"delivery": "routes"}}))
    assert started == {"search.iterated_local", "routes"}


@pytest.mark.parametrize("how", ["ctrl-c", "stop"])
@pytest.mark.usefixtures("compiled")
def test_one_interruption_ends_the_wait_for_the_compiler(monkeypatch, how):
    stop, released = threading.Event(), threading.Event()

    def endless(part, problem):
        if not released.wait(0.3):
            _thread.interrupt_main() if how == "ctrl-c" else stop.set()
            released.wait()

    monkeypatch.setattr(warm_up, "_compile", endless)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        solution = solve(on_a_line(0, 1, 2, dcs=1), SolverSettings(method="search"), stop=stop)
    finally:
        released.set()
        signal.signal(signal.SIGINT, previous)
    assert (solution.status, solution.interrupted) == ("unknown", True)
