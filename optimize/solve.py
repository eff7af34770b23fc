"""Solve one problem by the chosen method, and check the plan."""

import threading
from collections.abc import Sequence

from ..config.errors import PlanCheckError
from ..config.scenario import SolverSettings
from .check import check_plan
from .clock import Clock
from .cover import smallest_cover
from .plan import Plan, Solution
from .problem import Problem


def solve(
    problem: Problem,
    settings: SolverSettings | None = None,
    *,
    starts: Sequence[Plan] = (),
    stop: threading.Event | None = None,
) -> Solution:
    """Find the best plan that the time limit allows."""
    settings = settings or SolverSettings()
    if settings.method in ("paper", "genetic"):
        from . import baselines

        baselines.prepare(settings.method)
        clock = Clock(settings.time_limit, stop)
        method = getattr(baselines, settings.method)
        plan = method(problem, clock, seed=settings.seed, replications=settings.replications)
    else:
        from .search import prepare, search

        prepare(problem)
        clock = Clock(settings.time_limit, stop)
        plan = search(problem, clock, seed=settings.seed, starts=starts)
    if plan is None:
        hopeless = smallest_cover(problem, clock, enough=problem.max_dcs).at_least > problem.max_dcs
        status = "infeasible" if hopeless else "unknown"
        return Solution(status, None, None, clock.elapsed, clock.stop.is_set())
    if faults := check_plan(problem, plan):
        raise PlanCheckError("; ".join(faults))
    return Solution("feasible", plan, None, clock.elapsed, clock.stop.is_set())
