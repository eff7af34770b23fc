"""Try many sets of DCs: the estimate proposes each, and a short annealing judges it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ....model.arrays import Bools
from ...clock import Clock
from ..cover import smallest_cover
from .elite_pool import ElitePool
from .runs import Proposal, Run, anneal, propose
from .screening import Screen, build_screen, tick_off
from .solutions import RoutingSolution, allowed_sites
from .tuning import TUNING

#: With few DCs, this share of the proposals comes from a walk, and the rest from one move.
WALK_CHANCE = 0.4
WALK_STEPS_A_CANDIDATE = 200
#: A walk prices sites at up to this many times their cost, since the estimate favours many DCs.
MOST_BIAS = 1.6
#: One move is the best of some number between these.
MOVES_DRAWN = 8, 200
#: A change of sites concerns the retailers of about so many DCs.
DCS_AFFECTED = 5
#: The trials end once so many batches in a row have found no new set.
MOST_IDLE = 5
#: The share of the remaining time that one walk, or the search for a cover, may take.
CLOCK_SHARE = 0.2
#: The first walk may outlast the time limit by so much, since a plan is only as good as its DCs.
LEAST_WALK_SECONDS = 0.5


def first_sites(elite: ElitePool, work: float) -> Bools:
    """Return a set of DCs that keeps the rules on sites: the best of a walk from today's."""
    problem = elite.problem
    sites = allowed_sites(elite.model, np.isin(problem.candidates, problem.current_dcs))
    if not elite.model.rules["has_choice"]:
        return sites
    screen = build_screen(problem, elite.model, math.sqrt(elite.size))
    walk = Proposal(sites, elite.seed(), WALK_STEPS_A_CANDIDATE * len(sites), work)
    seconds = max(CLOCK_SHARE * elite.clock.remaining, LEAST_WALK_SECONDS)
    found, _ = propose(screen, walk, Clock(seconds, elite.clock.stop))
    return sites if found is None else found


def try_sets(elite: ElitePool, work: float, deadline: float) -> float:
    """Route set after set, each from a good solution with similar DCs. Return the work done."""
    screen = build_screen(elite.problem, elite.model, len(elite.best.vans))
    if not elite.best.keeps_rules:
        _try_cover(elite)
    affected = elite.size * min(1, DCS_AFFECTED / max(elite.best.sites.sum(), 1))
    effort = work / TUNING.fewest_trials / affected
    effort = float(np.clip(effort, TUNING.trial_effort / 4, TUNING.trial_effort))
    spent, idle, solutions = 0.0, 0, elite.solutions
    while spent < work and idle < MOST_IDLE and not elite.is_over:
        if elite.clock.elapsed > deadline:
            elite.hurried = True
            break
        for solution in solutions:
            tick_off(screen, solution.sites)
        jobs = [_trial(elite, screen, effort, work, first=not spent) for _ in range(TUNING.batch)]
        results = [future.result() for future in list(map(elite.pool.submit, jobs))]
        solutions = [solution for solution, _ in results if solution]
        elite.admit(solutions)
        spent += sum(cost for _, cost in results)
        idle = 0 if solutions else idle + 1
    return spent


def _try_cover(elite: ElitePool) -> None:
    """Where L is so tight that the estimate finds no cover, set out from an exact one."""
    problem, most = elite.problem, elite.model.rules["most"]
    cover = smallest_cover(problem, elite.clock.share(CLOCK_SHARE), enough=most)
    if cover.sites is not None:
        sites = allowed_sites(elite.model, np.isin(problem.candidates, cover.sites))
        elite.run([Run(elite.empty, sites, elite.seed(), TUNING.trial_effort, TUNING.trial_heat)])


def _trial(
    elite: ElitePool, screen: Screen, effort: float, work: float, *, first: bool
) -> Callable[[], tuple[RoutingSolution | None, int]]:
    """Draw a parent and a way to change its DCs, and return the job that tries it."""
    random, few = elite.random, elite.has_few_dcs
    parents = min(len(elite.solutions), TUNING.most_parents if few else 1)
    parent = elite.solutions[int((parents + 1) ** random.random()) - 1]
    sites, seed = parent.sites, elite.seed()
    if first or (few and random.random() < WALK_CHANCE):
        walk_work = TUNING.first_share * work if first else effort * elite.size / 2
        steps, bias = WALK_STEPS_A_CANDIDATE * len(sites), MOST_BIAS ** random.random()
        proposal = Proposal(sites, seed, steps, walk_work, bias=bias)
    else:
        centre = random.choice(np.flatnonzero(sites) if sites.any() else [0])
        proposal = Proposal(sites, seed, np.exp(random.uniform(*np.log(MOVES_DRAWN))), work, centre)
    return partial(_routed, elite, screen, parent, proposal, effort)


def _routed(
    elite: ElitePool, screen: Screen, parent: RoutingSolution, proposal: Proposal, effort: float
) -> tuple[RoutingSolution | None, int]:
    sites, work = propose(screen, proposal, elite.clock)
    if sites is None:
        return None, work
    run = Run(parent, sites, proposal.seed + 1, effort, TUNING.trial_heat, local=True)
    outcome = anneal(run, elite.scale, elite.clock)
    return outcome.solution, work + outcome.work
