"""Measure today in both ways: as it is, and with its DCs run at their best."""

import threading
from collections.abc import Iterable
from dataclasses import replace

from ...config.scenario import SolverSettings
from ...optimize.check import check_plan
from ...optimize.plan import Plan
from ...optimize.problem import Problem
from ...optimize.solve import solve
from ...optimize.today import (
    CurrentSupply,
    Links,
    Today,
    evaluate_today,
    with_todays_breaches,
    with_todays_dcs,
)
from .starts import is_better, no_worse_than

#: The share of the time limit for each solve on today's DCs, which has no sites to choose.
TIME_SHARE = 0.25


def measure_today(
    problem: Problem,
    links: Links,
    supply: CurrentSupply,
    settings: SolverSettings,
    at_best: bool,
    *,
    stop: threading.Event | None = None,
) -> Today:
    """Measure today's network, routing its vans with the search that makes the plan.

    Where today's DCs cannot keep the rules, their best is sought with today's breaches allowed.
    """
    proving = settings.method in ("auto", "exact") and problem.delivery == "direct"
    settings = SolverSettings(
        method="auto" if proving else "search",
        time_limit=settings.time_limit * TIME_SHARE,
        seed=settings.seed,
    )

    def solved(fixed: Problem, *known: Plan) -> Plan | None:
        starts = [plan for plan in known if not check_plan(fixed, plan)]
        solution = solve(fixed, settings, starts=starts, stop=stop)
        return no_worse_than(starts, solution, fixed, settings).plan

    today = evaluate_today(problem, links, supply=supply, route_vans=solved)
    if not at_best or not (len(problem.facilities) or len(problem.current_dcs)):
        return today
    as_planned = today.toured if problem.supply == "tours" else today.direct
    if best := solved(with_todays_dcs(problem), as_planned):
        return replace(today, best=best, best_keeps_rules=True)
    if _has_breaches(today):
        return replace(today, best=solved(with_todays_breaches(today), as_planned))
    return today


def improved_by(plans: Iterable[Plan], today: Today) -> Today:
    """Let a plan that keeps today's DCs stand for their best, so that no move gets its credit."""
    fixed = with_todays_dcs(today.problem)
    for plan in plans:
        rival = today.best if today.best_keeps_rules else None
        if plan.open_dcs == today.actual.open_dcs and is_better(plan, rival, fixed):
            today = replace(today, best=plan, best_keeps_rules=True)
    return today


def _has_breaches(today: Today) -> bool:
    sites = today.over_limit, today.unreached, today.overloaded, today.at_facilities
    return any((*sites, today.on_long_tours, today.on_long_routes))
