"""Where the sums are right and the advice may still be wrong: cautions on a plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...optimize.arrays import SLACK
from ...optimize.plan import Plan, service_of, site_loads
from ...optimize.problem import Problem
from .results import RegionPlan

#: About what one driver may cover in a working week.
LONGEST_LIKELY_TOUR_KM = 3000
#: More pallets or tonnes than any truck holds. Demand has no unit, so the warning asks.
LARGEST_LIKELY_LOAD = 100
#: A plant or a port may well be unable to take on more than this further share of the retailers.
MOST_SHIFTED_TO_FACILITIES = 0.2

Planned = Sequence[tuple[RegionPlan, Plan]]


class Caution(NamedTuple):
    """The `fact` stands in the headline; the warning adds the `remedy`."""

    fact: str
    remedy: str


def warn_of_plans(plans: Sequence[RegionPlan], scenario: Scenario) -> tuple[str, ...]:
    """Warn of what may mislead in each featured plan, and return the facts for the headline."""
    facts: list[str] = []
    said: set[str] = set()
    for variant in [None, *scenario.variants]:
        cases = [case for case in plans if case.featured and case.variant == variant]
        planned = [(case, case.plan) for case in cases if case.plan]
        for fact, remedy in _cautions(planned, scenario) if planned else ():
            if variant is None:
                facts.append(fact)
                said.add(remedy)
                log.warning("%s %s", fact, remedy)
            elif remedy not in said:
                log.warning("Variant %r: %s %s", variant, fact, remedy)
    return tuple(facts)


def _cautions(planned: Planned, scenario: Scenario) -> Iterator[Caution]:
    yield from _unweighed_demand(planned)
    yield from _unlikely_trucks(planned, scenario)
    yield from _one_truckload(planned)
    yield from _oversize_trips(planned)
    yield from _boundless_vans(planned)
    yield from _busier_facilities(planned)
    yield from _idle_dcs(planned)
    yield from _free_dcs(planned)
    yield from _free_moves(planned)
    yield from _short_horizon(planned)


def _unweighed_demand(planned: Planned) -> Iterator[Caution]:
    problems = [case.problem for case, _ in planned]
    if any(p.demand[p.retailers].any() for p in problems) and not any(map(_weighs, problems)):
        yield Caution(
            "Demand was not weighed: a trip costs the same whatever it carries.",
            "Set van_capacity, so that loads count."
            if problems[0].delivery == "routes"
            else "Set outbound_rate, the price of a unit over a distance, or let trips follow it.",
        )


def _weighs(problem: Problem) -> bool:
    """Whether moving demand from one retailer to another could change the plan."""
    by_truckload = problem.supply == "direct" and problem.truck_capacity < np.inf
    by_van = problem.delivery == "routes" and problem.van_capacity < np.inf
    by_site = np.unique(problem.handling_cost[problem.servers]).size > 1
    rates = problem.outbound_rate or problem.inbound_rate
    return bool(rates or by_truckload or by_van or by_site or problem.has_loads)


def _unlikely_trucks(planned: Planned, scenario: Scenario) -> Iterator[Caution]:
    problem = planned[0][0].problem
    loads = [tour.load for _, plan in planned for tour in plan.tours]
    loads += [lane.load for _, plan in planned for lane in plan.supply]
    if problem.truck_capacity == np.inf and max(loads, default=0) >= LARGEST_LIKELY_LOAD:
        yield Caution(
            f"One truck carries a load of {max(loads):,.0f}, as trucks have no capacity here.",
            "If no truck holds that, set truck_capacity"
            + (
                ', with supply = "direct" for full truckloads.'
                if problem.supply == "tours"
                else "."
            ),
        )
    longest = max((tour.km for _, plan in planned for tour in plan.tours), default=0)
    is_limited = min(problem.max_tour_km, problem.max_tour_minutes) < np.inf
    if longest > LONGEST_LIKELY_TOUR_KM and not is_limited:
        yield Caution(
            f"One tour is {longest / scenario.km_per_unit:,.0f} {scenario.units} long, "
            "more than a truck drives in a week.",
            'Set max_tour or max_tour_minutes with more vehicles, or use supply = "direct".',
        )


def _one_truckload(planned: Planned) -> Iterator[Caution]:
    """On tours, a DC gets one delivery in a period, so the truck caps what it can serve."""
    capped = [case.site_ids[dc] for case, plan in planned for dc in _capped(case.problem, plan)]
    if capped:
        yield Caution(
            "On tours a DC gets at most one truckload, so retailers are served from farther away "
            f"while there is room at {listed(capped, 5)}.",
            'Use supply = "direct" to send each DC as many truckloads as it needs.',
        )


def _capped(problem: Problem, plan: Plan) -> list[int]:
    if problem.tour_capacity == np.inf or not plan.open_dcs:
        return []
    dcs, service = np.array(plan.open_dcs), service_of(problem, plan)
    there = problem.but(retailers=service.destinations).service(dcs)
    nearer = there.allowed & (there.km < service.km - SLACK)
    load = site_loads(problem, plan)[dcs, None] + problem.demand[service.destinations]
    has_room = load <= problem.capacity[dcs, None] + problem.load_slack
    overflows = load > problem.tour_capacity + problem.load_slack
    return list(map(int, dcs[(nearer & has_room & overflows).any(axis=1)]))


def _oversize_trips(planned: Planned) -> Iterator[Caution]:
    """Only trucks to DCs have a capacity, so a plan can gain by serving from a facility instead."""
    largest, count = 0.0, 0
    for case, _ in planned:
        problem = case.problem
        if problem.delivery == "routes" or problem.outbound_rate:
            return
        demand, trips = problem.demand[problem.retailers], problem.trips[problem.retailers]
        loads = demand[trips > 0] / trips[trips > 0]
        count += int((loads > problem.truck_capacity + problem.load_slack).sum())
        largest = max(largest, loads.max(initial=0))
    if count:
        yield Caution(
            f"For {counted(count, 'retailer')}, one trip carries more than a truck to a DC may "
            f"(up to {largest:,g}), which makes serving from a facility look cheap.",
            "Let trips be demand divided by a truckload, or set outbound_rate.",
        )


def _busier_facilities(planned: Planned) -> Iterator[Caution]:
    """A facility without a capacity serves any number of retailers, and has no cost to run."""
    retailers = before = after = 0
    for case, plan in planned:
        if case.today:
            facilities = case.problem.facilities
            boundless = facilities[np.isinf(case.problem.capacity[facilities])]
            retailers += len(plan.served_by)
            before += int(np.isin(list(case.today.actual.served_by.values()), boundless).sum())
            after += int(np.isin(list(plan.served_by.values()), boundless).sum())
    if after - before > MOST_SHIFTED_TO_FACILITIES * retailers:
        yield Caution(
            f"Facilities with no capacity set serve {counted(after, 'retailer')} themselves, "
            f"against {before:,} today.",
            "If they cannot, give them a capacity, or use --no-facilities-serve.",
        )


def _idle_dcs(planned: Planned) -> Iterator[Caution]:
    idle = [
        case.site_ids[dc]
        for case, plan in planned
        for dc in sorted(set(plan.open_dcs) - set(plan.served_by.values()))
    ]
    if idle:
        case = planned[0][0]
        remedy = "Try fewer, or --dcs auto."
        if case.dcs_chosen and case.rules.close_cost:
            remedy = "A DC closes only if that pays back within the horizon; try a longer one."
        elif case.dcs_chosen:
            remedy = "Check the fixed_cost of these, and whether they are `must` sites."
        verb = "serves" if len(idle) == 1 else "serve"
        yield Caution(
            f"{counted(len(idle), 'open DC')} {verb} no retailer: {listed(idle, 5)}.", remedy
        )


def _free_dcs(planned: Planned) -> Iterator[Caution]:
    chosen = [case.problem for case, plan in planned if case.dcs_chosen and plan.open_dcs]
    if chosen and not any(p.open_cost or p.fixed_cost[p.candidates].any() for p in chosen):
        yield Caution(
            "The number of DCs was chosen as if a DC cost nothing to run.",
            "Set fixed_cost, or give --dcs a number or a range.",
        )


def _boundless_vans(planned: Planned) -> Iterator[Caution]:
    problem = planned[0][0].problem
    stops = max((len(route.stops) for _, plan in planned for route in plan.routes), default=0)
    if (
        stops > 1
        and min(problem.van_capacity, problem.max_route_km, problem.max_route_minutes) == np.inf
    ):
        yield Caution(
            f"Vans have no limits here, and one makes {counted(stops, 'stop')}.",
            "Set van_capacity, max_route or max_route_minutes.",
        )


def _free_moves(planned: Planned) -> Iterator[Caution]:
    problem = planned[0][0].problem
    changed = any(
        set(plan.open_dcs) != set(case.problem.current_dcs.tolist())
        for case, plan in planned
        if case.today
    )
    if changed and not (problem.open_cost or problem.close_cost):
        yield Caution(
            "Opening and closing DCs is counted at no price.",
            "Set open_cost and close_cost, or see what each move gains with --max-moved 0..3.",
        )


def _short_horizon(planned: Planned) -> Iterator[Caution]:
    """A one-off cost that is set against one day's or week's driving bars nearly every move."""
    rules = planned[0][0].rules
    unmoved = all(
        case.today and case.max_moved != 0 and plan.open_dcs == case.today.actual.open_dcs
        for case, plan in planned
    )
    if unmoved and (rules.open_cost or rules.close_cost) and rules.horizon == 1:
        yield Caution(
            "One-off costs count in full, so a DC moves only if that pays back in one period.",
            "Set horizon to the number of periods that a move may take to pay back.",
        )
