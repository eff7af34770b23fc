"""The roads within some km or minutes of a site, from which drive-time areas are drawn."""

import numpy as np
import pandas as pd

from ..network import earth
from ..network.arrays import Bools, Floats, Ints, least_of_each
from .costs import NO_ROUTE, TRESPASS
from .drawing import Stretches, shares_along
from .points import PointRouter

#: Km or minutes that differ by less than this are equal.
_TOLERANCE = 1e-9


def roads_within(router: PointRouter, site: int, limit: float, *, minutes: bool) -> pd.DataFrame:
    """Return the segments that `Router.roads_within` describes."""
    roads = router.costs.roads
    if router.coverage:
        top_kmh = float(roads.top_kmh) * router.options.speed_factor
        router.coverage.check_radius(
            np.array([site]), 1000 * limit * (top_kmh / 60 if minutes else 1)
        )
    measure = router.meter.minutes if minutes else router.meter.km
    stretches, cost = _cheapest_entries(router, site)
    begins = measure(cost, router.leg_m[site])
    kept = (begins < limit) & ~roads.is_ferry[stretches.link >> 1]
    stretches, begins = stretches.take(kept), begins[kept]
    no_legs, links = np.zeros(len(begins)), router.costs.of(stretches.link)
    whole = measure(links, no_legs) - measure(0 * links, no_legs)  # Less a trip's constant
    kept = ~_is_dominated(stretches, begins, whole)
    stretches, begins, whole = stretches.take(kept), begins[kept], whole[kept]

    # A measure grows evenly along a link, so each point's follows from its share.
    place, point, share = shares_along(roads, stretches.link)
    value = begins[place] + (share - stretches.begin[place]) * whole[place]
    first = np.flatnonzero(place[1:] == place[:-1])
    start = np.maximum(value[first], begins[place[first]])
    end = np.minimum(value[first + 1], limit)
    first, start, end = first[start < end], start[start < end], end[start < end]
    here = roads.lon_lat(point[first])
    slope = earth.wrapped(roads.lon_lat(point[first + 1]) - here) / np.diff(value)[first, None]
    ends = [earth.wrapped(here + (at - value[first])[:, None] * slope) for at in (start, end)]
    columns = ["lon0", "lat0", "lon1", "lat1", "start", "end"]
    return pd.DataFrame(np.column_stack([*ends, start, end]), columns=columns)


def _cheapest_entries(router: PointRouter, site: int) -> tuple[Stretches, Ints]:
    """Return the site's own links from its point on, then every link reached, and their costs."""
    graph, origin = router.graph, router.origins(np.array([site]))
    at_tail = router.costs_to_states(origin)[graph.tail]
    # Only on a one-way street must a route come back for the stretch behind the site.
    own = origin.offsets.link
    covered = own[(origin.offsets.share == 0) | np.isin(own ^ 1, own)]
    arcs = np.flatnonzero((at_tail != NO_ROUTE) & ~np.isin(graph.link, covered))
    cost = at_tail[arcs] + TRESPASS * graph.trespass[arcs].astype(np.int64)
    best = least_of_each(graph.link[arcs], cost)
    link = np.concatenate([origin.offsets.link, graph.link[arcs[best]]])
    begin = np.concatenate([origin.offsets.share, np.zeros(len(best))])
    cost = np.concatenate([np.zeros(len(origin.offsets.link), np.int64), cost[best]])
    return Stretches(np.zeros_like(link), link, begin, np.ones(len(link))), cost


def _is_dominated(stretches: Stretches, begins: Floats, whole: Floats) -> Bools:
    """Mark whole links whose every point is reached sooner from the other end."""
    is_whole = stretches.begin == 0
    ends = np.full(stretches.link.max(initial=0) + 2, np.inf)
    ends[stretches.link[is_whole]] = (begins + whole)[is_whole]
    return np.asarray(is_whole & (whole > 0) & (ends[stretches.link ^ 1] <= begins + _TOLERANCE))
