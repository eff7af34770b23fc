"""A valid bound from any duals of the flow relaxation, and what it rules out.

It is worked out in double precision, over every stop and edge of a domain. The constraints that
have duals are priced in; then each open DC takes its two cheapest edges, and the best DCs open.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import kernel, vectorised
from depotwise.optimize.model.arrays import Bools, Floats, Ints

from ..tuning import TOLERANCES
from .layout import DIRECTION, LOAD, Singles
from .network import Domain, Point, StopNetwork


class DualBound(NamedTuple):
    """No plan of the domain costs less than `bound`."""

    bound: float
    stop_reduced: Floats  #: The reduced cost of each stop.
    edge_reduced: Floats  #: That of each of the domain's edges, or less.
    stop_penalty: Floats  #: The least that opening each stop adds to the bound.
    edge_penalty: Floats  #: The same for driving each of the domain's edges.
    degree_duals: Floats  #: The point's, with new ones for stops outside the working set.


def dual_bound(network: StopNetwork, domain: Domain, point: Point, far: float) -> DualBound:
    """Bound the domain. An edge whose reduced cost is plainly above `far` is priced roughly."""
    count = network.candidates
    constant, stop_reduced = _price_stops(network, domain, point)
    duals = point.degree_duals.copy()
    if network.has_tours:
        # A stop outside the working set hands its reduced cost to its edges: they bring it in.
        outside = domain.may_open.copy()
        outside[point.stops] = False
        duals[outside] = -stop_reduced[outside]
    tail, head = network.tail[domain.edges], network.head[domain.edges]
    edge_reduced = _price_edges(network, domain, point, duals, far)
    unavoidable = np.maximum(edge_reduced, 0) * domain.must_drive
    optional = edge_reduced - unavoidable
    stop_reduced[:count] += duals[:count]
    worth, best = stop_reduced.copy(), np.zeros((network.stops, 2))
    if network.has_tours:
        # An edge that is driven has the value 1/2, and each of its ends bears half of that.
        best = _two_least(network, tail, head, optional, optional)
        worth[:count] += best[:count].sum(axis=1) / 4
    worth[~domain.may_open] = np.inf
    choice = network.choose_sites(worth[:count], domain.must_open[:count])
    each_tour = duals[count:] + best[count:, 0] / 2
    tours = np.where(each_tour < 0, domain.most_tours, domain.fewest_tours)
    terms = np.concatenate(
        [
            [constant, choice.total, unavoidable.sum() / 2],
            worth[count:],
            each_tour[tours > 0] * tours[tours > 0],
        ]
    )
    bound = float(terms.sum())
    if not np.isfinite(bound):  # No number can only come of duals that have overflowed.
        bound = np.inf if bound == np.inf else -np.inf
        nothing = np.zeros(network.stops), np.zeros(len(tail))
        return DualBound(bound, stop_reduced, edge_reduced, *nothing, duals)
    bound -= TOLERANCES.long_sum_rounding * float(abs(terms).sum() + abs(duals).sum())
    penalty = np.pad(choice.penalty, (0, network.stops - count))
    penalties = penalty, optional
    if network.has_tours:
        penalties = _penalties(network, tail, head, optional, best[:, 1], penalty)
    return DualBound(bound, stop_reduced, edge_reduced, *penalties, duals)


def fix_by_reduced_cost(
    network: StopNetwork, domain: Domain, priced: DualBound, cutoff: float
) -> tuple[Domain | None, Bools]:
    """Drop each stop and edge whose use alone would lift the bound to the cutoff.

    Return what is left, or None if that holds no plan, and which of the domain's edges are left.
    """
    may_open = domain.may_open & (priced.bound + priced.stop_penalty < cutoff)
    kept = priced.bound + priced.edge_penalty < cutoff
    kept &= may_open[network.tail[domain.edges]] & may_open[network.head[domain.edges]]
    if (domain.must_open & ~may_open).any() or (domain.must_drive & ~kept).any():
        return None, kept
    return replace(domain, may_open=may_open).with_edges(kept), kept


def prepare() -> None:
    """Compile the kernels."""
    none, stops, singles = np.zeros(0), np.zeros(0, np.int64), np.zeros((0, 0), np.float32)
    _keep_two_least(stops, none, np.zeros((0, 2)))
    _add_gains(np.zeros((0, 0)), none, singles, none, none, stops, none)
    _subtract_differences(singles, none, stops, stops, 0.0, none)


def _load_prices(network: StopNetwork, point: Point) -> Floats:
    trucks = point.potentials[:, LOAD].astype(np.float64) * network.trucks_per_load
    return point.capacity_duals + trucks


def _price_stops(network: StopNetwork, domain: Domain, point: Point) -> tuple[float, Floats]:
    """Return the constant of the Lagrangian, and each stop's cost if it serves all it gains by."""
    prices, load_price = point.prices.astype(np.float64), _load_prices(network, point)
    reduced = network.stop_cost - point.row_duals @ domain.rows.on_stops
    is_facility = np.arange(network.stops) >= network.candidates
    reduced -= network.room * np.where(is_facility, load_price, point.capacity_duals)
    sites = np.flatnonzero(network.own >= 0)
    own = network.own[sites]
    reduced[sites] += point.potentials[sites, own] - prices[own]
    reduced[sites] += load_price[sites] * network.demand[own]
    stops = np.flatnonzero(domain.may_open)
    _add_gains(
        network.service, prices, point.potentials, load_price, network.demand, stops, reduced
    )
    paid = prices[: network.retailers].sum() + point.row_duals @ domain.rows.least
    return float(network.problem.base_cost + paid), reduced


def _price_edges(
    network: StopNetwork, domain: Domain, point: Point, degree_duals: Floats, far: float
) -> Floats:
    """An edge gains the difference in potential of every commodity, whichever way that falls."""
    tail, head = network.tail[domain.edges], network.head[domain.edges]
    reduced: Floats = network.edge_cost[domain.edges] - degree_duals[tail] - degree_duals[head]
    if not len(reduced):
        return reduced
    for row in np.flatnonzero((point.row_duals > 0) & domain.rows.on_edges.any(axis=1)):
        reduced -= point.row_duals[row] * domain.rows.on_edges[row]
    direction = point.potentials[:, DIRECTION].astype(np.float64)
    reduced -= abs(network.skew[domain.edges] - direction[tail] + direction[head])
    sums = point.potentials[:, :DIRECTION].sum(axis=1, dtype=np.float64)
    _subtract_differences(point.potentials, sums, tail, head, far, reduced)
    return reduced


def _penalties(
    network: StopNetwork, tail: Ints, head: Ints, reduced: Floats, second: Floats, penalty: Floats
) -> tuple[Floats, Floats]:
    """An edge opens both its ends, and replaces at best their second edges. A DC needs two."""
    at_tail, at_head = (
        penalty[end] + np.maximum(reduced - second[end], 0) / 4 for end in (tail, head)
    )
    neighbours = _two_least(network, tail, head, at_head, at_tail).sum(axis=1)
    neighbours[network.candidates :] = 0
    return penalty + neighbours, at_tail + at_head


def _two_least(
    network: StopNetwork, tail: Ints, head: Ints, at_tail: Floats, at_head: Floats
) -> Floats:
    """The two least values at each stop. An edge to a facility counts twice: out and back."""
    least = np.full((network.stops, 2), np.inf)
    twice = np.flatnonzero(head >= network.candidates)
    _keep_two_least(tail, at_tail, least)
    _keep_two_least(head, at_head, least)
    _keep_two_least(tail[twice], at_tail[twice], least)
    _keep_two_least(head[twice], at_head[twice], least)
    return least


@kernel
def _keep_two_least(groups: Ints, values: Floats, least: Floats) -> None:
    for place in range(len(groups)):
        group, value = groups[place], values[place]
        if value < least[group, 1]:
            least[group, 1] = max(value, least[group, 0])
            least[group, 0] = min(value, least[group, 0])


@kernel
def _add_gains(
    service: Floats,
    prices: Floats,
    potentials: Singles,
    load_price: Floats,
    demand: Floats,
    stops: Ints,
    reduced: Floats,
) -> None:
    for stop in stops:
        reduced[stop] += _gains(service[stop], prices, potentials[stop], load_price[stop], demand)


@vectorised
def _gains(
    service: Floats, prices: Floats, potentials: Singles, load_price: float, demand: Floats
) -> float:
    total = 0.0
    for k in range(len(service)):
        total += min(service[k] - prices[k] + potentials[k] + load_price * demand[k], 0.0)
    return total


@kernel
def _subtract_differences(
    potentials: Singles, sums: Floats, tail: Ints, head: Ints, far: float, reduced: Floats
) -> None:
    """Potentials are not negative, so their differences add up to no more than their sums."""
    for edge in range(len(tail)):
        most = sums[tail[edge]] + sums[head[edge]]
        if reduced[edge] - most < far:
            most = _difference(potentials[tail[edge]], potentials[head[edge]])
        reduced[edge] -= most


@vectorised
def _difference(first: Singles, second: Singles) -> float:
    total = 0.0
    for k in range(len(first) + DIRECTION):
        total += abs(np.float64(first[k]) - np.float64(second[k]))
    return total
