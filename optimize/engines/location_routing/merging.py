"""Solve a model of very many retailers on a few of them, the pivots, with a bound for the whole.

Each retailer hands its trips and demand to the pivots before and after it on its road, the nearer
taking more. Write c(j) for what it costs from server j, and m(j) for its shares of the pivots'
costs from j. Its residual is the least of c(j) - m(j) over all servers. Whichever sites are open,
it then costs at least its shares of what the pivots cost at best, plus that residual. So a bound
on the merged model, plus all residuals, is a bound on the whole, whatever the distances are.

The bound is close because the distance along a road is concave: it lies on or above the straight
line between two pivots, and leaves that line only where routes from both ends meet.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np

from ....config.messages import counted, log
from ...model.arrays import Bools, Floats, HubMatrix, Ints, RoadPlaces, blocks, sums
from ...model.design import Design, Flows
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules import STANDARD_RULES
from ...rules.capacity import Capacity
from ...rules.carriage import OutboundCarriage
from ...rules.driving import DeliveryCost
from ...rules.handling import Handling
from ...rules.pinned import PinnedSupply
from ..engine import Job, Result, proves

Part = TypeVar("Part")


class Settings(NamedTuple):
    """The tuning numbers of merging."""

    #: Up to so many pairs of a server and a retailer, an engine takes the model as it is.
    most_unmerged_lanes: int = 20_000_000
    #: The first and the last retailer of each road are pivots, and about so many between them.
    inner_pivots: int = 20_000
    #: Retailers whose demand for each trip differs are kept apart, in so many classes.
    mixes: int = 4
    #: Merging is not worth its pass over all lanes if more than this share would remain.
    most_kept: float = 0.6
    #: Each thread prices so many lanes at a time.
    lanes_at_once: int = 200_000
    most_threads: int = 4


SETTINGS = Settings()


class _Merged(NamedTuple):
    """A model whose retailers are the pivots. Sites keep their numbers."""

    model: Model
    #: Two rows, with a column for each retailer of the whole: its pivots, as places among the
    #: merged retailers, and its share of each one's weight.
    pivots: Ints
    shares: Floats


def solve_merged(solve: Callable[[Model, Job], Result], model: Model, job: Job) -> Result:
    """Wrap an engine that gives each retailer one server, and merge retailers where that pays."""
    places = model.network.km.places if isinstance(model.network.km, HubMatrix) else None
    found = _merge(model, places) if places is not None and _may_merge(model) else None
    if found is None:
        return solve(model, job)
    merged, residual = found
    kept, retailers = merged.network.retailers, counted(len(model.network.retailers), "retailer")
    log.info(f"Merged {retailers} into {len(kept):,} for the solver. Each is priced by itself.")
    first = threading.Lock()

    def on_design(design: Design) -> None:
        # Serving all retailers takes seconds, so only the first plan is passed on.
        if job.on_design and first.acquire(blocking=False):
            job.on_design(_for_all(model, design))

    starts = [_for_some(start, kept) for start in job.starts]
    result = solve(merged, replace(job, starts=starts, on_design=job.on_design and on_design))
    bound = None if result.lower_bound is None else max(result.lower_bound + residual, 0)
    if result.design is None:
        return replace(result, lower_bound=bound)
    design = _for_all(model, result.design)
    objective = Evaluation(model, design).objective
    is_proven = bound is not None and proves(bound, objective)
    return replace(
        result,
        status="optimal" if is_proven else "feasible",
        design=design,
        lower_bound=bound and min(bound, objective),
    )


def _may_merge(model: Model) -> bool:
    """Each retailer must be free to take its cheapest server, whatever the others do."""
    network = model.network
    return (
        len(network.servers) * len(network.retailers) > SETTINGS.most_unmerged_lanes
        and network.delivery == "direct"
        and not model[Capacity].can_bind(network)
        # Another rule may price what a pivot does not gather, such as shipments.
        and all(isinstance(rule, (*STANDARD_RULES, PinnedSupply)) for rule in model.rules)
    )


def _merge(model: Model, places: RoadPlaces) -> tuple[Model, float] | None:
    """Return the merged model and the sum of the residuals, or None if too little would merge.

    Only retailers that the same servers may serve are merged, so that both models allow the same
    sets of DCs. The first pass over the lanes finds out which those are.
    """
    network = model.network
    kinds = mixes = _mixes(model)
    # A retailer that may be a server too stays by itself, since an open site serves itself.
    roads = np.where(
        np.isin(network.retailers, network.servers),
        ~network.retailers,
        places.road[network.retailers],
    )
    for _ in range(2):
        merged = _on_pivots(model, roads, kinds, places.km[network.retailers])
        if len(merged.model.network.retailers) > SETTINGS.most_kept * len(kinds):
            break
        residual, hashes = _residual(model, merged)
        if residual is not None:
            return merged.model, residual
        kinds = hashes * SETTINGS.mixes + mixes
    return None


def _on_pivots(model: Model, roads: Ints, kinds: Ints, km: Floats) -> _Merged:
    """Choose pivots among the retailers of each road and kind, and share the others out."""
    network, order = model.network, np.lexsort((km, kinds, roads))
    km, sites = km[order], network.retailers[order]
    begins = np.append(True, (np.diff(roads[order]) != 0) | (np.diff(kinds[order]) != 0))
    ends = np.append(begins[1:], True)
    spacing = float((km[ends] - km[begins]).sum()) / SETTINGS.inner_pivots or 1.0
    is_pivot = begins | ends | np.append(True, np.diff(km // spacing) != 0)
    at, before = np.flatnonzero(is_pivot), np.cumsum(is_pivot) - 1
    around = at[np.array([before, before + ~is_pivot])]
    span = km[around[1]] - km[around[0]]
    onward = np.divide(km - km[around[0]], span, out=np.zeros(len(km)), where=span > 0)

    kept, back = np.sort(sites[at]), np.argsort(order)
    pivots, parts = (
        np.searchsorted(kept, sites[around])[:, back],
        np.array([1 - onward, onward])[:, back],
    )

    def gathered(by_site: Floats) -> Floats:
        totals = np.zeros(network.size)
        totals[kept] = sums(pivots.ravel(), (parts * by_site[network.retailers]).ravel(), len(kept))
        return totals

    weights = _weights(model)
    merged = model.but(
        retailers=kept, trips=gathered(network.trips), demand=gathered(network.demand)
    )
    return _Merged(
        merged, pivots, parts * weights[network.retailers] / gathered(weights)[kept][pivots]
    )


def _mixes(model: Model) -> Ints:
    """Class the retailers by their demand for each trip, where both are priced."""
    network, rates = model.network, model[DeliveryCost]
    trips, demand = network.trips[network.retailers], network.demand[network.retailers]
    prices_demand = (
        model[OutboundCarriage].outbound_rate
        or np.ptp(model[Handling].handling_cost[network.servers])
        or _unit_costs(model)[1].any()
    )
    if not (prices_demand and (rates.retailer_rate or rates.retailer_hour_rate)):
        return np.zeros(len(trips), np.int64)
    mix = np.arctan2(demand, trips).round(9)
    return np.searchsorted(np.quantile(mix, np.arange(1, SETTINGS.mixes) / SETTINGS.mixes), mix)


def _weights(model: Model) -> Floats:
    """Guess what each site pays for a further km. A poor guess only makes the bound looser."""
    network, rates = model.network, model[DeliveryCost]
    by_trip = 2 * (rates.retailer_rate + rates.retailer_hour_rate / 60)  # At 60 km/h.
    weights = by_trip * network.trips + model[OutboundCarriage].outbound_rate * network.demand
    return np.maximum(weights, 1e-12 * (float(weights.max()) or 1.0))


def _residual(model: Model, merged: _Merged) -> tuple[float | None, Ints]:
    """Return the sum of the residuals, and a hash of the servers that each retailer may have.

    The sum is None if those of some retailer are not those of its pivots.
    """
    network, pivots = model.network, merged.model.network.retailers
    servers = network.servers[:, None]
    codes = np.random.default_rng(0).integers(2**40, size=len(servers))
    least_unit, most_unit = _unit_costs(model)
    by_pivot = np.argsort(merged.pivots[0], kind="stable")

    def price(some: Ints) -> tuple[float, Ints, bool]:
        retailers, shares = network.retailers[some], merged.shares[:, some]
        used, pivot = np.unique(merged.pivots[:, some], return_inverse=True)
        pivot = pivot.reshape(2, -1)
        own, theirs = model.service(servers, retailers), merged.model.service(servers, pivots[used])
        price = theirs.price
        excess = own.price - shares[0] * price[:, pivot[0]] - shares[1] * price[:, pivot[1]]
        if most_unit.any():
            handed = (shares * merged.model.network.demand[pivots[used]][pivot]).sum(axis=0)
            more = network.demand[retailers] - handed
            excess += more * np.where(more > 0, least_unit, most_unit)
        least = excess.min(axis=0, where=own.allowed, initial=np.inf)
        is_alike = all((theirs.allowed[:, one] == own.allowed).all() for one in pivot)
        return float(least[np.isfinite(least)].sum()), codes @ own.allowed, is_alike

    residuals, hashes, alike = zip(*_by_block(price, by_pivot, len(servers)), strict=True)
    kinds = np.empty(len(by_pivot), np.int64)
    kinds[by_pivot] = np.concatenate(hashes)
    return sum(residuals) if all(alike) else None, kinds


def _unit_costs(model: Model) -> tuple[Floats, Floats]:
    """Return columns of the least and the most that it can cost to bring each server a unit."""
    network = model.network
    least, most = np.zeros((2, len(network.servers), 1))
    if network.supply == "direct":
        cost = model.direct_supply(network.facilities[:, None], network.candidates).unit_cost
        dcs = slice(len(network.candidates))
        least[dcs, 0], most[dcs, 0] = cost.min(axis=0), cost.max(axis=0)
    return least, most


def _for_all(model: Model, design: Design) -> Design:
    """Keep the DCs and their supply, and give every retailer its cheapest server."""
    network = model.network
    servers = np.concatenate([network.facilities, np.array(design.open_dcs, np.int64)])
    unit_cost = np.zeros(network.size)
    if len(design.lanes.origins):
        unit_cost[design.lanes.destinations] = model.direct_supply(*design.lanes[:2]).unit_cost

    def cheapest(retailers: Ints) -> Ints:
        service = model.service(servers[:, None], retailers)
        cost = service.cost + unit_cost[servers, None] * network.demand[retailers]
        km = np.where(cost == cost.min(axis=0), service.km, np.inf)
        is_open: Bools = np.isin(retailers, servers)
        return np.where(is_open, retailers, servers[km.argmin(axis=0)])

    chosen = np.concatenate(_by_block(cheapest, network.retailers, len(servers)))
    return replace(design, deliveries=Flows.whole(chosen, network.retailers))


def _for_some(design: Design, retailers: Ints) -> Design:
    kept = np.isin(design.deliveries.destinations, retailers)
    return replace(design, deliveries=Flows._make(column[kept] for column in design.deliveries))


def _by_block(work: Callable[[Ints], Part], items: Ints, servers: int) -> list[Part]:
    parts = (items[block] for block in blocks(len(items), servers, SETTINGS.lanes_at_once))
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, SETTINGS.most_threads))
    try:
        return list(pool.map(work, parts))
    finally:
        pool.shutdown(cancel_futures=True)  # Ctrl-C should not wait for the other blocks.
