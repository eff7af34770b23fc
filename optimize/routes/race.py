"""The search as a whole: try many sets of DCs, race the best, and perfect the winners by regions.

The schedule is laid out in counted work, so a seed fixes the plan on any number of cores. Each
stage also has a deadline, which a slow or busy machine meets by cooling faster.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..plan import Plan
from ..problem import Problem
from .drafts import Draft, itinerary_of, outline_of
from .field import THREADS, Field
from .recombine import recombine
from .regions import Region, joined, region_around
from .runs import Run, anneal, scale_of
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


def begin(field: Field, starts: Sequence[Plan], work: float) -> None:
    """Make first plans: one from each of `starts`, and one from the estimate."""
    empty, clock = field.empty, field.clock
    runs = [Run(empty, first_sites(field, TUNING.first_share * work), field.seed())]
    for plan in starts:
        sites, itinerary = outline_of(field.problem, empty, plan)
        runs.append(Run(empty, sites, field.seed(), itinerary=itinerary))
    field.run(runs)
    field.scale = scale_of(field.best)
    effort = min(TUNING.trial_effort, TUNING.first_share * work / field.size)
    runs = [_rerun(field, draft, effort, TUNING.trial_heat) for draft in field.drafts]
    field.run(runs, clock.elapsed + FIRST_ROUTES_SHARE * clock.remaining)
    field.scale = scale_of(field.best)
    field.offer()


def search(field: Field, work: float) -> None:
    """Spend about so much work, and be done when the clock runs out."""
    began, seconds = field.clock.elapsed, field.clock.remaining

    def deadline(spent: float) -> float:
        return began + seconds * min(LEEWAY + (1 - LEEWAY) * spent / work, LAST_DEADLINE)

    if field.is_over or not work:
        return
    spent = 0.0
    if field.model.rules["has_choice"]:
        spent = try_sets(field, TUNING.trial_share * work, deadline(TUNING.trial_share * work))
        spent = min(spent, TUNING.trial_share * work)
    share = TUNING.race_share * max(min(TUNING.most_raced / field.size, 1), LEAST_RACE)
    widths = _widths(share * work / field.size)
    each = share * work / len(widths)
    for stage, width in enumerate(widths):
        spent += each
        if not field.is_over:
            _race(field, width, each, TUNING.margin * TUNING.margin_decay**stage, deadline(spent))
    each = (work - spent) / len(TUNING.finalists)
    for stage, count in enumerate(TUNING.finalists):
        spent += each
        count = count if field.has_few_dcs else 1  # Else the leading sets are all but the same.
        _perfect(field, count, each, TUNING.final_margin / 2**stage, deadline(spent))
    # Once the clock has had a say, the plan is not repeatable, and the time may as well be used.
    while field.hurried and not field.is_over and field.clock.elapsed < deadline(work):
        _perfect(field, 1, each, 0, deadline(work))
    field.offer()


def _rerun(field: Field, draft: Draft, effort: float, heat: tuple[float, float]) -> Run:
    return Run(draft, draft.sites, field.seed(), effort, heat, site_moves=True)


def _widths(effort: float) -> list[int]:
    """How many runs each round of the race has: halving, from as many as can be long enough."""
    best = [THREADS]
    for widths in ([4], [8, 4], [16, 8], [16, 8, 4], [32, 16, 8]):
        if effort / len(widths) / widths[0] >= TUNING.least_race_effort:
            best = widths
    return best


def _race(field: Field, width: int, work: float, margin: float, deadline: float) -> None:
    """Anneal the leading sets afresh. Where few are left, each gets several runs."""
    rivals, effort = field.within(margin), work / width / field.size
    starts = [rivals[place % len(rivals)] for place in range(width)]
    runs = [_rerun(field, draft, effort, TUNING.race_heat) for draft in starts]
    field.run([replace(run, afresh=True) for run in runs], deadline)


def _perfect(field: Field, count: int, work: float, margin: float, deadline: float) -> None:
    """Recombine the leading drafts, and anneal region after region of each in turn."""
    effort = min(TUNING.region_effort, work / field.size / FEWEST_PASSES)
    visits = np.zeros(field.size - 1)
    spent, turn = 0.0, 0
    recombines = field.recombines and work >= 2 * TUNING.recombining_work
    if recombines:
        _recombine(field, margin)
        spent += TUNING.recombining_work
    while spent < work and not field.is_over:
        if field.clock.elapsed > deadline:
            field.hurried = True
            return
        finalists = field.within(margin)[:count]
        spent += _anneal_regions(field, finalists[turn % len(finalists)], effort, visits, deadline)
        turn += 1
    if recombines and count == 1:
        _recombine(field, margin)


def _anneal_regions(
    field: Field, draft: Draft, effort: float, visits: Floats, deadline: float
) -> float:
    """Anneal a region on each core, keep what gains, and return the work done."""
    if not len(visits):
        runs = [_rerun(field, draft, effort, TUNING.race_heat) for _ in range(THREADS)]
        return sum(outcome.work for outcome in field.run(runs, deadline))
    random = field.random
    size = math.exp(random.uniform(*np.log(TUNING.region_sizes)))
    barred, regions = np.zeros(len(visits), np.bool_), list[Region]()
    for _ in range(THREADS):
        if (~barred).sum() < 0.7 * size:
            barred[:] = False
        centre = int(np.argmin(np.where(barred, np.inf, visits + 2 * random.random(len(visits)))))
        regions.append(region_around(draft, centre, size, barred, random))
        barred |= regions[-1].retailers
        visits += regions[-1].retailers
    counts = [region.retailers.sum() + 1 for region in regions]
    runs = [
        Run(
            draft,
            draft.sites,
            field.seed(),
            effort * np.mean(counts) / count,
            (math.exp(random.uniform(*np.log(TUNING.region_heats))), TUNING.region_cold),
            site_moves=True,
            frozen=region.frozen,
        )
        for region, count in zip(regions, counts, strict=True)
    ]
    outcomes = field.run(runs, max(deadline, field.clock.elapsed + field.clock.remaining / 2))
    one, other = (outcome.draft for outcome in outcomes)
    apart = not (regions[0].retailers & regions[1].retailers).any()
    gained = max(one.rank, other.rank) < draft.rank - 1e-9 * abs(draft.rank)
    if apart and gained and (both := joined(field.empty, draft, one, other)):
        field.run([Run(field.empty, both[0], field.seed(), itinerary=both[1])])
    return sum(outcome.work for outcome in outcomes)


def _recombine(field: Field, margin: float) -> None:
    """Put the leading drafts together anew from the routes met so far, one on each core."""
    if field.is_over:
        return
    drafts = [draft for draft in field.within(margin)[:THREADS] if draft.keeps_rules]
    choices = [field.routes.routes_for(draft) for draft in drafts]

    def best_of(place: int) -> Draft:
        draft = drafts[place]
        routes = recombine(field.problem, draft, choices[place], field.clock)
        if routes is None:
            return draft
        itinerary = itinerary_of(field.empty, draft.supplies(), routes)
        run = Run(field.empty, draft.sites, 0, itinerary=itinerary)
        return anneal(run, field.scale, field.clock).draft

    field.admit(list(field.pool.map(best_of, range(len(drafts)))))
