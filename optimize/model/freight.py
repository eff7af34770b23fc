"""Shipments, carriers' rates, and the price of the one under the other."""

from typing import NamedTuple

import numpy as np

from ...config.kernel import inline, kernel
from .arrays import SLACK, Bools, Floats, Ints


class Shipments(NamedTuple):
    """The loads that each site gets, rising: `loads[starts[site] : ends[site]]`.

    They share the site's `trips` equally, so a sample stands for a period's shipments.
    """

    loads: Floats
    starts: Ints
    ends: Ints


class RateCard(NamedTuple):
    """The rates of one leg, by service, and within a service in the order in which they count.

    Attributes:
        service: A number for each rate, as are the fields down to `origin`.
        per_shipment: Infinite where the service does not carry what the rate holds.
        origin: The column of `fits_origin` that says where the rate may start.
        origin_class: For each site, its row of `fits_origin`.
        destination_class: For each site, its class `c`. The rates that may end there are
            `rates_to[class_starts[c] : class_starts[c + 1]]`.
    """

    service: Ints
    max_load: Floats
    max_km: Floats
    per_shipment: Floats
    per_unit: Floats
    per_km: Floats
    per_unit_km: Floats
    minimum: Floats
    origin: Ints
    fits_origin: Bools
    origin_class: Ints
    destination_class: Ints
    class_starts: Ints
    rates_to: Ints


class Carriers(NamedTuple):
    """What the rates of a region are made from. `services` names the numbers of both cards."""

    services: tuple[str, ...]
    outbound: RateCard | None
    inbound: RateCard | None
    shipments: Shipments | None


class Quotes(NamedTuple):
    """For each shipment: its price, its service, and whether the price is a minimum charge.

    Without a price, that is infinite and the service -1.
    """

    prices: Floats
    services: Ints
    at_minimum: Bools


def quote(card: RateCard, origins: Ints, destinations: Ints, km: Floats, loads: Floats) -> Quotes:
    """Price single shipments, each by its cheapest service. The arguments are equally long."""
    each = np.arange(len(loads))
    _, prices, rates = _price(card, origins, destinations, km, Shipments(loads, each, each + 1))
    at_minimum = (rates >= 0) & (prices == card.minimum[rates]) & (prices > 0)
    return Quotes(prices, np.where(rates < 0, -1, card.service[rates]), at_minimum)


def mean_prices(card: RateCard, origin: int, km: Floats, shipments: Shipments) -> Floats:
    """Price the mean shipment from one origin to every site. It is infinite if any has no price."""
    sites = np.arange(len(km))
    totals, _, _ = _price(card, np.full(len(km), origin), sites, km, shipments)
    return np.asarray(totals / np.maximum(shipments.ends - shipments.starts, 1))


def _price(
    card: RateCard, origins: Ints, destinations: Ints, km: Floats, shipments: Shipments
) -> tuple[Floats, Floats, Ints]:
    # Fresh arrays of one type, so that the kernel is compiled once.
    ends = np.array([origins, destinations, shipments.starts, shipments.ends], np.int64)
    return _price_lanes(card, ends, np.array(km, np.float64), np.array(shipments.loads, np.float64))


@kernel
def _price_lanes(
    card: RateCard, lanes: Ints, km: Floats, loads: Floats
) -> tuple[Floats, Floats, Ints]:
    """Return each lane's total, and each load's price and rate.

    `lanes` has four rows: the origins, the destinations, and where their loads start and end. A
    lane's loads rise, so each rate in turn takes the next run of those that its service has left.
    """
    totals = np.zeros(len(km))
    prices, chosen = np.full(len(loads), np.inf), np.full(len(loads), -1)
    for lane in range(len(km)):
        origin, destination = card.origin_class[lanes[0, lane]], lanes[1, lane]
        start, end, own = lanes[2, lane], lanes[3, lane], card.destination_class[destination]
        service, load = -1, start
        for place in range(card.class_starts[own], card.class_starts[own + 1]):
            rate = card.rates_to[place]
            if card.service[rate] != service:
                service, load = card.service[rate], start
            if load == end or not card.fits_origin[origin, card.origin[rate]]:
                continue
            if km[lane] == np.inf or not _within(km[lane], card.max_km[rate]):
                continue
            base = card.per_shipment[rate] + card.per_km[rate] * km[lane]
            per_unit = card.per_unit[rate] + card.per_unit_km[rate] * km[lane]
            while load < end and _within(loads[load], card.max_load[rate]):
                price = max(card.minimum[rate], base + per_unit * loads[load])
                if price < prices[load]:
                    prices[load], chosen[load] = price, rate
                load += 1
        totals[lane] = prices[start:end].sum()
    return totals, prices, chosen


@inline
def _within(amount: float, limit: float) -> bool:
    return amount <= limit + SLACK
