"""Try many sets of DCs: the estimate proposes each, and a short annealing judges it."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Bools
from ..cover import smallest_cover
from .drafts import Draft, allowed_sites
from .field import Field
from .runs import Proposal, Run, anneal, propose
from .screening import Screen, build_screen, tick_off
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


def first_sites(field: Field, work: float) -> Bools:
    """Return a set of DCs that keeps the rules on sites: the best of a walk from today's."""
    problem = field.problem
    sites = allowed_sites(field.model, np.isin(problem.candidates, problem.current_dcs))
    if not field.model.rules["has_choice"]:
        return sites
    screen = build_screen(problem, field.model, math.sqrt(field.size))
    walk = Proposal(sites, field.seed(), WALK_STEPS_A_CANDIDATE * len(sites), work)
    found, _ = propose(screen, walk, field.clock.share(CLOCK_SHARE))
    return sites if found is None else found


def try_sets(field: Field, work: float, deadline: float) -> float:
    """Route set after set, each from a good draft whose DCs differ little. Return the work done."""
    screen = build_screen(field.problem, field.model, len(field.best.vans))
    if not field.best.keeps_rules:
        _try_cover(field)
    affected = field.size * min(1, DCS_AFFECTED / max(field.best.sites.sum(), 1))
    effort = work / TUNING.fewest_trials / affected
    effort = float(np.clip(effort, TUNING.trial_effort / 4, TUNING.trial_effort))
    spent, idle, drafts = 0.0, 0, field.drafts
    while spent < work and idle < MOST_IDLE and not field.is_over:
        if field.clock.elapsed > deadline:
            field.hurried = True
            break
        for draft in drafts:
            tick_off(screen, draft.sites)
        jobs = [_trial(field, screen, effort, work, first=not spent) for _ in range(TUNING.batch)]
        results = [future.result() for future in list(map(field.pool.submit, jobs))]
        drafts = [draft for draft, _ in results if draft]
        field.admit(drafts)
        spent += sum(cost for _, cost in results)
        idle = 0 if drafts else idle + 1
    return spent


def _try_cover(field: Field) -> None:
    """Where L is so tight that the estimate finds no cover, set out from an exact one."""
    problem, most = field.problem, field.model.rules["most"]
    cover = smallest_cover(problem, field.clock.share(CLOCK_SHARE), enough=most)
    if cover.sites is not None:
        sites = allowed_sites(field.model, np.isin(problem.candidates, cover.sites))
        field.run([Run(field.empty, sites, field.seed(), TUNING.trial_effort, TUNING.trial_heat)])


def _trial(
    field: Field, screen: Screen, effort: float, work: float, *, first: bool
) -> Callable[[], tuple[Draft | None, int]]:
    """Draw a parent and a way to change its DCs, and return the job that tries it."""
    random, few = field.random, field.has_few_dcs
    parents = min(len(field.drafts), TUNING.most_parents if few else 1)
    parent = field.drafts[int((parents + 1) ** random.random()) - 1]
    sites, seed = parent.sites, field.seed()
    if first or (few and random.random() < WALK_CHANCE):
        walk_work = TUNING.first_share * work if first else effort * field.size / 2
        steps, bias = WALK_STEPS_A_CANDIDATE * len(sites), MOST_BIAS ** random.random()
        proposal = Proposal(sites, seed, steps, walk_work, bias=bias)
    else:
        centre = random.choice(np.flatnonzero(sites) if sites.any() else [0])
        proposal = Proposal(sites, seed, np.exp(random.uniform(*np.log(MOVES_DRAWN))), work, centre)
    return partial(_routed, field, screen, parent, proposal, effort)


def _routed(
    field: Field, screen: Screen, parent: Draft, proposal: Proposal, effort: float
) -> tuple[Draft | None, int]:
    sites, work = propose(screen, proposal, field.clock)
    if sites is None:
        return None, work
    run = Run(parent, sites, proposal.seed + 1, effort, TUNING.trial_heat, local=True)
    outcome = anneal(run, field.scale, field.clock)
    return outcome.draft, work + outcome.work
