"""Where else a DC could stand for little more, while the other DCs stay where they are.

Each site is tried without a solver: it takes over the DC's supply and retailers, or else every
retailer that it serves more cheaply. So each site that is found has a plan that keeps the rules,
and a solver might find a few more.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ...engines.clock import Clock
from ...model.arrays import Ints
from ...model.design import Circuit, Design, Flows, circuits
from ...model.evaluation import Evaluation
from ...model.lanes import Lanes

#: A plan is as good as the best if it costs less than this share more.
MARGIN = 0.01
#: Sites are tried nearest first, until so many in a row have cost too much.
_MOST_MISSES = 50


def is_good(other: Evaluation, plan: Evaluation) -> bool:
    """Whether another plan keeps the rules, within the margin of a plan's cost."""
    return other.objective <= plan.objective * (1 + MARGIN) and not other.violations


def leeway(plan: Evaluation, dc: int, known: Sequence[Design], clock: Clock) -> tuple[int, ...]:
    """Return the sites to which a DC could move, nearest first, as far as the clock allows.

    `known` are other plans of the same model. Those that differ by this DC alone count too.
    """
    model, network, dcs = plan.model, plan.model.network, plan.activity.open_dcs
    free, rest = np.setdiff1d(network.candidates, dcs), dcs[dcs != dc]
    free = free[np.argsort(Lanes(network, np.array([dc]), free).km, kind="stable")]
    can_reassign = network.delivery == "direct" and len(rest) + len(network.facilities) > 0
    others = model.cheapest_servers(rest) if can_reassign else None
    solved = {design.open_dcs: design for design in known}

    def designs(site: int) -> Iterator[Design]:
        yield (moved := _moved(plan, dc, site))
        if moved.open_dcs in solved:
            yield solved[moved.open_dcs]
        if others is not None:
            yield replace(moved, deliveries=_reassigned(plan, others, site, rest))

    found, misses = [], 0
    for site in free.tolist():
        if misses == _MOST_MISSES or clock.expired:
            break
        fits = any(is_good(Evaluation(model, design), plan) for design in designs(site))
        found += [site] * fits
        misses = 0 if fits else misses + 1
    return tuple(found)


def _moved(plan: Evaluation, dc: int, site: int) -> Design:
    """Put a site in the place of a DC. It serves its own retailer."""
    design, network = plan.design, plan.model.network

    def swapped(sites: Ints) -> Ints:
        return np.where(sites == dc, site, sites)

    servers, retailers = design.deliveries[:2]
    routes = [
        route._replace(
            home=site if route.home == dc else route.home,
            stops=tuple(stop for stop in route.stops if stop != site),
        )
        for route in design.routes
    ]
    if network.delivery == "routes" and dc in retailers:
        routes = _with_stop(plan, routes, site, dc)
    return Design(
        tuple(sorted(swapped(plan.activity.open_dcs).tolist())),
        design.deliveries._replace(origins=np.where(retailers == site, site, swapped(servers))),
        design.lanes._replace(destinations=swapped(design.lanes.destinations)),
        circuits((tour.home, swapped(np.array(tour.stops))) for tour in design.tours),
        circuits(routes),
    )


def _with_stop(plan: Evaluation, routes: list[Circuit], home: int, stop: int) -> list[Circuit]:
    """The retailer at the DC's old site now needs a van: the one with most room, or its own."""
    network = plan.model.network
    loads = network.vanloads[1]
    own = [route for route in routes if route.home == home and not route.is_full]
    lightest = min(own, key=lambda route: loads[list(route.stops)].sum(), default=None)
    if lightest is None or loads[[stop, *lightest.stops]].sum() > network.van_capacity:
        return [*routes, Circuit(home, (stop,))]
    return [one._replace(stops=(stop, *one.stops)) if one is lightest else one for one in routes]


def _reassigned(plan: Evaluation, others: Ints, site: int, rest: Ints) -> Flows:
    """Give each retailer the cheaper of a new site and its server among the `others`."""
    model, retailers = plan.model, plan.model.network.retailers
    new = np.full(len(retailers), site)
    gains = model.service(new, retailers).cost < model.service(others, retailers).cost
    moves = (gains & ~np.isin(retailers, [*rest, *model.network.facilities])) | (retailers == site)
    return Flows.whole(np.where(moves, new, others), retailers)
