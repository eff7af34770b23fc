"""The search as a whole: a first plan, then rounds of two runs that grow longer."""

import math
from collections.abc import Sequence

import numpy as np

from ..clock import Clock
from ..cover import smallest_cover
from ..plan import Plan
from ..problem import Problem
from ..totals import build_plan
from .drafts import Draft, draft_of_plan, draft_of_sites, keeps_rules, plan_of_draft
from .model import Model, dc_range, model_of
from .runs import Run, Runner


def prepare(problem: Problem) -> None:
    """Compile what a problem needs on a tiny one, so that compiling uses none of a time limit."""
    capacity = 2 if problem.has_loads else None
    tiny = Problem(np.ones((4, 4)), facilities=[0], dcs=2, demand=1, truck_capacity=capacity)
    search(tiny, Clock(0), seed=0, threads=1)


def search(
    problem: Problem,
    clock: Clock,
    *,
    seed: int,
    starts: Sequence[Plan] = (),
    effort: float | None = 1,
    good_enough: float = -math.inf,
    threads: int = 2,
) -> Plan | None:
    """Return the best plan found, or None if none keeps the rules.

    Args:
        problem: What to plan.
        clock: Ends the search early. Even if it has run out, a quick first plan is tried.
        seed: Fixes the plan, on any number of threads, unless the clock cuts in.
        starts: Plans on the same sites to set out from. They need not keep this problem's rules.
        effort: Scales the length of the search. None is 1, and then more while that still gains.
        good_enough: An objective at which to stop.
        threads: The most cores to use.
    """
    if not dc_range(problem):
        return None
    model = model_of(problem, clock)
    target = good_enough - problem.base_cost
    runner = Runner(
        model, clock, loads=problem.has_loads, seed=seed, target=target, threads=threads
    )
    drafts = [draft_of_plan(problem, model, plan) for plan in starts]
    best = _best(runner([Run(draft) for draft in drafts or [_fresh(model, None)]]))
    best = _improve(problem, model, runner, best, effort, clock)
    if not keeps_rules(model, best):
        return None
    plan = plan_of_draft(problem, model, best)
    return with_short_tours(problem, plan, clock, seed) if problem.tour_rate == 0 else plan


def _improve(
    problem: Problem, model: Model, runner: Runner, best: Draft, effort: float | None, clock: Clock
) -> Draft:
    """In each round one run reheats the best plan, and the other sets out afresh."""
    spent, gained_at, guide = 0.0, 0.0, None
    while not runner.finished and spent < (max(1, 4 * gained_at) if effort is None else effort):
        share = min(max(1 / 8, spent / 4), (effort or math.inf))
        run = _run(problem, model, best, share)
        other = _fresh(model, best) if spent else best
        drafts = runner([run._replace(guide=guide), run._replace(start=other)])
        if not spent and not keeps_rules(model, _best([best, *drafts])):
            drafts += _from_cover(problem, model, runner, run, clock)
        spent += share
        if _best(drafts).rank < best.rank - 1e-9 * abs(best.rank):
            gained_at = spent
        best = _best([*drafts, best])
        guide = next((draft for draft in reversed(drafts) if draft is not best), None)
    return best


def _run(problem: Problem, model: Model, best: Draft, share: float) -> Run:
    """Size a run, and take its temperature from what a shop or a DC costs in the best plan."""
    dcs, shops = len(best.visits), len(problem.retailers)
    servers = dcs + len(problem.facilities)
    if problem.has_loads:
        heat = 0.5 * (best.service_cost + best.tour_cost) / max(shops, servers)
        steps = 1000 * (shops + servers)
    else:
        heat = (0.02 * best.service_cost + 0.2 * best.tour_cost) / servers
        steps = 200 * servers
    return Run(best, share * steps, min(share * 8e9, 1e18), heat)


def _fresh(model: Model, best: Draft | None) -> Draft:
    count = max(model.rules["fewest"], 0 if best is None else len(best.visits))
    return draft_of_sites(model, count=count)


def _from_cover(
    problem: Problem, model: Model, runner: Runner, run: Run, clock: Clock
) -> list[Draft]:
    """Where L is so tight that the search finds no cover, set out from an exact one."""
    if runner.finished:
        return []
    sites = smallest_cover(problem, clock.share(0.5), enough=model.rules["most"]).sites
    if sites is None:
        return []
    start = draft_of_sites(model, np.searchsorted(problem.candidates, sites), model.rules["fewest"])
    return runner([run._replace(start=start)])


def _best(drafts: Sequence[Draft]) -> Draft:
    return min(drafts, key=lambda draft: draft.rank)


def with_short_tours(problem: Problem, plan: Plan, clock: Clock, seed: int) -> Plan:
    """Shorten the tours of a plan in which they cost nothing: someone still has to drive them."""
    sites = np.array([*problem.facilities, *plan.open_dcs])
    facilities = len(problem.facilities)
    servers = np.array([plan.served_by[shop] for shop in problem.retailers.tolist()], np.int64)
    loads = np.bincount(servers, problem.demand[problem.retailers], len(problem.km))[sites]
    capacity = np.maximum(problem.capacity[sites] - loads, 0)
    capacity[facilities:] = np.inf
    routing = Problem(
        problem.km[np.ix_(sites, sites)],
        facilities=np.arange(facilities),
        dcs=len(plan.open_dcs),
        retailers=None if problem.has_loads else (),
        demand=loads,
        capacity=capacity,
        vehicles=problem.vehicles[sites],
        max_tour_km=problem.max_tour_km,
        truck_capacity=problem.truck_capacity,
    )
    routed = search(routing, clock, seed=seed, effort=0.005, threads=1)
    if routed is None or routed.tour_km >= plan.tour_km:
        return plan
    routes = [(sites[tour.facility], sites[list(tour.stops)]) for tour in routed.tours]
    return build_plan(problem, routes, servers)
