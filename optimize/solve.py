"""Solve one problem by the chosen method, within the time limit, and check the plan."""

import math
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from contextvars import copy_context

from ..config.errors import PlanCheckError
from ..config.scenario import SolverSettings
from . import baselines, exact, search
from .check import check_plan
from .clock import Clock
from .cover import smallest_cover
from .incumbent import Incumbent
from .plan import PROOF_GAP, Plan, Solution, Status, proves
from .problem import Problem
from .search.rounds import with_short_tours

#: The share of the time limit that the first search may take before the proof begins.
_SEARCH_SHARE = {"auto": 0.4, "exact": 0.15}
#: How long the work may take to wind up after the clock has run out.
_GRACE_SECONDS = 0.8


def solve(
    problem: Problem,
    settings: SolverSettings | None = None,
    *,
    starts: Sequence[Plan] = (),
    stop: threading.Event | None = None,
) -> Solution:
    """Find the best plan that the time limit allows. `auto` and `exact` also bound its gap.

    The same seed gives the same plan, unless the time limit cuts in. Ctrl-C ends the solve as
    `stop` does.

    Args:
        problem: What to plan.
        settings: The method, time limit and seed. Compiling on first use is not timed.
        starts: Plans on the same sites to set out from. They need not keep this problem's rules.
        stop: Once this is set, the best plan so far is returned, marked as interrupted.

    Raises:
        InputError: `paper` or `genetic` was asked to keep a rule that it does not know.
        PlanCheckError: A plan failed the independent check, which is a fault in depotwise.
    """
    settings = settings or SolverSettings()
    stop = stop or threading.Event()
    if settings.method in ("paper", "genetic"):
        baselines.prepare(settings.method)
    else:
        search.prepare(problem)
    if settings.method in _SEARCH_SHARE and not stop.is_set():
        exact.prepare()
    job = _Job(problem, settings, starts)
    return job.solution(interrupted=job.supervise(stop))


class _Job:
    """The work runs in threads of its own, so that the caller can always leave on time."""

    def __init__(self, problem: Problem, settings: SolverSettings, starts: Sequence[Plan]) -> None:
        self._problem, self._settings, self._starts = problem, settings, starts
        self._clock = Clock(settings.time_limit)
        self._record = Incumbent(problem)
        # What the search on the second core finds. The proof never sees it: when it would arrive
        # depends on the machine, and the plan that is proven must not.
        self._rival: Plan | None = None

    def supervise(self, stop: threading.Event) -> bool:
        """Wait for the work, pass on `stop` and Ctrl-C, and return whether either came."""
        clock, interrupted = self._clock, stop.is_set()
        # A first plan is worth a longer wait, and takes longer the larger the matrix is.
        patience = math.inf if interrupted else _GRACE_SECONDS + self._problem.km.size / 5e6
        if interrupted:
            clock.stop.set()
        work, in_time = _in_thread(self._work), time.monotonic()
        while not work.done():
            try:
                if interrupted or stop.is_set():
                    interrupted = True
                    clock.stop.set()
                if not clock.expired:
                    in_time = time.monotonic()
                if time.monotonic() - in_time > (_GRACE_SECONDS if self._record.plan else patience):
                    return interrupted  # A call into HiGHS is overdue. It ends by its own limit.
                wait([work], timeout=0.05)
            except KeyboardInterrupt:
                interrupted = True
        clock.stop.set()
        work.result()
        return interrupted

    def solution(self, *, interrupted: bool) -> Solution:
        record, seconds = self._record, self._clock.elapsed
        bound, plan = record.bound, record.plan
        if self._rival is not None:
            if self._rival.objective < bound - PROOF_GAP * self._rival.objective - 1e-9:
                raise PlanCheckError(f"a plan costs {self._rival.objective}, the bound is {bound}")
            if plan is None or (not record.settled and self._rival.objective < plan.objective):
                plan = self._rival
        if bound == math.inf:
            return Solution("infeasible", None, None, seconds, interrupted)
        bounded = self._settings.method in _SEARCH_SHARE
        if plan is None:
            return Solution("unknown", None, bound if bounded else None, seconds, interrupted)
        if not bounded:
            return Solution("feasible", plan, None, seconds, interrupted)
        status: Status = "optimal" if proves(bound, plan.objective) else "feasible"
        return Solution(status, plan, min(bound, plan.objective), seconds, interrupted)

    def _work(self) -> None:
        settings, clock, record = self._settings, self._clock, self._record
        if settings.method in ("paper", "genetic"):
            method = baselines.paper if settings.method == "paper" else baselines.genetic
            seed, replications = settings.seed, settings.replications
            plan = method(self._problem, clock, seed=seed, replications=replications)
            record.offer(self._checked(plan))
        narrowed = exact.narrow(self._problem)
        if narrowed is None:
            record.raise_bound(math.inf)
            return
        if settings.method == "search":
            record.offer(self._search(clock, self._starts, effort=None))
        elif settings.method in _SEARCH_SHARE:
            share = clock.share(_SEARCH_SHARE[settings.method])
            record.offer(self._search(share, self._starts, effort=1))
        if record.plan is None and not clock.expired:
            most = narrowed.max_dcs
            if smallest_cover(narrowed, clock.share(0.5), enough=most).at_least > most:
                record.raise_bound(math.inf)
        if settings.method in _SEARCH_SHARE and not (record.settled or clock.expired):
            self._prove(narrowed)

    def _prove(self, narrowed: Problem) -> None:
        clock, record = self._clock, self._record
        first = record.plan
        starts = [first] if first else self._starts
        tree = exact.begin_proof(narrowed, record, clock)
        if tree is None:
            if not (record.settled or clock.expired):
                enough = record.bound * (1 + PROOF_GAP / 2)
                record.offer(self._search(clock, starts, effort=math.inf, turn=1, enough=enough))
            return

        def search_on() -> None:
            if first and not self._problem.has_loads:  # Then the first plan is seldom beaten.
                _give_way()
            self._rival = self._search(clock, starts, effort=math.inf, turn=1, threads=1)

        rival = _in_thread(search_on)
        tree.run(lambda start: self._search(clock, [start], effort=0.03, turn=2, threads=1))
        if record.plan and record.plan is not first and not self._problem.tour_rate:
            record.plan = self._checked(
                with_short_tours(self._problem, record.plan, clock, self._settings.seed)
            )
        clock.stop.set()
        rival.result()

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
        plan = search.search(
            self._problem,
            clock,
            seed=self._settings.seed + turn * 2**32,
            starts=starts,
            effort=effort,
            good_enough=enough,
            threads=threads,
        )
        return self._checked(plan)

    def _checked(self, plan: Plan | None) -> Plan | None:
        if plan is not None and (faults := check_plan(self._problem, plan)):
            raise PlanCheckError(f"The plan breaks a rule: {'; '.join(faults)}.")
        return plan


def _give_way() -> None:
    """Where several plans share the cores, let their proofs go before this thread."""
    if sys.platform == "linux":  # Elsewhere the priority is that of the whole process.
        with suppress(OSError):
            os.nice(10)


def _in_thread(work: Callable[[], None]) -> Future[None]:
    """Unlike an executor's thread, this one does not hold up the end of the program."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)

    threading.Thread(target=copy_context().run, args=[run], daemon=True).start()
    return future
