"""Solve one problem by the chosen method, within the time limit, and check the plan."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace

from ....config.errors import PlanCheckError
from ....config.scenario import SolverSettings
from ..clock import Clock
from ..engine import PROOF_GAP, proves
from ..threads import POLL_SECONDS, in_thread
from . import exact, search
from .check import check_plan
from .cover import smallest_cover
from .folding import fold_direct_supply
from .incumbent import Incumbent
from .plan import Plan, Solution
from .problem import Problem
from .search.rounds import with_short_tours
from .warm_up import warm_up

OnPlan = Callable[[Plan], None]
Heuristic = Callable[[Problem, Clock], Plan | None]

#: The share of the time limit that the first search may take before the proof begins.
_SEARCH_SHARE = {"auto": 0.4, "exact": 0.15}
#: How long the work may take to wind up after the clock has run out.
_GRACE_SECONDS = 0.8
#: A first plan is worth a longer wait: one more second for so many cells of the matrix.
_CELLS_A_SECOND = 5e6
#: The effort of the search that polishes each plan which the proof rounds from a relaxation.
_POLISHING_EFFORT = 0.03
#: With vans, the last plan is held against the savings heuristic, which takes about so long.
_RETAILERS_A_SECOND = 4000
#: The first plan with vans is the best of about so many quick ones.
_FIRST_ROUTINGS = 5


def solve_problem(
    problem: Problem,
    settings: SolverSettings,
    starts: Sequence[Plan],
    stop: threading.Event,
    on_plan: OnPlan | None,
    baseline: Heuristic | None = None,
) -> Solution:
    """Do the work of the public `solve`. A `baseline` stands in for the search."""
    folded = fold_direct_supply(problem)
    solved = folded.problem if folded else problem
    if not warm_up(solved, settings.method, stop):
        return Solution("unknown", None, None, 0.0, interrupted=True)

    def as_asked(plan: Plan) -> Plan:
        return _checked(problem, folded.unfold(plan)) if folded else plan

    callback = IncumbentCallback(lambda plan: on_plan(as_asked(plan))) if on_plan else None
    job = _Solve(solved, settings, starts, callback, baseline)
    solution = job.solution(interrupted=job.supervise(stop))
    if callback:
        callback.close(solution.plan)
    if solution.plan is None:
        return solution
    plan, bound = as_asked(solution.plan), solution.lower_bound
    return replace(solution, plan=plan, lower_bound=bound and min(bound, plan.objective))


def _checked(problem: Problem, plan: Plan) -> Plan:
    if faults := check_plan(problem, plan):
        raise PlanCheckError(f"The plan breaks a rule: {'; '.join(faults)}.")
    return plan


class IncumbentCallback:
    """Passes on each plan that beats all before it, whichever thread found it."""

    def __init__(self, on_plan: OnPlan) -> None:
        self._on_plan, self._lock, self._to_beat = on_plan, threading.Lock(), math.inf

    def __call__(self, plan: Plan) -> None:
        with self._lock:
            if plan.objective < self._to_beat:
                self._to_beat = plan.objective
                self._on_plan(plan)

    def close(self, last: Plan | None) -> None:
        """Say nothing more: a thread that is overdue may outlive the solve."""
        if last is not None:
            self(last)
        with self._lock:
            self._to_beat = -math.inf


class _Solve:
    """The work runs in threads of its own, so that the caller can always leave on time."""

    def __init__(
        self,
        problem: Problem,
        settings: SolverSettings,
        starts: Sequence[Plan],
        on_plan: OnPlan | None,
        baseline: Heuristic | None,
    ) -> None:
        self._problem, self._settings, self._starts = problem, settings, starts
        self._on_plan, self._baseline = on_plan, baseline
        self._clock = Clock(settings.time_limit)
        self._incumbent = Incumbent(problem, on_plan=on_plan)
        # What the search on the second core finds. The proof never sees it: when it would arrive
        # depends on the machine, and the plan that is proven must not.
        self._background_best: Plan | None = None

    def supervise(self, stop: threading.Event) -> bool:
        """Wait for the work, pass on `stop` and Ctrl-C, and return whether either came."""
        clock, interrupted = self._clock, stop.is_set()
        problem, grace = self._problem, _GRACE_SECONDS
        for_first_plan = grace + problem.km.size / _CELLS_A_SECOND
        if problem.delivery == "routes":
            grace += len(problem.retailers) / _RETAILERS_A_SECOND
            for_first_plan += _FIRST_ROUTINGS * grace
        patience = math.inf if interrupted else for_first_plan
        if interrupted:
            clock.stop.set()
        work, in_time = in_thread(self._work), time.monotonic()
        while not work.done():
            try:
                if interrupted or stop.is_set():
                    interrupted = True
                    clock.stop.set()
                if not clock.expired:
                    in_time = time.monotonic()
                if time.monotonic() - in_time > (grace if self._incumbent.plan else patience):
                    return interrupted  # A call into HiGHS is overdue. It ends by its own limit.
                wait([work], timeout=POLL_SECONDS)
            except KeyboardInterrupt:
                interrupted = True
        clock.stop.set()
        work.result()
        return interrupted

    def solution(self, *, interrupted: bool) -> Solution:
        incumbent, seconds = self._incumbent, self._clock.elapsed
        bound, plan = incumbent.bound, incumbent.plan
        if self._background_best is not None:
            if (
                self._background_best.objective
                < bound - PROOF_GAP * self._background_best.objective - 1e-9
            ):
                raise PlanCheckError(
                    f"a plan costs {self._background_best.objective}, the bound is {bound}"
                )
            if plan is None or (
                not incumbent.settled and self._background_best.objective < plan.objective
            ):
                plan = self._background_best
        if bound == math.inf:
            return Solution("infeasible", None, None, seconds, interrupted)
        bounded = self._settings.method in _SEARCH_SHARE
        if plan is None:
            return Solution("unknown", None, bound if bounded else None, seconds, interrupted)
        shown = min(bound, plan.objective) if bounded else None
        if bounded and proves(bound, plan.objective):
            return Solution("optimal", plan, shown, seconds, interrupted)
        rushed = incumbent.rushed and not interrupted
        return Solution("feasible", plan, shown, seconds, interrupted, rushed)

    def _work(self) -> None:
        problem, method, clock, incumbent = (
            self._problem,
            self._settings.method,
            self._clock,
            self._incumbent,
        )
        if self._baseline:
            self._offer(self._baseline(problem, clock))
        presolved = exact.presolve(problem)
        if presolved is None:
            incumbent.raise_bound(math.inf)
            return
        if problem.delivery == "routes":
            from .routes import plan_routes

            plan_routes(problem, self._settings, clock, incumbent, self._starts)
        elif method == "search":
            self._offer(self._search(clock, self._starts, effort=None))
        elif method in _SEARCH_SHARE:
            self._offer(self._search(clock.share(_SEARCH_SHARE[method]), self._starts, effort=1))
        if incumbent.plan is None and not (incumbent.settled or clock.expired):
            most = presolved.max_dcs
            if smallest_cover(presolved, clock.share(0.5), enough=most).at_least > most:
                incumbent.raise_bound(math.inf)
        can_prove = method in _SEARCH_SHARE and problem.delivery == "direct"
        if can_prove and not (incumbent.settled or clock.expired):
            self._prove(presolved)

    def _offer(self, plan: Plan | None) -> None:
        """The incumbent passes over a plan that breaks a rule; from a method, that is a fault."""
        if plan is not None and not self._incumbent.offer(plan):
            _checked(self._problem, plan)

    def _prove(self, presolved: Problem) -> None:
        clock, incumbent = self._clock, self._incumbent
        first = incumbent.plan
        tree = exact.begin_proof(presolved, incumbent, clock)
        starts = [incumbent.plan] if incumbent.plan else self._starts  # It may be the bound's own.
        if tree is None:
            self._shorten_free_tours(unless=first)
            if not (incumbent.settled or clock.expired):
                enough = incumbent.bound * (1 + PROOF_GAP / 2)
                self._offer(self._search(clock, starts, effort=math.inf, turn=1, enough=enough))
            return

        def search_on() -> None:
            if first and not self._problem.has_loads:  # Then the first plan is seldom beaten.
                _give_way()
            plan = self._search(clock, starts, effort=math.inf, turn=1, threads=1)
            self._background_best = plan and _checked(self._problem, plan)

        background = in_thread(search_on)
        tree.run(
            lambda start: self._search(clock, [start], effort=_POLISHING_EFFORT, turn=2, threads=1)
        )
        self._shorten_free_tours(unless=first)
        clock.stop.set()
        background.result()

    def _shorten_free_tours(self, *, unless: Plan | None) -> None:
        """A plan that the proof found has its tours in any order, where they cost nothing."""
        problem, plan = self._problem, self._incumbent.plan
        if plan and plan is not unless:
            tidy = with_short_tours(problem, plan, self._clock, self._settings.seed)
            self._incumbent.plan = tidy if tidy is plan else _checked(problem, tidy)

    def _search(
        self,
        clock: Clock,
        starts: Sequence[Plan],
        *,
        effort: float | None,
        turn: int = 0,
        enough: float = -math.inf,
        threads: int = 2,
    ) -> Plan | None:
        """Each `turn` draws its own random numbers, so that it does not retrace an earlier one."""
        problem, on_plan = self._problem, self._on_plan
        return search.search(
            problem,
            clock,
            seed=self._settings.seed + turn * 2**32,
            starts=starts,
            effort=effort,
            good_enough=enough,
            threads=threads,
            on_plan=(lambda plan: on_plan(_checked(problem, plan))) if on_plan else None,
        )


def _give_way() -> None:
    """Where several plans share the cores, let their proofs go before this thread."""
    if sys.platform == "linux":  # Elsewhere the priority is that of the whole process.
        with suppress(OSError):
            os.nice(10)
