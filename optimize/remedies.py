"""Loosen one rule at a time, to find which rules stand in the way of a plan, and by how much."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ..config.scenario import SolverSettings
from .arrays import Ints
from .clock import Clock
from .plan import Plan, Solution, site_loads
from .problem import Problem
from .solve import solve

#: Bisection on an amount ends when the least is known to within this share.
PRECISION = 0.005


class Rule(NamedTuple):
    """A rule that one number loosens: it stands at `now`, and at `loosest` it no longer binds."""

    remedy: str
    now: float
    loosest: float
    loosened: Callable[[float], Problem]
    needed_by: Callable[[Plan], float]
    whole: bool = False


def figure(value: float) -> str:
    """Write an amount to three decimals, rounded up so that typing it back in is enough."""
    return f"{math.ceil(value * 1000 - 1e-5) / 1000:.3f}".rstrip("0").rstrip(".")


def remedies(problem: Problem, clock: Clock) -> Iterator[str]:
    """For a problem proven infeasible, describe each single change that gives it a plan."""
    rules = list(_rules(problem))
    found = []
    for done, rule in enumerate(rules):
        if remedy := _least_change(rule, clock.share(1 / (len(rules) - done))):
            found.append(remedy)
    if found:
        yield "No plan keeps all the rules. " + (
            "This change gives one:" if len(found) == 1 else "Each of these changes gives one:"
        )
        yield from (f"- {remedy}" for remedy in found)
    else:
        yield (
            "No plan keeps all the rules, and no change to a single one was found to help. "
            "Loosen several at once, and check that the DCs have routes between them."
        )


def _least_change(rule: Rule, clock: Clock) -> str | None:
    plan = _attempt(rule.loosened(rule.loosest), clock).plan
    if plan is None:
        return None
    impossible = tried = rule.now
    enough = rule.needed_by(plan)
    step = 1 if rule.whole else 0.001
    while enough - tried > step * 1.001 and not clock.expired:
        near = not rule.whole and enough - tried <= PRECISION * enough
        value = enough - step if near else (tried + enough) / 2
        value = math.floor(value) if rule.whole else value
        solution = _attempt(rule.loosened(value), clock)
        if solution.plan is not None:
            enough = min(rule.needed_by(solution.plan), value)
        else:
            tried = value
            if solution.status == "infeasible":
                impossible = value
    remedy = rule.remedy.format(figure(enough))
    if enough - impossible <= step * 1.001:
        return f"{remedy} (no less will do)"
    return f"{remedy} (less may do)"


def _attempt(problem: Problem, clock: Clock) -> Solution:
    seconds = max(clock.remaining / 4, 0.05)
    found = solve(problem, SolverSettings(method="search", time_limit=seconds), stop=clock.stop)
    if found.status != "unknown":
        return found
    # Where nothing costs anything, the first plan is optimal and the proof ends with it.
    free = problem.but(
        retailer_rate=0.0,
        tour_rate=0.0,
        fixed_cost=np.zeros(len(problem.km)),
        open_cost=0.0,
        close_cost=0.0,
        over_limit_rate=None if problem.over_limit_rate is None else 0.0,
    )
    return solve(free, SolverSettings(method="exact", time_limit=seconds), stop=clock.stop)


def _rules(problem: Problem) -> Iterator[Rule]:
    yield from _siting_rules(problem)
    if problem.has_loads:
        yield from _load_rules(problem)
    if problem.max_tour_km < np.inf:
        yield Rule(
            "raise max_tour to {} km",
            problem.max_tour_km,
            np.inf,
            lambda km: problem.but(max_tour_km=km),
            lambda plan: max((tour.km for tour in plan.tours), default=0),
        )
    yield Rule(
        "give each facility {} vehicles",
        int(problem.vehicles[problem.facilities].min()),
        problem.max_dcs,
        lambda trucks: problem.but(vehicles=np.maximum(problem.vehicles, int(trucks))),
        lambda plan: max(
            (
                tours
                for site, tours in enumerate(np.bincount([t.facility for t in plan.tours] or [0]))
                if tours > problem.vehicles[site]
            ),
            default=0,
        ),
        whole=True,
    )


def _siting_rules(problem: Problem) -> Iterator[Rule]:
    if problem.max_dcs < len(problem.candidates):
        yield Rule(
            "raise dcs to {}",
            problem.max_dcs,
            len(problem.candidates),
            lambda dcs: problem.but(max_dcs=int(dcs)),
            lambda plan: len(plan.open_dcs),
            whole=True,
        )
    if problem.min_dcs > 0:
        yield Rule(
            "lower dcs by {}",
            0,
            problem.min_dcs,
            lambda fewer: problem.but(min_dcs=problem.min_dcs - int(fewer)),
            lambda plan: problem.min_dcs - len(plan.open_dcs),
            whole=True,
        )
    if problem.max_moved is not None:
        yield Rule(
            "raise max_moved to {}",
            problem.max_moved,
            problem.max_dcs,
            lambda moved: problem.but(max_moved=int(moved)),
            lambda plan: len(set(plan.open_dcs) - set(problem.current_dcs.tolist())),
            whole=True,
        )
    limits = problem.max_round_trip_km

    def longest_beyond_limit(plan: Plan) -> float:
        shops, servers = list(plan.served_by), list(plan.served_by.values())
        km = problem.km[shops, servers] + problem.km[servers, shops]
        return float(km[km > limits[shops]].max(initial=0))

    if problem.over_limit_rate is None and np.isfinite(limits[problem.retailers]).any():
        yield Rule(
            "raise max_round_trip to {} km",
            limits[problem.retailers].min(),
            np.inf,
            lambda km: problem.but(max_round_trip_km=np.maximum(limits, km)),
            longest_beyond_limit,
        )


def _load_rules(problem: Problem) -> Iterator[Rule]:
    if problem.truck_capacity < np.inf:
        yield Rule(
            "raise truck_capacity to {}",
            problem.truck_capacity,
            np.inf,
            lambda load: problem.but(truck_capacity=load),
            lambda plan: max((tour.load for tour in plan.tours), default=0),
        )
    for kind, sites in (("DC", problem.candidates), ("facility", problem.facilities)):
        if np.isfinite(problem.capacity[sites]).any():
            yield _capacity_rule(problem, kind, sites)


def _capacity_rule(problem: Problem, kind: str, sites: Ints) -> Rule:
    def loosened(extra: float) -> Problem:
        capacity = problem.capacity.copy()
        capacity[sites] += extra
        return problem.but(capacity=capacity)

    return Rule(
        f"add {{}} to the capacity of each {kind}",
        0,
        np.inf,
        loosened,
        lambda plan: float((site_loads(problem, plan) - problem.capacity)[sites].max()),
    )
