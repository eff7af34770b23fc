"""A like problem without windows and with one kind of van, on which sets of DCs are proposed."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csgraph

from ...model.arrays import Bools, Floats, Ints, exceeds
from ...model.evaluation import Evaluation
from ...model.fleet import Fleet
from ...model.lanes import Lanes, Legs
from ...model.model import Model
from ...model.network import Network
from ...model.rule import LaneRule
from ...rules.fleet import FLEET_RULES, loosened
from .tuning import TUNING

#: Shortest paths from all servers are sought up to this many steps. Beyond, vans drive straight.
_MOST_PATH_STEPS = 1e8


def fleet_of(model: Model) -> Fleet:
    """Return the fleet with the limits that the model's rules hold it to."""
    assert model.network.fleet is not None
    return loosened(model.network.fleet, model.rules)


class Reach:
    """What a van could do at best for one retailer. Each table is server by retailer.

    Attributes:
        arrival: The earliest time at which a van gets there.
        in_time: Whether it can keep the windows of both.
        fits: Retailer by kind: whether such a van is admitted, and holds the largest load.
        possible: Whether some van of the server can do all that within its own limits.
    """

    def __init__(self, network: Network, fleet: Fleet) -> None:
        self.servers, self.retailers = servers, retailers = network.servers, network.retailers
        kinds, (full, rest) = fleet.kinds, network.vanloads
        self.loads = np.where(full > 0, network.van_capacity, rest)[retailers]
        self.fits = fleet.admits[retailers] & ~network.overfills(
            self.loads[:, None], kinds.capacity
        )
        out = back = km = np.zeros((len(servers), len(retailers)))
        if fleet.uses_minutes:
            out, back = least_ways(network, "minutes", servers)
        if np.isfinite(kinds.max_km).any():
            km = np.add(*least_ways(network, "km", servers))
        stopping = network.stop_minutes[retailers]
        self.arrival = fleet.opens[servers, None] + out
        start = np.maximum(self.arrival, fleet.opens[retailers])
        self.in_time = ~exceeds(start, fleet.closes[retailers])
        self.in_time &= ~exceeds(start + stopping + back, fleet.closes[servers, None])
        self.possible = np.zeros(out.shape, np.bool_)
        for kind in range(len(kinds.names)):
            near = ~exceeds(km, kinds.max_km[kind])
            near &= ~exceeds(out + stopping + back, kinds.max_minutes[kind])
            self.possible |= near & self.fits[:, kind] & (fleet.count[servers, kind, None] > 0)
        self.possible &= self.in_time
        self.possible |= servers[:, None] == retailers


def is_exact(network: Network, origins: Ints) -> bool:
    """Whether `least_ways` tries every way from these sites, so that it gives true bounds."""
    return len(origins) * len(network.retailers) ** 2 <= _MOST_PATH_STEPS


def least_ways(network: Network, measure: str, origins: Ints) -> tuple[Floats, Floats]:
    """Origin by retailer: the least km or minutes there, and back, if by way of other stops."""
    sites = np.union1d(origins, network.retailers)
    never = np.zeros(1, np.bool_)
    legs: Floats = getattr(Legs(network, sites[:, None], sites, never, never), measure)
    stopping = network.stop_minutes[sites] * (measure == "minutes")
    rows, columns = np.searchsorted(sites, origins), np.searchsorted(sites, network.retailers)

    def ways(table: Floats) -> Floats:
        if not is_exact(network, origins):
            return table[np.ix_(rows, columns)]
        graph = csgraph.csgraph_from_dense(table + stopping, null_value=np.inf)
        return np.asarray(
            (csgraph.dijkstra(graph, indices=rows) - stopping)[:, columns].clip(min=0)
        )

    return ways(legs), ways(legs.T)


@dataclass(frozen=True, eq=False)
class OutOfReach(LaneRule):
    out_of_reach: Bools  # Site by site: no van of the first can serve the second.

    key = "window"

    def bars_service(self, lanes: Lanes) -> Bools:
        return self.out_of_reach[lanes.origins, lanes.destinations]


def relaxation(model: Model) -> Model:
    """Return a model that has a plan wherever this one has. Its van has the best of every kind.

    The prices are those of the largest kind.
    """
    network, fleet = model.network, fleet_of(model)
    kinds, reach = fleet.kinds, Reach(network, fleet)
    barred = np.zeros((network.size, network.size), np.bool_)
    barred[np.ix_(reach.servers, reach.retailers)] = ~reach.possible
    others = tuple(rule for rule in model.rules if not isinstance(rule, FLEET_RULES))
    plain = Model(replace(network, fleet=None), (*others, OutOfReach(barred)), model.horizon)

    capacity = model.value("capacity").copy()
    if fleet.reload_minutes is None:  # A facility's capacity covers its DCs too, unlike its vans.
        sites = network.servers if network.supply == "none" else network.candidates
        own = network.demand[sites] * np.isin(sites, network.retailers)
        capacity[sites] = np.minimum(capacity[sites], network.rounds * payload(fleet)[sites] + own)
    longest_day = (fleet.closes - fleet.opens)[network.servers].max(initial=0)
    largest = int(kinds.capacity.argmax())
    return plain.but(
        capacity=capacity,
        retailer_rate=float(kinds.km_rate[largest]),
        retailer_hour_rate=float(kinds.hour_rate[largest]),
        van_cost=float(kinds.van_cost[largest]),
        max_route_km=float(kinds.max_km.max()),
        max_route_minutes=float(min(kinds.max_minutes.max(), longest_day)),
    )


def payload(fleet: Fleet) -> Floats:
    """For each site: what all its vans hold together."""
    capacity = np.where(fleet.count > 0, fleet.kinds.capacity, 0)
    return np.asarray((capacity * fleet.count).sum(axis=1))


def calibrated(relaxed: Model, routed: Evaluation) -> Model:
    """Give the one van the mean prices and the mean load of the trips in a routed design."""
    timetable = routed.activity.timetable
    if not len(trips := timetable.van_of):
        return relaxed
    prices, kinds = timetable.fleet.kinds, timetable.kinds
    load = TUNING.load_headroom * float(timetable.trips.loads.mean())
    largest = float(relaxed.network.vanloads[1][relaxed.network.retailers].max())
    return relaxed.but(
        retailer_rate=float(prices.km_rate[kinds[trips]].mean()),
        retailer_hour_rate=float(prices.hour_rate[kinds[trips]].mean()),
        van_cost=float(prices.van_cost[kinds].sum()) / len(trips),
        van_capacity=min(max(load, largest) or np.inf, relaxed.network.van_capacity),
    )
