"""The search as a whole: try many sets of DCs, race the best, and perfect the winners by regions.

The schedule is laid out in counted work, so a seed fixes the plan on any number of cores. Each
stage also has a deadline, which a slow or busy machine meets by cooling faster.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....model.arrays import Floats
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan, supplies_of
from .elite_pool import THREADS, ElitePool
from .recombine import recombine
from .regions import Region, joined, region_around
from .runs import Run, anneal, scale_of
from .savings import savings_routes
from .solutions import RoutingSolution, itinerary_of, outline_of
from .trials import first_sites, try_sets
from .tuning import TUNING

#: A stage may fall behind its share of the time by the first, and the last ends at the second.
LEEWAY, LAST_DEADLINE = 0.1, 0.98
#: The share of the time that the first routes may take.
FIRST_ROUTES_SHARE = 0.1
#: However large the case, the race keeps this part of its share.
LEAST_RACE = 0.4
#: Work on regions is cut so that it passes over the plan at least this often.
FEWEST_PASSES = 3


def planned_work(problem: Problem, seconds: float) -> float:
    """The work that fits a time limit, or less where that is more than the case can use."""
    size = len(problem.retailers) + min(len(problem.candidates), problem.max_dcs) / 2 + 2
    return min(TUNING.work_a_second * seconds, TUNING.enough_work * size**2)


def begin(elite: ElitePool, starts: Sequence[Plan], work: float) -> None:
    """Make first plans: one from each of `starts`, and one from the estimate."""
    empty, clock = elite.empty, elite.clock
    least = min(TUNING.least_first_work, TUNING.first_share * planned_work(elite.problem, math.inf))
    runs = [Run(empty, first_sites(elite, max(TUNING.first_share * work, least)), elite.seed())]
    for plan in starts:
        sites, itinerary = outline_of(elite.problem, empty, plan)
        runs.append(Run(empty, sites, elite.seed(), itinerary=itinerary))
    elite.run(runs)
    elite.scale = scale_of(elite.best)
    effort = min(TUNING.trial_effort, TUNING.first_share * work / elite.size)
    runs = [_rerun(elite, solution, effort, TUNING.trial_heat) for solution in elite.solutions]
    elite.run(runs, clock.elapsed + FIRST_ROUTES_SHARE * clock.remaining)
    _try_savings(elite)
    elite.scale = scale_of(elite.best)
    elite.offer()


def _try_savings(elite: ElitePool) -> None:
    """Route the leading sets of DCs by savings, in case there was no time to anneal them."""
    problem, tables, empty = elite.problem, elite.model, elite.empty
    runs = []
    for solution in elite.solutions if len(problem.retailers) else ():
        # A retailer bears about this share of a van's drive out and back.
        share = len(solution.vans) / elite.size
        columns = np.flatnonzero(np.append(solution.sites, np.ones(len(problem.facilities))))
        sites = problem.servers[columns]
        estimate = tables.service[:, columns] + share * tables.trips[:, columns]
        if not len(sites):
            continue
        servers, riders = sites[estimate.argmin(axis=1)], ~np.isin(problem.retailers, sites)
        routes = []
        for site in np.unique(servers[riders]).tolist():
            own = problem.retailers[riders & (servers == site)]
            routes += savings_routes(problem, tables, site, own)[1]
        plan = build_plan(problem, supplies_of(solution.plan(problem)), servers, routes)
        runs.append(Run(empty, solution.sites, 0, itinerary=outline_of(problem, empty, plan)[1]))
    elite.admit([anneal(run, elite.scale, elite.clock).solution for run in runs])


def search(elite: ElitePool, work: float) -> None:
    """Spend about so much work, and be done when the clock runs out."""
    began, seconds = elite.clock.elapsed, elite.clock.remaining

    def deadline(spent: float) -> float:
        return began + seconds * min(LEEWAY + (1 - LEEWAY) * spent / work, LAST_DEADLINE)

    if elite.is_over or not work:
        return
    spent = 0.0
    if elite.model.rules["has_choice"]:
        spent = try_sets(elite, TUNING.trial_share * work, deadline(TUNING.trial_share * work))
        spent = min(spent, TUNING.trial_share * work)
    share = TUNING.race_share * max(min(TUNING.most_raced / elite.size, 1), LEAST_RACE)
    widths = _widths(share * work / elite.size)
    each = share * work / len(widths)
    for stage, width in enumerate(widths):
        spent += each
        if not elite.is_over:
            _race(elite, width, each, TUNING.margin * TUNING.margin_decay**stage, deadline(spent))
    each = (work - spent) / len(TUNING.finalists)
    for stage, count in enumerate(TUNING.finalists):
        spent += each
        count = count if elite.has_few_dcs else 1  # Else the leading sets are all but the same.
        _perfect(elite, count, each, TUNING.final_margin / 2**stage, deadline(spent))
    # Once the clock has had a say, the plan is not repeatable, and the time may as well be used.
    while elite.hurried and not elite.is_over and elite.clock.elapsed < deadline(work):
        _perfect(elite, 1, each, 0, deadline(work))
    elite.offer()


def _rerun(
    elite: ElitePool, solution: RoutingSolution, effort: float, heat: tuple[float, float]
) -> Run:
    return Run(solution, solution.sites, elite.seed(), effort, heat, site_moves=True)


def _widths(effort: float) -> list[int]:
    """How many runs each round of the race has: halving, from as many as can be long enough."""
    best = [THREADS]
    for widths in ([4], [8, 4], [16, 8], [16, 8, 4], [32, 16, 8]):
        if effort / len(widths) / widths[0] >= TUNING.least_race_effort:
            best = widths
    return best


def _race(elite: ElitePool, width: int, work: float, margin: float, deadline: float) -> None:
    """Anneal the leading sets afresh. Where few are left, each gets several runs."""
    leaders, effort = elite.within(margin), work / width / elite.size
    starts = [leaders[place % len(leaders)] for place in range(width)]
    runs = [_rerun(elite, solution, effort, TUNING.race_heat) for solution in starts]
    elite.run([replace(run, afresh=True) for run in runs], deadline)


def _perfect(elite: ElitePool, count: int, work: float, margin: float, deadline: float) -> None:
    """Recombine the leading solutions, and anneal region after region of each in turn."""
    effort = min(TUNING.region_effort, work / elite.size / FEWEST_PASSES)
    visits = np.zeros(elite.size - 1)
    spent, turn = 0.0, 0
    recombines = elite.recombines and work >= 2 * TUNING.recombining_work
    if recombines:
        _recombine(elite, margin)
        spent += TUNING.recombining_work
    while spent < work and not elite.is_over:
        if elite.clock.elapsed > deadline:
            elite.hurried = True
            return
        finalists = elite.within(margin)[:count]
        spent += _anneal_regions(elite, finalists[turn % len(finalists)], effort, visits, deadline)
        turn += 1
    if recombines and count == 1:
        _recombine(elite, margin)


def _anneal_regions(
    elite: ElitePool, solution: RoutingSolution, effort: float, visits: Floats, deadline: float
) -> float:
    """Anneal a region on each core, keep what gains, and return the work done."""
    if not len(visits):
        runs = [_rerun(elite, solution, effort, TUNING.race_heat) for _ in range(THREADS)]
        return sum(outcome.work for outcome in elite.run(runs, deadline))
    random = elite.random
    size = math.exp(random.uniform(*np.log(TUNING.region_sizes)))
    barred, regions = np.zeros(len(visits), np.bool_), list[Region]()
    for _ in range(THREADS):
        if (~barred).sum() < 0.7 * size:
            barred[:] = False
        centre = int(np.argmin(np.where(barred, np.inf, visits + 2 * random.random(len(visits)))))
        regions.append(region_around(solution, centre, size, barred, random))
        barred |= regions[-1].retailers
        visits += regions[-1].retailers
    counts = [region.retailers.sum() + 1 for region in regions]
    runs = [
        Run(
            solution,
            solution.sites,
            elite.seed(),
            effort * np.mean(counts) / count,
            (math.exp(random.uniform(*np.log(TUNING.region_heats))), TUNING.region_cold),
            site_moves=True,
            frozen=region.frozen,
        )
        for region, count in zip(regions, counts, strict=True)
    ]
    outcomes = elite.run(runs, max(deadline, elite.clock.elapsed + elite.clock.remaining / 2))
    one, other = (outcome.solution for outcome in outcomes)
    apart = not (regions[0].retailers & regions[1].retailers).any()
    gained = max(one.penalised_cost, other.penalised_cost) < solution.penalised_cost - 1e-9 * abs(
        solution.penalised_cost
    )
    if apart and gained and (both := joined(elite.empty, solution, one, other)):
        elite.run([Run(elite.empty, both[0], elite.seed(), itinerary=both[1])])
    return sum(outcome.work for outcome in outcomes)


def _recombine(elite: ElitePool, margin: float) -> None:
    """Put the leading solutions together anew from the routes met so far, one on each core."""
    if elite.is_over:
        return
    solutions = [solution for solution in elite.within(margin)[:THREADS] if solution.keeps_rules]
    choices = [elite.routes.routes_for(solution) for solution in solutions]

    def best_of(place: int) -> RoutingSolution:
        solution = solutions[place]
        routes = recombine(elite.problem, solution, choices[place], elite.clock)
        if routes is None:
            return solution
        itinerary = itinerary_of(elite.empty, solution.supplies(), routes)
        run = Run(elite.empty, solution.sites, 0, itinerary=itinerary)
        return anneal(run, elite.scale, elite.clock).solution

    elite.admit(list(elite.pool.map(best_of, range(len(solutions)))))
