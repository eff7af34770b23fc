"""Find out whether a changed problem has any plan at all."""

import threading

import numpy as np

from ...config.scenario import SolverSettings
from ..clock import Clock
from ..cover import smallest_cover
from ..exact import presolve
from ..plan import Solution
from ..problem import Problem
from ..solve import solve

#: Each step of an attempt may take this share of the time that is left, and at least so long.
_SHARE = 1 / 4
_LEAST_SECONDS = 0.05


class _FoundOrStopped(threading.Event):
    """Ends a solve at its first plan, without stopping the whole explanation."""

    def __init__(self, outer: threading.Event) -> None:
        super().__init__()
        self._outer = outer

    def is_set(self) -> bool:
        return super().is_set() or self._outer.is_set()


def attempt(problem: Problem, clock: Clock) -> Solution:
    """Return the first plan found, however dear; or that there is none, or that it is unknown."""
    reduced = presolve(problem)
    most = reduced.max_dcs if reduced else 0
    if not reduced or smallest_cover(reduced, clock.share(_SHARE), enough=most).at_least > most:
        return Solution("infeasible", None, None, 0.0)
    seconds, stop = max(clock.remaining * _SHARE, _LEAST_SECONDS), _FoundOrStopped(clock.stop)
    settings = SolverSettings(method="search", time_limit=seconds)
    found = solve(problem, settings, stop=stop, on_plan=lambda _plan: stop.set())
    if found.status != "unknown":
        return found
    settings = SolverSettings(method="exact", time_limit=seconds)
    return solve(_free_of_cost(problem), settings, stop=stop, on_plan=lambda _plan: stop.set())


def _free_of_cost(problem: Problem) -> Problem:
    """Where nothing costs anything, a proof has only to tell whether there is a plan.

    Hourly rates stay, since they bar the pairs whose minutes are unknown.
    """
    rates = ("retailer_rate", "tour_rate", "outbound_rate", "inbound_rate")
    prices = ("open_cost", "close_cost", "truck_cost", "van_cost")
    return problem.but(
        **dict.fromkeys((*rates, *prices), 0.0),
        fixed_cost=np.zeros(len(problem.km)),
        handling_cost=np.zeros(len(problem.km)),
        over_limit_rate=None if problem.over_limit_rate is None else 0.0,
    )
