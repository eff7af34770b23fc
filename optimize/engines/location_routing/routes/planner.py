"""Plan sites, supply and van routes together, and say how good the plan is."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from depotwise.config.scenario import SolverSettings

from ...clock import Clock
from ..counts import dc_range
from ..incumbent import Incumbent
from ..plan import Plan
from ..problem import Problem
from .bound import lower_bound, shorten
from .elite_pool import THREADS, ElitePool
from .proof import is_small, prove
from .race import begin, planned_work, search

#: The share of the time limit that the bound may take, and that a proof may take before the race.
BOUND_SHARE = 0.1
PROOF_SHARE = {"auto": 0.5, "exact": 0.8}
#: So small a part of the search comes before the proof.
FIRST_SEARCH_WORK = 5e7


def prepare(problem: Problem) -> None:
    """Compile the kernels, which are the same for every problem, by running them on a tiny one."""
    tiny = Problem(np.ones((4, 4)), facilities=[0], dcs=1, delivery="routes")
    plan_routes(tiny, SolverSettings(method="search"), Clock(0), Incumbent(tiny))
    shorten(np.zeros((1, 1)))


def plan_routes(
    problem: Problem,
    settings: SolverSettings,
    clock: Clock,
    incumbent: Incumbent,
    starts: Sequence[Plan] = (),
) -> None:
    """Offer ever better plans to `incumbent`, and with `auto` or `exact` raise its bound.

    Args:
        problem: What to plan. Vans deliver in it.
        settings: The seed and the time limit fix the plan, unless the clock cuts in.
        clock: Ends the work. Even if it has run out, a quick first plan is tried.
        incumbent: Checks and keeps the plans. The work also ends once it is settled.
        starts: Plans on the same sites to set out from. They need not keep this problem's rules.
    """
    if not dc_range(problem):
        incumbent.raise_bound(math.inf)
        return
    work = planned_work(problem, settings.time_limit)
    with ThreadPoolExecutor(THREADS) as pool:
        elite = ElitePool(problem, incumbent, clock, settings.seed, pool)
        # The first DCs are only a guess, unless time is left to try others.
        incumbent.rushed = bool(elite.model.rules["has_choice"])
        begin(elite, starts, work)
        incumbent.rushed &= clock.expired
        if settings.method in PROOF_SHARE and not clock.expired:
            known = incumbent.plan.objective if incumbent.plan else math.inf
            incumbent.raise_bound(lower_bound(problem, clock.share(BOUND_SHARE), known))
            if is_small(problem):
                search(elite, min(work, FIRST_SEARCH_WORK))
            if is_small(problem) and not incumbent.settled:
                prove(
                    problem,
                    incumbent,
                    clock.share(PROOF_SHARE[settings.method]),
                    settings.time_limit,
                )
        search(elite, work)
