"""The loss of one DC, with no replacement: who takes over, at what cost, and who goes without."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engines.engine import Job
from ...model.arrays import Floats, Ints, exceeds, sums
from ...model.design import Design, Flows, circuits
from ...model.model import Model
from ...model.network import Network
from ...rules.trip_limits import RouteLength, RouteTime
from ..completion import with_dcs
from .regret import hold_dcs

#: Promises that an outage reports, and need not keep.
_SUSPENDED = ("service_share",)


class Outage(NamedTuple):
    """The best plan after the loss of a DC.

    Attributes:
        design: The lost DC is still among its `open_dcs`, idle, so that it is still paid for. Its
            deliveries leave out what cannot be served.
        proven: Whether no plan can serve more, or as much for less.
    """

    dc: int
    design: Design
    proven: bool


def volumes(network: Network) -> Floats:
    """What each site takes: its demand, or its trips where no retailer has any demand."""
    amounts = network.demand if network.demand[network.retailers].any() else network.trips
    return np.where(np.isin(np.arange(network.size), network.retailers), amounts, 0)


def unserved_shares(network: Network, design: Design) -> Floats:
    """For each site, the share of its needs that a design does not bring."""
    shares = -sums(design.deliveries.destinations, design.deliveries.shares, network.size)
    shares[network.retailers] += 1
    return shares.round(6)


def lose_dc(model: Model, design: Design, dc: int, job: Job) -> Outage:
    """Serve as much as the other DCs of a design can, at least cost."""
    rest = [site for site in design.open_dcs if site != dc]
    rules = tuple(rule for rule in model.rules if rule.key not in _SUSPENDED)
    remains = _remains(design, dc)
    fixed = with_dcs(replace(model, rules=rules), np.array(rest, np.int64))
    fixed = fixed.but(retailers=_within_reach(fixed, remains))
    result = hold_dcs(fixed, rest, replace(job, starts=[design]))
    found, proven = result.design, result.status == "optimal" or not len(fixed.network.servers)
    return Outage(dc, replace(found or remains, open_dcs=design.open_dcs), proven)


def _remains(design: Design, dc: int) -> Design:
    """Take a DC out of a design with all that it serves, and change nothing else."""
    deliveries, lanes = design.deliveries, design.lanes
    return Design(
        tuple(site for site in design.open_dcs if site != dc),
        Flows(*(column[deliveries.origins != dc] for column in deliveries)),
        Flows(*(column[lanes.destinations != dc] for column in lanes)),
        circuits((one.home, [stop for stop in one.stops if stop != dc]) for one in design.tours),
        tuple(route for route in design.routes if route.home != dc),
    )


def _within_reach(model: Model, remains: Design) -> Ints:
    """The retailers that some server may serve, capacities apart."""
    network = model.network
    service = model.service(network.servers[:, None], network.retailers)
    allowed = service.allowed
    if network.delivery == "routes":
        minutes = service.minutes + network.stop_minutes[network.retailers]
        allowed = allowed & np.isfinite(service.km) & ~exceeds(service.km, model[RouteLength].most)
        allowed &= ~exceeds(minutes, model[RouteTime].most)
        # A van may reach a retailer by way of others, and not directly.
        allowed |= np.isin(network.retailers, remains.deliveries.destinations)
    return network.retailers[allowed.any(axis=0)]
