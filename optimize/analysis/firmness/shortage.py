"""Serve as much as given DCs can, at least cost, where they cannot serve everyone.

The flow program is solved twice: for the greatest amount, and for its least cost. With tours or van
routes, that chooses only whom to serve, as if each site had trips of its own.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...engines.choice import solve_model
from ...engines.engine import Job, Result
from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Ints, exceeds, sums
from ...model.design import Design
from ...model.evaluation import Evaluation
from ...model.lanes import Lanes
from ...model.model import Model
from ...model.network import Network
from ...model.program import FlowProgram
from ...model.rule import Account, Charge, Rule
from ...rules.fleet import FLEET_RULES
from ...rules.trip_limits import RouteLength, RouteTime
from ...rules.vehicles import Vehicles
from ..completion import comparable_job

#: Leaving all demand unserved costs so many times the plan, so that the amount served comes first.
_PRIORITY = 1e5
#: The second solve may serve this share less than the first, for the sake of rounding.
_ROUNDING = 1e-9
#: Where the chosen retailers cannot be routed, so many shorter lists are tried.
_BISECTIONS = 4
#: The share of the time limit that each solve gets.
_SHARE = 1 / 2


def unserved_shares(network: Network, design: Design) -> Floats:
    """For each site, the share of its needs that a design does not bring."""
    shares = -sums(design.deliveries.destinations, design.deliveries.shares, network.size)
    shares[network.retailers] += 1
    return shares.round(9)


def unserved(network: Network, design: Design) -> float:
    """The demand that a design does not bring; or the trips, where no retailer has any demand."""
    return float(unserved_shares(network, design) @ network.weights)


def within_reach(model: Model) -> Bools:
    """Server by retailer: whether one trip of its own would keep the rules, capacities apart."""
    network = model.network
    service = model.service(network.servers[:, None], network.retailers)
    if network.delivery == "direct":
        return service.allowed
    km, minutes = model[RouteLength].most, model[RouteTime].most
    if fleet := network.fleet:
        km, minutes = fleet.kinds.max_km.max(), fleet.kinds.max_minutes.max()
    too_long = exceeds(service.km, km) | np.isinf(service.km)
    too_long |= exceeds(service.minutes + network.stop_minutes[network.retailers], minutes)
    return np.asarray(service.allowed & (~too_long | (service.origins == service.destinations)))


@dataclass(frozen=True, eq=False)
class _Shortage(Rule):
    """A retailer may go unserved, at a price for each unit. One that takes nothing may not."""

    unit_price: float
    least_served: float
    barred: Bools  # Server by retailer.
    #: The most that the trucks can bring to all DCs together.
    fleet_load: float

    key = "unserved"
    waives = ("unserved",)
    accounts = (Account("unserved", "demand that is not served", "penalty"),)

    def charges(self, activity: Activity) -> Iterator[Charge]:
        short = unserved_shares(activity.network, activity.design) * activity.network.weights
        yield Charge(self.accounts[0], "sites", self.unit_price * short)

    def constrain(self, program: FlowProgram) -> None:
        network, lanes = program.network, program.lanes
        weights, every = network.weights, np.ones(self.barred.shape)
        program.bar(self.barred)
        program.allow_unserved(np.where(weights > 0, self.unit_price * weights, np.inf))
        if self.least_served:
            program.require(shares=every * weights[lanes.destinations], at_least=self.least_served)
        if self.fleet_load < np.inf:
            loads = np.isin(lanes.origins, network.candidates) * network.demand[lanes.destinations]
            program.require(shares=loads, at_most=self.fleet_load)


def serve_most(model: Model, remains: Evaluation, job: Job) -> Result:
    """Solve a model with fixed DCs for as many of its retailers as it can serve.

    The design keeps the rules for the retailers that it lists. `remains` is such a design too, with
    the same DCs. There is no bound.
    """
    network, job = model.network, comparable_job(job, _SHARE)
    flows, quick = _as_flows(model), replace(job, starts=())
    total = float(network.weights[network.retailers].sum())
    trucks = model[Vehicles].vehicles[network.facilities].sum() if network.supply == "tours" else 1
    rule = _Shortage(
        unit_price=_PRIORITY * max(remains.objective, 1) / (total or 1),
        least_served=0,
        barred=~within_reach(model),
        fleet_load=trucks * network.tour_capacity if trucks else 0,
    )
    most = solve_model(flows.with_rules([rule]), quick)
    if most.design is None:
        return Result("unknown")
    served = (total - unserved(network, most.design)) * (1 - _ROUNDING)
    rule = replace(rule, unit_price=0, least_served=served)
    cheapest = solve_model(flows.with_rules([rule]), replace(job, starts=[most.design]))
    design = cheapest.design or most.design
    if flows is not model:
        return _routed(model, design, remains.design, job)
    return Result("optimal" if most.status == cheapest.status == "optimal" else "feasible", design)


def _as_flows(model: Model) -> Model:
    """Give each site trips of its own, and each server no more than its vehicles can carry."""
    network = model.network
    if network.supply != "tours" and network.delivery == "direct":
        return model
    capacity, dcs = model.value("capacity").copy(), network.candidates
    capacity[dcs] = np.minimum(capacity[dcs], network.tour_capacity)
    if (fleet := network.fleet) and fleet.reload_minutes is None:
        by_kind = np.where(fleet.count > 0, fleet.kinds.capacity, 0) * np.maximum(fleet.count, 1)
        capacity = np.minimum(capacity, network.rounds * by_kind.sum(axis=1) + network.demand)
    rules = tuple(rule for rule in model.rules if not isinstance(rule, FLEET_RULES))
    flows = replace(model, rules=rules).but(delivery="direct", fleet=None, capacity=capacity)
    if network.delivery == "routes":  # Whatever vans are paid for, near retailers cost less.
        flows = flows.but(retailer_rate=model.value("retailer_rate") or 1)
    return flows.but(supply="direct", truck_capacity=np.inf) if network.supply == "tours" else flows


def _routed(model: Model, estimate: Design, remains: Design, job: Job) -> Result:
    """Route the retailers of an estimate, or else those that remain and the nearest of the rest."""

    def solved(retailers: Ints) -> Design | None:
        return solve_model(model.but(retailers=np.unique(retailers)), job).design

    servers, retailers = estimate.deliveries[:2]
    if design := solved(retailers):
        return Result("feasible", design)
    kept = remains.deliveries.destinations
    nearest = retailers[np.argsort(Lanes(model.network, servers, retailers).km, kind="stable")]
    nearest = nearest[~np.isin(nearest, kept)]
    fits, fails = 0, len(nearest) + 1
    for _ in range(_BISECTIONS):
        if fails - fits > 1 and not job.stop.is_set():
            count = (fits + fails) // 2
            found = solved(np.concatenate([kept, nearest[:count]]))
            design, fits, fails = (found, count, fails) if found else (design, fits, count)
    return Result("feasible" if design else "unknown", design)
