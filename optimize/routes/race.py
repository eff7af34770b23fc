"""The search as a whole: try many sets of DCs briefly, then race the best with longer runs.

The schedule is laid out in counted work, so a seed fixes the plan on any number of cores. Each
stage also has a deadline, which a slow or busy machine meets by cooling faster.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..arrays import Bools
from ..clock import Clock
from ..cover import smallest_cover
from ..incumbent import Incumbent
from ..plan import Plan
from ..problem import Problem
from .drafts import Draft, allowed_sites, itinerary_of, outline_of
from .model import build_model
from .recombine import RoutePool, recombine
from .runs import Outcome, Proposal, Run, Scale, anneal, propose, scale_of
from .screening import build_screen, tick_off

THREADS = 2


@dataclass(frozen=True)
class Tuning:
    """Work is in the kernels' units, effort in work for each retailer, heat in legs of a van."""

    work_a_second: float = 6e8  # What two cores of a plain machine do, with time to spare.
    enough_work: float = 1e6  # Times the square of the number of sites: more seldom gains.
    first_walk_share: float = 0.01
    trial_share: float = 0.35
    fewest_trials: int = 400  # Large cases shorten their trials to fit about so many.
    trial_effort: float = 1.2e5
    trial_heat: tuple[float, float] = (0.15, 0.01)
    batch: int = 6  # Trials that run between two looks at the results.
    most_parents: int = 8
    few_dcs: int = 20  # Up to here, a change of sites concerns most of the plan.
    widest_race: int = 32
    least_race_effort: float = 5e5
    race_heat: tuple[float, float] = (0.3, 0.01)
    margin: float = 0.04  # A set drops out if it is this share of the vans' cost behind.
    margin_decay: float = 0.6  # The margin shrinks by this factor in each heat of the race.


TUNING = Tuning()


def planned_work(problem: Problem, seconds: float) -> float:
    """The work that fits a time limit, or less where that is more than the case can use."""
    size = len(problem.retailers) + min(len(problem.candidates), problem.max_dcs) / 2 + 2
    return min(TUNING.work_a_second * seconds, TUNING.enough_work * size**2)


class Race:
    """Holds the best draft of each promising set of DCs, and offers the best to the incumbent."""

    def __init__(
        self, problem: Problem, incumbent: Incumbent, clock: Clock, seed: int, pool: Executor
    ) -> None:
        self._problem, self._incumbent, self._clock, self._pool = problem, incumbent, clock, pool
        self._random = np.random.default_rng(seed)
        self.model, nodes = build_model(problem)
        self._empty = Draft(self.model, nodes)
        self._size = len(problem.retailers) + 1
        self._screen = build_screen(problem, self.model, math.sqrt(self._size))
        self._scale = Scale(*2 * [self.model.rules["big_m"] / (100 * self._size)])
        self._elite: list[Draft] = []
        self._offered, self._offered_at = math.inf, -math.inf
        self._hurried = False
        self._routes = RoutePool()

    @property
    def _over(self) -> bool:
        return self._clock.expired or self._incumbent.settled

    def begin(self, starts: Sequence[Plan], work: float) -> None:
        """Make first plans: one from each of `starts`, and one from the estimate."""
        problem, empty = self._problem, self._empty
        sites = allowed_sites(self.model, np.isin(problem.candidates, problem.current_dcs))
        if self.model.rules["has_choice"]:
            walk = self._walk(sites, TUNING.first_walk_share * work)
            found, _ = propose(self._screen, walk, self._clock.share(0.2))
            sites = sites if found is None else found
        runs = [Run(empty, sites, self._seed())]
        for plan in starts:
            sites, itinerary = outline_of(problem, empty, plan)
            runs.append(Run(empty, sites, self._seed(), itinerary=itinerary))
        self._run_all(runs)
        self._scale = scale_of(self._elite[0])
        effort = min(TUNING.trial_effort, TUNING.first_walk_share * work / self._size)
        runs = [self._rerun(draft, effort, TUNING.trial_heat) for draft in self._elite]
        self._run_all(runs, self._clock.remaining / 10)
        self._scale = scale_of(self._elite[0])
        self.offer()

    def search(self, work: float) -> None:
        """Spend about so much work, and be done when the clock runs out."""
        began, seconds = self._clock.elapsed, self._clock.remaining

        def deadline(share: float) -> float:
            return began + seconds * min(0.08 + 0.9 * share, 0.98)

        spent = 0.0
        if self.model.rules["has_choice"] and not self._over:
            spent = self._try_sets(TUNING.trial_share * work, deadline(TUNING.trial_share))
        widths = self._widths(work - spent)
        each, margin = max(work - spent, work / 2) / len(widths), TUNING.margin
        for stage, width in enumerate(widths):
            if not self._over:
                self._heat(
                    width, each, margin, deadline(1 - (len(widths) - stage - 1) * each / work)
                )
            margin *= TUNING.margin_decay
        # Once the clock has had a say, the plan is not repeatable, and the time may be used up.
        while self._hurried and not self._over and self._clock.remaining > 0.03 * seconds:
            self._heat(THREADS, each, margin, deadline(1))
        self.offer()

    def offer(self) -> None:
        best = self._elite[0]
        if best.keeps_rules and best.rank < self._offered:
            self._offered, self._offered_at = best.rank, self._clock.elapsed
            plan, incumbent = best.plan(self._problem), self._incumbent
            # Where km are free, a plan of the same cost may still be shorter.
            if (
                incumbent.offer(plan)
                and incumbent.plan
                and plan.objective <= incumbent.plan.objective
            ):
                incumbent.plan = plan

    def _try_sets(self, work: float, deadline: float) -> float:
        """Route set after set, each from a good plan whose DCs differ little. Return the work."""
        problem, best = self._problem, self._elite[0]
        self._screen = build_screen(problem, self.model, len(best.vans))
        if not best.keeps_rules:
            self._try_cover()
        for draft in self._elite:
            tick_off(self._screen, draft.sites)
        affected = self._size * min(1, 5 / max(best.sites.sum(), 1))
        effort = min(TUNING.trial_effort, work / TUNING.fewest_trials / affected)
        effort = max(effort, TUNING.trial_effort / 4)
        spent, batches, idle = 0.0, 0, 0
        while spent < work and idle < 5 and not self._over:
            if self._clock.elapsed > deadline:
                self._hurried = True
                break
            jobs = [self._trial(effort, work, opening=batches == 0) for _ in range(TUNING.batch)]
            results = [future.result() for future in list(map(self._pool.submit, jobs))]
            drafts = [draft for draft, _ in results if draft]
            self._admit(drafts)
            spent += sum(cost for _, cost in results)
            batches, idle = batches + 1, 0 if drafts else idle + 1
        return spent

    def _try_cover(self) -> None:
        """Where L is so tight that the estimate finds no cover, set out from an exact one."""
        problem = self._problem
        cover = smallest_cover(problem, self._clock.share(0.2), enough=self.model.rules["most"])
        if cover.sites is not None:
            sites = allowed_sites(self.model, np.isin(problem.candidates, cover.sites))
            self._run_all([Run(self._empty, sites, self._seed(), TUNING.trial_effort)])

    def _trial(
        self, effort: float, work: float, *, opening: bool
    ) -> Callable[[], tuple[Draft | None, int]]:
        """Draw a parent and a way to change its DCs, and return the job that tries it."""
        random, few = self._random, self._elite[0].sites.sum() <= TUNING.few_dcs
        parents = min(len(self._elite), TUNING.most_parents if few else 1)
        parent = self._elite[int((parents + 1) ** random.random()) - 1]
        if opening:
            proposal = self._walk(parent.sites, work / 100)
        elif few and random.random() < 0.4:
            proposal = self._walk(parent.sites, effort * self._size / 2)
        else:
            centres = np.flatnonzero(parent.sites) if parent.sites.any() else [0]
            steps = 8 * 25 ** random.random()
            proposal = Proposal(parent.sites, self._seed(), steps, work, random.choice(centres))
        return partial(self._route_proposal, parent, proposal, effort)

    def _walk(self, sites: Bools, work: float) -> Proposal:
        bias = 1.6 ** self._random.random() if self._elite else 1.0
        return Proposal(sites, self._seed(), 200 * len(sites), work, bias=bias)

    def _route_proposal(
        self, parent: Draft, proposal: Proposal, effort: float
    ) -> tuple[Draft | None, int]:
        sites, work = propose(self._screen, proposal, self._clock)
        if sites is None:
            return None, work
        run = Run(parent, sites, proposal.seed + 1, effort, TUNING.trial_heat, local=True)
        outcome = anneal(run, self._scale, self._clock)
        return outcome.draft, work + outcome.work

    def _widths(self, work: float) -> list[int]:
        """How many runs each heat has: halving, from as many as can each be long enough."""
        widths = [THREADS]
        while widths[0] < TUNING.widest_race:
            effort = work / (len(widths) + 1) / (2 * widths[0]) / self._size
            if effort < TUNING.least_race_effort and len(widths) > 1:
                break
            widths.insert(0, 2 * widths[0])
        return widths

    def _heat(self, width: int, work: float, margin: float, deadline: float) -> None:
        """Anneal the leading sets again. Where few are left, each gets several runs."""
        best = self._elite[0]
        behind = margin * best.nodes["cost"][best.vans].sum()
        field = [draft for draft in self._elite if draft.rank <= best.rank + behind]
        effort = work / width / self._size
        runs = [
            self._rerun(field[at % len(field)], effort, TUNING.race_heat) for at in range(width)
        ]
        self._run_all(runs, deadline - self._clock.elapsed)

    def _recombined(self) -> Draft | None:
        best = self._elite[0]
        routes = recombine(self._problem, best, self._routes.routes_for(best), self._clock)
        if routes is None:
            return None
        itinerary = itinerary_of(self._empty, best.supplies(), routes)
        run = Run(self._empty, best.sites, 0, itinerary=itinerary)
        return anneal(run, self._scale, self._clock).draft

    def _rerun(self, draft: Draft, effort: float, heat: tuple[float, float]) -> Run:
        return Run(draft, draft.sites, self._seed(), effort, heat, site_moves=True)

    def _run_all(self, runs: Sequence[Run], seconds: float = math.inf) -> None:
        end = self._clock.elapsed + seconds

        pools = [RoutePool() for _ in runs]

        def carry_out(place: int) -> Outcome:
            seconds = (end - self._clock.elapsed) / math.ceil((len(runs) - place) / THREADS)
            return anneal(runs[place], self._scale, self._clock, seconds, pools[place].add)

        outcomes = list(self._pool.map(carry_out, range(len(runs))))
        for pool, outcome in zip(pools, outcomes, strict=True):
            self._routes.merge(pool)
            self._routes.add(outcome.draft)
        self._hurried |= any(outcome.hurried for outcome in outcomes)
        self._admit([outcome.draft for outcome in outcomes])

    def _admit(self, drafts: Sequence[Draft]) -> None:
        for draft in drafts:
            tick_off(self._screen, draft.sites)
        by_sites: dict[bytes, Draft] = {}
        for draft in sorted([*self._elite, *drafts], key=lambda draft: draft.rank):
            by_sites.setdefault(draft.sites.tobytes(), draft)
        self._elite = list(by_sites.values())[: TUNING.widest_race]
        # Totalling and checking a plan takes a while, so not every small gain is offered at once.
        if self._clock.elapsed - self._offered_at > 0.2 + self._size / 2000:
            self.offer()

    def _seed(self) -> int:
        return int(self._random.integers(2**62))
