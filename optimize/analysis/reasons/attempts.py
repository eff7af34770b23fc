"""Find out whether a changed model has any plan at all."""

import threading

import numpy as np

from ....config.scenario import Method, SolverSettings
from ...engines.choice import solve_model
from ...engines.clock import Clock
from ...engines.engine import Job, Result
from ...engines.location_routing.cover import smallest_cover
from ...engines.location_routing.engine import unknown_rules
from ...engines.location_routing.exact import presolve
from ...engines.location_routing.problem import Problem
from ...model.model import Model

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


def attempt(model: Model, clock: Clock) -> Result:
    """Return the first plan found, however dear; or that there is none, or that it is unknown."""
    if not unknown_rules(model) and _has_no_cover(Problem.of(model), clock):
        return Result("infeasible")
    seconds, stop = max(clock.remaining * _SHARE, _LEAST_SECONDS), _FoundOrStopped(clock.stop)

    def first_plan(model: Model, method: Method) -> Result:
        settings = SolverSettings(method=method, time_limit=seconds)
        return solve_model(model, Job(settings, stop=stop, on_design=lambda _design: stop.set()))

    found = first_plan(model, "search")
    return found if found.status != "unknown" else first_plan(free_of_cost(model), "exact")


def _has_no_cover(problem: Problem, clock: Clock) -> bool:
    if (reduced := presolve(problem)) is None:
        return True
    most = reduced.max_dcs
    return smallest_cover(reduced, clock.share(_SHARE), enough=most).at_least > most


def free_of_cost(model: Model) -> Model:
    """Where nothing costs anything, a proof has only to tell whether there is a plan.

    Hourly rates stay, since they bar the pairs whose minutes are unknown.
    """
    rates = ("retailer_rate", "tour_rate", "outbound_rate", "inbound_rate")
    prices = ("open_cost", "close_cost", "truck_cost", "van_cost")
    return model.but(
        **dict.fromkeys((*rates, *prices), 0.0),
        fixed_cost=np.zeros(model.network.size),
        handling_cost=np.zeros(model.network.size),
        over_limit_rate=None if model.value("over_limit_rate") is None else 0.0,
    )
