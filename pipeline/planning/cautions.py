"""Where the sums are right and the advice may still be wrong: warnings on settings and plans."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...optimize.arrays import SLACK
from ...optimize.plan import Plan, service_of, site_loads
from ...optimize.problem import Problem
from .cases import Sweep
from .problems import todays_links
from .results import RegionPlan
from .rules import IDLE, unused_settings

#: About what one driver may cover in a working week.
LONGEST_LIKELY_TOUR_KM = 3000
#: More pallets or tonnes than any truck holds. Demand has no unit, so the warning asks.
LARGEST_LIKELY_LOAD = 100

Planned = Sequence[tuple[RegionPlan, Plan]]


class Caution(NamedTuple):
    """The `fact` stands in the headline; the warning adds the `remedy`."""

    fact: str
    remedy: str


def warn_of_settings(sweeps: Sequence[Sweep], scenario: Scenario) -> None:
    """Warn of settings and columns that have no effect, and of links that regions cut."""
    for key, clause in unused_settings(scenario, IDLE):
        log.warning("%s, so %s has no effect.", clause, key)
    for sweep in sweeps:
        sites, rules = sweep.sites, sweep.rules
        if rules.delivery == "routes" and (sites["trips"][sites["role"] == "retailer"] != 1).any():
            log.warning(
                'The column trips has no effect with delivery = "routes": each retailer is called '
                "at once in each round. Use rounds for how often the vans go."
            )
            break
    has_stops = any(s.rules.supply == "tours" or s.rules.delivery == "routes" for s in sweeps)
    if scenario.stop_minutes and not has_stops:
        log.warning(
            'stop_minutes has no effect: only supply = "tours" and delivery = "routes" have stops.'
        )
    _warn_of_cut_links([sweep.sites for sweep in sweeps if sweep.variant is None])


def warn_of_plans(
    plans: Sequence[RegionPlan], sites: pd.DataFrame, scenario: Scenario
) -> tuple[str, ...]:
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
    own = [case for case in plans if case.featured and case.variant is None]
    _warn_of_unreached(own)
    _warn_of_shared_facilities(own, sites)
    return tuple(facts)


def _cautions(planned: Planned, scenario: Scenario) -> Iterator[Caution]:
    yield from _unweighed_demand(planned)
    yield from _unlikely_trucks(planned, scenario)
    yield from _one_truckload(planned)
    yield from _boundless_vans(planned)
    yield from _free_moves(planned)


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
    loads = [trip.load for _, plan in planned for trip in (*plan.tours, *plan.supply)]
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


def _warn_of_cut_links(regions: Sequence[pd.DataFrame]) -> None:
    cut: list[str] = []
    for sites in regions:
        links, is_retailer = todays_links(sites), sites["role"] == "retailer"
        lost = is_retailer & (sites["current_server"] != "") & (links.servers < 0)
        lost |= sites["current_dc"] & (sites["current_facility"] != "") & (links.facilities < 0)
        cut += sites["id"][lost].tolist()
    if cut:
        log.warning(
            "Today's server or facility lies outside the region of %s: %s. Regions are planned "
            "apart, so today's figures use the nearest. Use --ignore-regions to keep them.",
            counted(len(cut), "site"),
            listed(cut),
        )


def _warn_of_unreached(cases: Sequence[RegionPlan]) -> None:
    for case in cases:
        if case.today and case.today.unreached:
            log.warning(
                "Today's totals for region %s leave out sites with no route to their supply: %s.",
                case.region,
                listed([case.site_ids[site] for site in case.today.unreached]),
            )


def _warn_of_shared_facilities(cases: Sequence[RegionPlan], sites: pd.DataFrame) -> None:
    """Each region keeps a facility's capacity, and together they may not."""
    loads: dict[str, float] = {}
    for case in cases:
        if case.plan:
            load = site_loads(case.problem, case.plan)
            for facility in case.problem.facilities:
                site = case.site_ids[facility]
                loads[site] = loads.get(site, 0) + load[facility]
    capacity = sites.set_index("id")["capacity"]
    for site, total in loads.items():
        if total > capacity[site] + SLACK:
            log.warning(
                "Facility %s keeps its capacity of %g in each region, but serves %g in all. "
                "Use --ignore-regions, or give it one row for each region with a share of it.",
                site,
                capacity[site],
                total,
            )
