"""Where the sums are right and the advice may still be wrong: cautions on a plan."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...optimize.model.arrays import SLACK
from ...optimize.model.evaluation import Evaluation
from ...optimize.rules.capacity import Capacity
from ...optimize.rules.carrier_rates import OutboundRates
from ...optimize.rules.handling import Handling
from ...optimize.rules.site_costs import FixedCost
from .results import RegionPlan

#: About what one driver may cover in a working week.
LONGEST_LIKELY_TOUR_KM = 3000
#: More pallets or tonnes than any truck holds. Demand has no unit, so the warning asks.
LARGEST_LIKELY_LOAD = 100
#: A plant or a port may well be unable to take on more than this further share of the retailers.
MOST_SHIFTED_TO_FACILITIES = 0.2
#: A share of today's cost that is worth a second look at the prices.
LARGE_SAVING = 0.15

Planned = Sequence[tuple[RegionPlan, Evaluation]]
#: The keys that scale demand or prices, and leave the kind of study as it is.
FACTORS = {"demand_factor", "freight_factor", "fixed_cost_factor"}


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
        # A variant that only scales demand or prices is modelled as well or as ill as the scenario.
        scales = variant is not None and scenario.variants[variant].model_fields_set <= FACTORS
        cautions = _rushed(planned) if scales else _cautions(planned, scenario)
        for fact, remedy in cautions if planned else ():
            if variant is None:
                facts.append(fact)
                said.add(remedy)
                log.warning("%s %s", fact, remedy)
            elif remedy not in said:
                log.warning("Variant %r: %s %s", variant, fact, remedy)
    return tuple(facts)


def _cautions(planned: Planned, scenario: Scenario) -> Iterator[Caution]:
    yield from _rushed(planned)
    yield from _undone_work(planned)
    yield from _unweighed_demand(planned)
    yield from _freight_by_distance_alone(planned)
    yield from _unlikely_trucks(planned, scenario)
    yield from _one_truckload(planned)
    yield from _oversize_trips(planned)
    yield from _boundless_vans(planned)
    yield from _busier_facilities(planned)
    yield from _idle_dcs(planned)
    yield from _free_dcs(planned)
    yield from _free_moves(planned)
    yield from _short_horizon(planned)


def _rushed(planned: Planned) -> Iterator[Caution]:
    if any(case.today and case.is_rushed for case, _ in planned):
        yield Caution(
            "The time limit was too short to plan so many retailers well, so no saving is given.",
            "Raise --time-limit.",
        )


def _undone_work(planned: Planned) -> Iterator[Caution]:
    if any(case.leaves_work_undone for case, _ in planned):
        yield Caution(
            "The design does not reach every site, so its cost is too low and no saving is given.",
            "Open a DC that can reach them, or check the routes to them.",
        )


def _unweighed_demand(planned: Planned) -> Iterator[Caution]:
    has_demand = any(plan.activity.delivered.any() for _, plan in planned)
    if has_demand and not any(_weighs(case) for case, _ in planned):
        yield Caution(
            "Demand was not weighed: a trip costs the same whatever it carries.",
            "Set van_capacity, so that loads count."
            if planned[0][0].rules.delivery == "routes"
            else "Set outbound_rate, the price of a unit over a distance, or let trips follow it.",
        )


def _weighs(case: RegionPlan) -> bool:
    """Whether moving demand from one retailer to another could change the plan."""
    model, rules, network = case.model, case.rules, case.model.network
    by_truckload = rules.supply == "direct" and rules.truck_capacity
    by_site = np.unique(model[Handling].handling_cost[network.servers]).size > 1
    rates = rules.outbound_rate or rules.inbound_rate or rules.rates
    limited = network.van_capacity < np.inf or model[Capacity].can_bind(network)
    return bool(rates or by_truckload or by_site or limited)


def _freight_by_distance_alone(planned: Planned) -> Iterator[Caution]:
    """Carriers charge much the same for a short way, so nearness saves less than unit-km say."""
    before = sum(case.today.baseline.running_cost for case, _ in planned if case.today)
    after = sum(plan.running_cost for case, plan in planned if case.today)
    rules, carriers = planned[0][0].rules, planned[0][0].model.get(OutboundRates)
    card = carriers.outbound_card if carriers else None
    by_unit_km = rules.outbound_rate or (card and card.per_unit_km.any())
    by_shipment = rules.retailer_rate or rules.retailer_hour_rate
    by_shipment = by_shipment or bool(card and (card.per_shipment.any() or card.minimum.any()))
    if by_unit_km and not by_shipment and after < (1 - LARGE_SAVING) * before:
        yield Caution(
            "Freight is priced by load times distance, with no charge for a shipment, which "
            "overstates what nearer DCs save with most carriers.",
            "Give rates with a per_shipment or a minimum, or fit them to what was paid with "
            "`depotwise calibrate rates`.",
        )


def _unlikely_trucks(planned: Planned, scenario: Scenario) -> Iterator[Caution]:
    rules, activities = planned[0][0].rules, [plan.activity for _, plan in planned]
    loads = [load for each in activities for load in (*each.tours.loads, *each.lane_loads)]
    has_trucks = planned[0][0].drives_to_dcs
    if has_trucks and rules.truck_capacity is None and max(loads, default=0) >= LARGEST_LIKELY_LOAD:
        yield Caution(
            f"One truck carries a load of {max(loads):,.0f}, as trucks have no capacity here.",
            "If no truck holds that, set truck_capacity"
            + (', with supply = "direct" for full truckloads.' if rules.supply == "tours" else "."),
        )
    longest = max(each.tours.km.max(initial=0) for each in activities)
    is_limited = rules.max_tour or rules.max_tour_minutes
    if longest > LONGEST_LIKELY_TOUR_KM and not is_limited:
        yield Caution(
            f"One tour is {longest / scenario.km_per_unit:,.0f} {scenario.units} long, "
            "more than a truck drives in a week.",
            'Set max_tour or max_tour_minutes with more vehicles, or use supply = "direct".',
        )


def _one_truckload(planned: Planned) -> Iterator[Caution]:
    """On tours, a DC gets one delivery in a period, so the truck caps what it can serve."""
    capped = [case.site_ids[dc] for case, plan in planned for dc in _capped(plan)]
    if capped:
        yield Caution(
            "On tours a DC gets at most one truckload, so retailers are served from farther away "
            f"while there is room at {listed(capped, 5)}.",
            'Use supply = "direct" to send each DC as many truckloads as it needs.',
        )


def _capped(plan: Evaluation) -> list[int]:
    model, activity, network = plan.model, plan.activity, plan.model.network
    dcs, service = activity.open_dcs, activity.service
    if network.tour_capacity == np.inf or not len(dcs):
        return []
    there = model.service(dcs[:, None], service.destinations)
    nearer = there.allowed & (there.km < service.km - SLACK)
    load = activity.loads[dcs, None] + activity.delivered
    has_room = ~network.overfills(load, model[Capacity].capacity[dcs, None])
    overflows = network.overfills(load, network.tour_capacity)
    return list(map(int, dcs[(nearer & has_room & overflows).any(axis=1)]))


def _oversize_trips(planned: Planned) -> Iterator[Caution]:
    """Only trucks to DCs have a capacity, so a plan can gain by serving from a facility instead."""
    largest, count = 0.0, 0
    for case, _ in planned:
        network = case.model.network
        if network.delivery == "routes" or case.rules.outbound_rate or case.rules.rates:
            return
        demand, trips = network.demand[network.retailers], network.trips[network.retailers]
        loads = demand[trips > 0] / trips[trips > 0]
        count += int(network.overfills(loads, network.truck_capacity).sum())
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
            facilities = case.model.network.facilities
            boundless = facilities[np.isinf(case.model[Capacity].capacity[facilities])]
            retailers += len(case.model.network.retailers)
            before += int(np.isin(case.today.baseline.activity.server_of, boundless).sum())
            after += int(np.isin(plan.activity.server_of, boundless).sum())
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
        for dc in np.setdiff1d(plan.activity.open_dcs, plan.activity.service.origins).tolist()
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
    chosen = [c for c, plan in planned if c.dcs_chosen and plan.design.open_dcs and not c.given]
    fixed = (case.model[FixedCost].fixed_cost[case.model.network.candidates] for case in chosen)
    if chosen and not (chosen[0].rules.open_cost or any(map(np.any, fixed))):
        yield Caution(
            "The number of DCs was chosen as if a DC cost nothing to run.",
            "Set fixed_cost, or give --dcs a number or a range.",
        )


def _boundless_vans(planned: Planned) -> Iterator[Caution]:
    rules = planned[0][0].rules
    stops = max((len(van.stops) for _, plan in planned for van in plan.design.routes), default=0)
    limits = rules.van_capacity, rules.max_route, rules.max_route_minutes
    if stops > 1 and not any((*limits, planned[0][0].model.network.fleet)):
        yield Caution(
            f"Vans have no limits here, and one makes {counted(stops, 'stop')}.",
            "Set van_capacity, max_route or max_route_minutes.",
        )


def _free_moves(planned: Planned) -> Iterator[Caution]:
    rules, activities = planned[0][0].rules, [plan.activity for c, plan in planned if c.today]
    changed = any(len(each.new_dcs) or len(each.closed_dcs) for each in activities)
    if changed and not (rules.open_cost or rules.close_cost):
        yield Caution(
            "Opening and closing DCs is counted at no price.",
            "Set open_cost and close_cost, or see what each move gains with --max-moved 0..3.",
        )


def _short_horizon(planned: Planned) -> Iterator[Caution]:
    """A one-off cost that is set against one day's or week's driving bars nearly every move."""
    rules = planned[0][0].rules
    unmoved = all(
        case.today
        and case.max_moved != 0
        and not case.given
        and plan.design.open_dcs == case.today.baseline.design.open_dcs
        for case, plan in planned
    )
    if unmoved and (rules.open_cost or rules.close_cost) and rules.horizon == 1:
        yield Caution(
            "One-off costs count in full, so a DC moves only if that pays back in one period.",
            "Set horizon to the number of periods that a move may take to pay back.",
        )
