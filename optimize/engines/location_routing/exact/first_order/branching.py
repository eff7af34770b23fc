"""The ways to divide a node whose point is fractional: by a facility's tours, a site or an edge."""

from dataclasses import replace

import numpy as np

from depotwise.optimize.model.arrays import Bools, Floats, Ints

from ..tuning import FLOW_TREE
from .network import Domain, Point, StopNetwork

#: Two domains that share out the plans of one.
Branch = tuple[Domain, Domain]


def likely_branches(network: StopNetwork, domain: Domain, point: Point) -> list[Branch]:
    """Return the branches that are worth a trial; none if the point is as good as integer.

    A fractional number of tours stands alone, since it moves the bound the most.
    """
    tail, head = network.tail[point.edges], network.head[point.edges]
    met = np.bincount(head, point.driven, network.stops).astype(np.float64)
    tours = met[network.candidates :].clip(domain.fewest_tours, domain.most_tours)
    for facility in _most_fractional(tours, 1.0, 1, FLOW_TREE.least_tour_fraction):
        return [_by_tours(domain, facility, int(tours[facility]))]
    sites = _most_fractional(point.opened, 1.0, FLOW_TREE.trial_sites, FLOW_TREE.least_fraction)
    # An edge's weight is its cost, since long edges settle the shape of the tours.
    times = np.minimum(2 * point.driven, 1)
    weight = np.sqrt(network.edge_cost[point.edges] + 1)
    edges = _most_fractional(times, weight, FLOW_TREE.trial_edges, FLOW_TREE.least_fraction)
    return [_by_site(network, domain, stop) for stop in point.stops[sites]] + [
        _by_edge(domain, point.edges[edge], tail[edge], head[edge]) for edge in edges
    ]


def _most_fractional(values: Floats, weight: Floats | float, count: int, least: float) -> Ints:
    distance = abs(values - np.rint(values))
    fractional = np.flatnonzero(distance > least)
    return fractional[np.argsort(-(distance * weight)[fractional], kind="stable")[:count]]


def _by_tours(domain: Domain, facility: int, below: int) -> Branch:
    most, fewest = domain.most_tours.copy(), domain.fewest_tours.copy()
    most[facility], fewest[facility] = below, below + 1
    return replace(domain, most_tours=most), replace(domain, fewest_tours=fewest)


def _by_site(network: StopNetwork, domain: Domain, stop: int) -> Branch:
    closed = replace(domain, may_open=_with(domain.may_open, [stop], value=False))
    elsewhere = (network.tail[domain.edges] != stop) & (network.head[domain.edges] != stop)
    opened = replace(domain, must_open=_with(domain.must_open, [stop], value=True))
    return closed.with_edges(elsewhere), opened


def _by_edge(domain: Domain, edge: int, tail: int, head: int) -> Branch:
    driven = replace(
        domain,
        must_drive=domain.must_drive | (domain.edges == edge),
        must_open=_with(domain.must_open, [tail, head], value=True),
    )
    return domain.with_edges(domain.edges != edge), driven


def _with(marks: Bools, places: list[int], *, value: bool) -> Bools:
    marks = marks.copy()
    marks[places] = value
    return marks
