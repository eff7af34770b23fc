"""Rank the cheapest sets of DCs, and find the best plan without each DC of the cheapest.

This is the partitioning of Murty (1968) and Lawler (1972). The sets not yet listed are divided into
branches by sites that must open and sites that may not, which every engine can keep. The next set
is the cheapest of any branch, and a branch is solved only if it might hold that set.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...engines.engine import Result, proves
from ...model.design import Design
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.siting import DcCount, MustOpen
from ..shared_routes import with_routes_of

#: Solves models side by side, each from the same start. One that was stopped gives None.
SolveAll = Callable[[Sequence[Model], Design], Sequence[Result | None]]


class Alternative(NamedTuple):
    """Another plan under the same rules, and whether it is proven to be the best of its kind.

    Without a plan, `proven` means that none exists.
    """

    plan: Evaluation | None
    proven: bool


class Ranking(NamedTuple):
    """A plan with its alternatives.

    Attributes:
        plan: The plan that was given, or a cheaper one that turned up.
        next_best: Cheapest first. Each has a plan.
        stand_ins: For each DC of `plan`, the best plan without it.
    """

    plan: Evaluation
    next_best: tuple[Alternative, ...]
    stand_ins: dict[int, Alternative]


class Branch(NamedTuple):
    """The sets of at least `fewest` DCs that hold all of `forced` and none of `barred`."""

    forced: frozenset[int] = frozenset()
    barred: frozenset[int] = frozenset()
    fewest: int = 0

    def holds(self, dcs: Sequence[int]) -> bool:
        return self.forced <= {*dcs} and self.barred.isdisjoint(dcs) and len(dcs) >= self.fewest

    def lies_in(self, other: "Branch") -> bool:
        sites = self.forced >= other.forced and self.barred >= other.barred
        return sites and self.fewest >= other.fewest

    def without(self, dcs: Sequence[int]) -> Iterator["Branch"]:
        """Divide all of the branch but one set: each part lacks a DC of it, or has further DCs."""
        forced = self.forced
        for dc in dcs:
            if dc not in forced:
                yield Branch(forced, self.barred | {dc}, self.fewest)
                forced |= {dc}
        yield Branch(forced, self.barred, len(dcs) + 1)

    def of(self, model: Model) -> Model | None:
        """Confine a model to the branch. Return None where that plainly leaves no set."""
        candidates = np.setdiff1d(model.network.candidates, np.array([*self.barred], np.int64))
        must_open = np.union1d(model[MustOpen].must_open, np.array([*self.forced], np.int64))
        fewest = max(model[DcCount].min_dcs, self.fewest, len(must_open))
        most = min(model[DcCount].max_dcs, len(candidates))
        if fewest > most or not np.isin(must_open, candidates).all():
            return None
        return model.but(candidates=candidates, must_open=must_open, min_dcs=fewest, max_dcs=most)


def rank_sets(
    plan: Evaluation, bound: float | None, count: int, solve_all: SolveAll, *, improve: bool = True
) -> Ranking:
    """Find the `count` next-best sets of DCs, and a stand-in for each DC.

    Args:
        plan: It keeps its model's rules, and no plan costs less than `bound`.
        improve: Whether a cheaper plan takes its place, or is only listed among the others.
    """
    search = _Search(plan, bound, solve_all, improve)
    search.solve_stand_ins()
    proven = search.list_sets(count)
    search.solve_stand_ins()  # The plan may have changed.
    plan = search.plan
    others = [other for other in search.cheapest_first if other is not plan]
    return Ranking(
        plan,
        tuple(Alternative(other, other.design.open_dcs in proven) for other in others[:count]),
        {dc: search.best_in(_lacking(dc)) for dc in plan.design.open_dcs},
    )


def _lacking(dc: int) -> Branch:
    return Branch(barred=frozenset([dc]))


class _Search:
    """The best plan found for each set of DCs, and what is known of each solved branch."""

    def __init__(
        self, plan: Evaluation, bound: float | None, solve_all: SolveAll, improve: bool
    ) -> None:
        self._model, self._first = plan.model, plan.design.open_dcs
        self._solve_all, self._improve = solve_all, improve
        self._plans = {self._first: plan}
        self._bounds = {Branch(): -math.inf if bound is None else bound}
        # The cost that each solve reached. It spares further solves even where it is not proven.
        self._costs: dict[Branch, float] = {}

    @property
    def cheapest_first(self) -> list[Evaluation]:
        return sorted(self._plans.values(), key=lambda plan: plan.objective)

    @property
    def plan(self) -> Evaluation:
        first, best = self._plans[self._first], self.cheapest_first[0]
        return best if self._improve and not proves(best.objective, first.objective) else first

    def best_in(self, branch: Branch) -> Alternative:
        plan = next((one for one in self.cheapest_first if branch.holds(one.design.open_dcs)), None)
        bound = _inherited(self._bounds, branch)
        return Alternative(plan, proves(bound, plan.objective) if plan else bound == math.inf)

    def solve_stand_ins(self) -> None:
        while self._solve([_lacking(dc) for dc in self.plan.design.open_dcs]):
            pass

    def list_sets(self, count: int) -> set[tuple[int, ...]]:
        """Seek the sets in order of cost, and return those whose place is proven."""
        branches, listed, is_proven = [Branch()], [self.plan.design.open_dcs], True
        proven = set()

        def next_best() -> Evaluation | None:
            return next((p for p in self.cheapest_first if p.design.open_dcs not in listed), None)

        for _ in range(count):
            parent = next(branch for branch in branches if branch.holds(listed[-1]))
            branches.remove(parent)
            # With the DCs that are dearest to lose first, the large branches need no solve.
            order = sorted(listed[-1], key=lambda dc: -self._costs.get(_lacking(dc), 0))
            branches += parent.without(order)
            to_beat = rival.objective if (rival := next_best()) else math.inf
            self._solve([one for one in branches if _inherited(self._costs, one) < to_beat])
            if (found := next_best()) is None:
                break
            listed.append(found.design.open_dcs)
            bound = min(_inherited(self._bounds, branch) for branch in branches)
            if is_proven := is_proven and proves(bound, found.objective):
                proven.add(listed[-1])
        return proven

    def _solve(self, branches: list[Branch]) -> bool:
        """Solve those that are new, and return whether there were any."""
        models = {
            branch: branch.of(self._model) for branch in branches if branch not in self._costs
        }
        wanted = {branch: model for branch, model in models.items() if model}
        results = self._solve_all([*wanted.values()], self.plan.design) if wanted else []
        found = dict(zip(wanted, results, strict=True))
        for branch in models:
            result = found.get(branch, Result("infeasible")) or Result("unknown")
            self._costs[branch] = self._keep(result.design) if result.design else math.inf
            if result.status == "infeasible":
                self._bounds[branch] = math.inf
            elif result.lower_bound is not None:
                self._bounds[branch] = result.lower_bound
        return bool(models)

    def _keep(self, design: Design) -> float:
        """Note a design, and return its cost. It and the plan share their better van routes."""
        found, plan = Evaluation(self._model, design), self.plan
        if design.routes:
            found = with_routes_of(plan.design, found)
            self._plans[plan.design.open_dcs] = with_routes_of(found.design, plan)
        if found.beats(self._plans.get(design.open_dcs)):
            self._plans[design.open_dcs] = found
        return found.objective


def _inherited(values: dict[Branch, float], branch: Branch) -> float:
    """A branch costs at least as much as any that it lies in."""
    return max((cost for wider, cost in values.items() if branch.lies_in(wider)), default=-math.inf)
