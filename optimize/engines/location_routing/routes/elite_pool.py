"""The best solution of each promising set of DCs, and the means to run more on both cores."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor

import numpy as np

from ...clock import Clock
from ..incumbent import Incumbent
from ..problem import Problem
from .kernel_tables import build_model
from .recombine import RoutePool
from .runs import Outcome, Run, Scale, anneal
from .savings import no_worse_than_savings
from .solutions import RoutingSolution
from .tuning import TUNING

THREADS = 2
#: Totalling and checking a plan takes a while, so offers are this far apart, and more if large.
SECONDS_BETWEEN_OFFERS = 0.2
RETAILERS_A_SECOND = 2000


class ElitePool:
    """What all stages of the search share. Only the thread that steers them may use it.

    Attributes:
        solutions: The best for each set of DCs, best first.
        size: The number of retailers, and one.
        hurried: Whether a deadline has changed the course of the search.
    """

    def __init__(
        self, problem: Problem, incumbent: Incumbent, clock: Clock, seed: int, pool: Executor
    ) -> None:
        self.problem, self.clock, self.pool = problem, clock, pool
        self.random = np.random.default_rng(seed)
        self.model, nodes = build_model(problem)
        self.empty = RoutingSolution(self.model, nodes)
        self.size = len(problem.retailers) + 1
        self.scale = Scale(*2 * [self.model.rules["big_m"] / (100 * self.size)])
        self.solutions: list[RoutingSolution] = []
        self.routes = RoutePool()
        self.hurried = False
        self._own_costs: list[float] = []
        self._incumbent = incumbent
        # Nothing is offered until `begin` has all its first plans, since the solve may end then.
        self._offered = self._offered_at = math.inf

    @property
    def best(self) -> RoutingSolution:
        return self.solutions[0]

    @property
    def is_over(self) -> bool:
        """Whether time is up, the best plan is proven, or run after run has ended in it."""
        agreeing = sum(math.isclose(cost, self.best.penalised_cost) for cost in self._own_costs)
        agreed = agreeing >= TUNING.agreeing_runs and self.best.keeps_rules
        return agreed or self.clock.expired or self._incumbent.settled

    @property
    def has_few_dcs(self) -> bool:
        return bool(self.best.sites.sum() <= TUNING.few_dcs)

    def seed(self) -> int:
        return int(self.random.integers(2**62))

    def within(self, margin: float) -> list[RoutingSolution]:
        """The solutions that trail the best by at most this share of what its vans cost."""
        behind = margin * self.best.nodes["cost"][self.best.vans].sum()
        return [
            solution
            for solution in self.solutions
            if solution.penalised_cost <= self.best.penalised_cost + max(behind, 0)
        ]

    def run(self, runs: Sequence[Run], deadline: float = math.inf) -> list[Outcome]:
        """Carry out runs, all by a time on the clock, and admit their solutions."""
        pools = [RoutePool() for _ in runs]

        def carry_out(place: int) -> Outcome:
            seconds = (deadline - self.clock.elapsed) / math.ceil((len(runs) - place) / THREADS)
            watch = pools[place].add if self.recombines else None
            outcome = anneal(runs[place], self.scale, self.clock, seconds, watch)
            if watch:
                watch(outcome.solution)
            return outcome

        outcomes = list(self.pool.map(carry_out, range(len(runs))))
        for pool in pools:
            self.routes.merge(pool)
        self.hurried |= any(outcome.hurried for outcome in outcomes)
        self._own_costs += [
            outcome.solution.penalised_cost for outcome in outcomes if outcome.is_own
        ]
        self.admit([outcome.solution for outcome in outcomes])
        return outcomes

    @property
    def recombines(self) -> bool:
        return self.size <= TUNING.most_recombined

    def admit(self, solutions: Sequence[RoutingSolution]) -> None:
        by_sites: dict[bytes, RoutingSolution] = {}
        for solution in sorted(
            [*self.solutions, *solutions], key=lambda solution: solution.penalised_cost
        ):
            by_sites.setdefault(solution.sites.tobytes(), solution)
        self.solutions = list(by_sites.values())[: TUNING.widest_race]
        pause = SECONDS_BETWEEN_OFFERS + self.size / RETAILERS_A_SECOND
        if self.clock.elapsed - self._offered_at > pause:
            self.offer()

    def offer(self) -> None:
        """Hand the best solution to the incumbent, if it keeps the rules and is new."""
        best, incumbent = self.best, self._incumbent
        self._offered_at = min(self._offered_at, self.clock.elapsed)
        if best.keeps_rules and best.penalised_cost < self._offered:
            self._offered, self._offered_at = best.penalised_cost, self.clock.elapsed
            plan = no_worse_than_savings(self.problem, self.model, best.plan(self.problem))
            cost = incumbent.plan.objective if incumbent.plan else math.inf
            if incumbent.offer(plan) and plan.objective == cost:
                incumbent.plan = plan  # Where km are free, it may still be shorter.
