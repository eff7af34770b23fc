"""The search as a whole: a first plan, then rounds of two runs that grow longer."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...clock import Clock
from ..counts import dc_range
from ..cover import smallest_cover
from ..plan import Plan, servers_of
from ..problem import Problem
from ..totals import build_plan
from .data import SearchData, search_data
from .runs import ENDLESS, Run, Runner
from .solutions import (
    SitingSolution,
    keeps_rules,
    plan_of_solution,
    solution_of_plan,
    solution_of_sites,
)
from .supply import needs_large_neighbourhood
from .tuning import SCHEDULE

#: A smaller share of the cost is no gain, but rounding.
_LEAST_GAIN = 1e-9


def search(
    problem: Problem,
    clock: Clock,
    *,
    seed: int,
    starts: Sequence[Plan] = (),
    effort: float | None = 1,
    good_enough: float = -math.inf,
    threads: int = 2,
    on_plan: Callable[[Plan], None] | None = None,
) -> Plan | None:
    """Return the best plan found, or None if none keeps the rules.

    Args:
        problem: What to plan. Each retailer has a trip of its own.
        clock: Ends the search early. Even if it has run out, a quick first plan is tried.
        seed: Fixes the plan, on any number of threads, unless the clock cuts in.
        starts: Plans on the same sites to set out from. They need not keep this problem's rules.
        effort: Scales the length of the search. None is 1, and then more while that still gains.
        good_enough: An objective at which to stop.
        threads: The most cores to use.
        on_plan: Is given the first plan, and the best one after each round that gains.
    """
    if not dc_range(problem):
        return None
    if not len(problem.servers):  # Then there is no retailer either.
        return build_plan(problem, [])
    data = search_data(problem, clock)
    target, large = good_enough - problem.base_cost, needs_large_neighbourhood(problem)
    runner = Runner(data, clock, large=large, seed=seed, target=target, threads=threads)
    solutions = [solution_of_plan(problem, data, plan) for plan in starts]
    first = best = _best(
        runner([Run(solution) for solution in solutions or [_restart(data, None)]])
    )
    for best in _incumbents(problem, data, runner, first, effort, clock):
        if on_plan and keeps_rules(data, best):
            on_plan(plan_of_solution(problem, data, best))
    if not keeps_rules(data, best):
        return None
    return with_short_tours(problem, plan_of_solution(problem, data, best), clock, seed)


def _incumbents(
    problem: Problem,
    data: SearchData,
    runner: Runner,
    best: SitingSolution,
    effort: float | None,
    clock: Clock,
) -> Iterator[SitingSolution]:
    """Yield the incumbent at first, and whenever a round changes it.

    In each round one run reheats the incumbent, and the other is a restart. The best solution that
    loses a round guides the path relinking of the next.
    """
    yield best
    spent, gained_at, guide = 0.0, 0.0, None
    while not runner.finished and spent < (
        max(1, SCHEDULE.patience * gained_at) if effort is None else effort
    ):
        share = min(max(SCHEDULE.first_round, SCHEDULE.round_growth * spent), effort or math.inf)
        run = _sized_run(problem, data, best, share)
        other = _restart(data, best) if spent else best
        solutions = runner([run._replace(guide=guide), run._replace(start=other)])
        if not spent and not keeps_rules(data, _best([best, *solutions])):
            solutions += _from_cover(problem, data, runner, run, clock)
        spent += share
        if _best(solutions).penalised_cost < best.penalised_cost - _LEAST_GAIN * abs(
            best.penalised_cost
        ):
            gained_at = spent
        if _best(solutions).penalised_cost <= best.penalised_cost:
            best = _best(solutions)
            yield best
        guide = next((solution for solution in reversed(solutions) if solution is not best), None)


def _sized_run(problem: Problem, data: SearchData, best: SitingSolution, effort: float) -> Run:
    """Size a run, and take its temperature from what a retailer or a DC costs in the incumbent."""
    retailers = len(problem.retailers)
    servers = max(len(best.visits) + len(problem.facilities), 1)
    # Handling is paid wherever a retailer goes, so it says little of the size of a move.
    sites = data.nodes["site"][best.servers]
    handled = (best.servers >= 0) & (sites != problem.retailers)
    service = max(best.service_cost - (problem.handling_cost[sites] * handled) @ data.demand, 0.0)
    if needs_large_neighbourhood(problem):
        iterations = SCHEDULE.large_iterations * (retailers + servers)
        temperature = (
            SCHEDULE.large_temperature * (service + best.tour_cost) / max(retailers, servers)
        )
    else:
        iterations = SCHEDULE.local_iterations * servers
        temperature = SCHEDULE.local_service_temperature * service
        temperature = (temperature + SCHEDULE.local_tour_temperature * best.tour_cost) / servers
    return Run(
        best, effort * iterations, min(effort * SCHEDULE.work_per_effort, ENDLESS), temperature
    )


def _restart(data: SearchData, best: SitingSolution | None) -> SitingSolution:
    """Leave every choice open, but aim for the incumbent's number of DCs."""
    count = max(data.rules["fewest"], 0 if best is None else len(best.visits))
    return solution_of_sites(data, count=count)


def _from_cover(
    problem: Problem, data: SearchData, runner: Runner, run: Run, clock: Clock
) -> list[SitingSolution]:
    """Where L is so tight that the search finds no cover, set out from an exact one."""
    if runner.finished:
        return []
    sites = smallest_cover(problem, clock.share(0.5), enough=data.rules["most"]).sites
    if sites is None:
        return []
    start = solution_of_sites(
        data, np.searchsorted(problem.candidates, sites), data.rules["fewest"]
    )
    return runner([run._replace(start=start)])


def _best(solutions: Sequence[SitingSolution]) -> SitingSolution:
    return min(solutions, key=lambda solution: solution.penalised_cost)


def with_short_tours(problem: Problem, plan: Plan, clock: Clock, seed: int) -> Plan:
    """Shorten the tours of a plan in which they cost nothing: someone still has to drive them."""
    if not plan.tours or problem.prices_tours:
        return plan
    sites = np.array([*problem.facilities, *plan.open_dcs])
    facilities, servers = len(problem.facilities), servers_of(problem, plan)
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
        minutes=None if problem.minutes is None else problem.minutes[np.ix_(sites, sites)],
        max_tour_minutes=problem.max_tour_minutes,
        stop_minutes=problem.stop_minutes[sites],
    )
    routed = search(routing, clock, seed=seed, effort=SCHEDULE.free_tour_effort, threads=1)
    if routed is None or routed.tour_km >= plan.tour_km:
        return plan
    tours = [(sites[tour.facility], sites[list(tour.stops)]) for tour in routed.tours]
    return build_plan(problem, tours, servers)
