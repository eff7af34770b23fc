"""Plan sites, supply and van routes together, and say how good the plan is."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ...config.scenario import SolverSettings
from ..clock import Clock
from ..incumbent import Incumbent
from ..plan import Plan
from ..problem import Problem
from .model import dc_range
from .race import THREADS, Race, planned_work


def prepare(problem: Problem) -> None:
    """Compile the kernels on a tiny case, so that compiling uses none of a time limit."""
    candidates = [1, 2] if len(problem.must_open) < len(problem.candidates) else [1]
    tiny = Problem(np.ones((4, 4)), facilities=[0], candidates=candidates, dcs=1, delivery="routes")
    plan_routes(tiny, SolverSettings(method="search"), Clock(0), Incumbent(tiny))


def plan_routes(
    problem: Problem,
    settings: SolverSettings,
    clock: Clock,
    incumbent: Incumbent,
    starts: Sequence[Plan] = (),
) -> None:
    """Offer ever better plans to `incumbent`, and with `auto` or `exact` raise its bound."""
    if not dc_range(problem):
        incumbent.raise_bound(math.inf)
        return
    work = planned_work(problem, settings.time_limit)
    with ThreadPoolExecutor(THREADS) as pool:
        race = Race(problem, incumbent, clock, settings.seed, pool)
        race.begin(starts, work)
        race.search(work)
