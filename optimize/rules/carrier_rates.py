"""What carriers charge for each shipment to a retailer, and for each truckload to a DC."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Bools, Floats, Ints, known, sums
from ..model.freight import Quotes, RateCard, Shipments, mean_prices, quote
from ..model.given import Given
from ..model.lanes import Lanes
from ..model.network import Network
from ..model.rule import LaneRule
from .driving import TO_DCS, TO_RETAILERS


class ServiceUse(NamedTuple):
    """One service's shipments, load and freight in a period, and the freight that is minimums."""

    leg: str
    service: str
    shipments: float
    load: float
    freight: float
    minimum_charges: float


class _MeanPrices:
    """The price of each site's mean shipment from each origin, worked out when first asked for."""

    def __init__(self, card: RateCard, shipments: Shipments, network: Network) -> None:
        self._card, self._shipments, self._km = card, shipments, network.km
        origins = np.union1d(network.servers, network.current_dcs)
        self._row = np.full(network.size, -1)
        self._row[origins] = np.arange(len(origins))
        self._table = np.empty((len(origins), network.size))
        self._is_priced = np.zeros(network.size, np.bool_)

    def on(self, lanes: Lanes) -> Floats:
        origins, destinations = lanes.origins, lanes.destinations
        rows = self._row[origins]
        if (rows < 0).any():  # A given design may put a DC where no plan would.
            unique, rows = np.unique(origins, return_inverse=True)
            table = np.array([self._from(origin) for origin in unique.tolist()])
            return np.asarray(table[rows.reshape(origins.shape), destinations])
        for origin in np.unique(origins[~self._is_priced[origins]]).tolist():
            self._table[self._row[origin]] = self._from(origin)
            self._is_priced[origin] = True
        return np.asarray(self._table[rows, destinations])

    def _from(self, origin: int) -> Floats:
        km = self._km[np.array([origin]), np.arange(len(self._km))]
        return mean_prices(self._card, origin, km, self._shipments)


@dataclass(frozen=True, eq=False)
class OutboundRates(LaneRule):
    """Each shipment to a retailer takes its cheapest service. A lane must price them all."""

    outbound_card: RateCard
    outbound_services: tuple[str, ...]
    shipments: Shipments
    mean_prices: _MeanPrices

    key = "rates"
    breach = "served on a lane that has no rate, and so counted at no cost"
    accounts = (TO_RETAILERS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        carriers, network = given.carriers, given.network
        if carriers is None or carriers.outbound is None or network.delivery != "direct":
            return None
        shipments = carriers.shipments or _equal_shipments(network)
        prices = _MeanPrices(carriers.outbound, shipments, network)
        return cls(carriers.outbound, carriers.services, shipments, prices)

    def service_cost(self, lanes: Lanes) -> Floats:
        return known(self.mean_prices.on(lanes)) * lanes.network.trips[lanes.destinations]

    def bars_service(self, lanes: Lanes) -> Bools:
        return np.isinf(self.mean_prices.on(lanes)) & np.isfinite(lanes.outward_km)

    def quote(self, lanes: Lanes, loads: Floats) -> Quotes:
        """Price one shipment on each lane of a list."""
        return quote(self.outbound_card, lanes.origins, lanes.destinations, lanes.outward_km, loads)

    def by_service(self, activity: Activity) -> list[ServiceUse]:
        service, (loads, starts, ends) = activity.service, self.shipments
        starts, counts = starts[service.destinations], (ends - starts)[service.destinations]
        lane_of = np.repeat(np.arange(len(counts)), counts)
        loads = loads[np.arange(len(lane_of)) + (starts - counts.cumsum() + counts)[lane_of]]
        lanes = Lanes(activity.network, service.origins[lane_of], service.destinations[lane_of])
        times = activity.delivery_trips[lane_of] / counts[lane_of]
        return _uses("outbound", self.outbound_services, self.quote(lanes, loads), loads, times)


@dataclass(frozen=True, eq=False)
class InboundRates(LaneRule):
    """Each truckload of direct supply takes its cheapest service.

    Where a truck takes any load, the price must be a fixed part plus a part for each unit.
    """

    inbound_card: RateCard
    inbound_services: tuple[str, ...]

    key = "rates"
    breach = "supplied on a lane that has no rate, and so counted at no cost"
    accounts = (TO_DCS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        carriers = given.carriers
        if carriers is None or carriers.inbound is None or given.network.supply != "direct":
            return None
        return cls(carriers.inbound, carriers.services)

    def truckload_cost(self, lanes: Lanes) -> Floats:
        return known(self._quote(lanes, _truckload(lanes)).prices)

    def unit_cost(self, lanes: Lanes) -> Floats | None:
        if lanes.network.truck_capacity < np.inf:
            return None
        return known(self._quote(lanes, 1.0).prices) - self.truckload_cost(lanes)

    def bars_supply(self, lanes: Lanes) -> Bools:
        return np.isinf(self._quote(lanes, _truckload(lanes)).prices) & np.isfinite(lanes.km)

    def by_service(self, activity: Activity) -> list[ServiceUse]:
        trucks = activity.truckloads
        loads = activity.lane_loads / np.where(trucks > 0, trucks, 1)
        quotes = self._quote(activity.supply, loads)
        return _uses("inbound", self.inbound_services, quotes, loads, trucks)

    def _quote(self, lanes: Lanes, load: Floats | float) -> Quotes:
        arrays = np.broadcast_arrays(lanes.origins, lanes.destinations, lanes.outward_km, load)
        origins, destinations, km, loads = (array.ravel() for array in arrays)
        prices, services, at_minimum = quote(self.inbound_card, origins, destinations, km, loads)
        return Quotes(prices.reshape(arrays[0].shape), services, at_minimum)


def _truckload(lanes: Lanes) -> float:
    capacity = lanes.network.truck_capacity
    return capacity if capacity < np.inf else 0.0


def _equal_shipments(network: Network) -> Shipments:
    """Without orders, a retailer has `trips` equal shipments."""
    starts: Ints = np.arange(network.size)
    has_trips = network.trips > 0
    loads = network.demand / np.where(has_trips, network.trips, 1)
    return Shipments(loads, starts, starts + has_trips)


def _uses(
    leg: str, names: tuple[str, ...], quotes: Quotes, loads: Floats, times: Floats
) -> list[ServiceUse]:
    """Add up shipments that each happen so many `times`."""
    freight = known(quotes.prices) * times
    figures = (times, loads * times, freight, freight * quotes.at_minimum)
    totals = np.array([sums(quotes.services + 1, each, len(names) + 1)[1:] for each in figures])
    uses = [ServiceUse(leg, name, *own) for name, own in zip(names, totals.T.tolist(), strict=True)]
    return [use for use in uses if use.shipments]
