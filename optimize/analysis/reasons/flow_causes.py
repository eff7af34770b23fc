"""The causes of there being no plan that lie in a service promise, or in who makes what."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from ....config.messages import counted, listed
from ....config.scenario import SolverSettings
from ...engines.choice import solve_model
from ...engines.clock import Clock
from ...engines.engine import Job, Result
from ...model.activity import Activity
from ...model.arrays import Bools, Floats
from ...model.lanes import Lanes
from ...model.model import Model
from ...model.rule import Account, LaneRule
from ...model.words import Words, figure
from ...rules.capacity import Capacity
from ...rules.carrier_rates import InboundRates, OutboundRates
from ...rules.products import Products
from ...rules.service_share import ServiceShare, percentage
from ...rules.siting import DcCount
from ...rules.stock import Stock
from .attempts import free_of_cost
from .causes import Cause

#: The price of what is to be made least, so high that any cost left in the model cannot sway it.
_DOMINANT = 1e6


@dataclass(frozen=True, eq=False)
class _Shortfall(LaneRule):
    """A price for each percentage point of the demand that lies beyond a promise's limits."""

    promise: ServiceShare
    point_price: float

    key = ServiceShare.key
    accounts = (Account("shortfall", "demand beyond the promise", "penalty"),)

    def service_cost(self, lanes: Lanes) -> Floats:
        anywhere = replace(self.promise, service_km=np.inf, service_minutes=np.inf)
        return self.point_price * (anywhere.points(lanes) - self.promise.points(lanes))


@dataclass(frozen=True, eq=False)
class _Unpriced(LaneRule):
    """The lanes that some rules bar, without their prices."""

    barring: tuple[LaneRule, ...]

    key = "rates"

    def bars_service(self, lanes: Lanes) -> Bools | None:
        return _any(rule.bars_service(lanes) for rule in self.barring)

    def bars_supply(self, lanes: Lanes) -> Bools | None:
        return _any(rule.bars_supply(lanes) for rule in self.barring)


def _any(bars: Iterable[Bools | None]) -> Bools | None:
    found = [each for each in bars if each is not None]
    return reduce(np.logical_or, found) if found else None


def promise_causes(model: Model, clock: Clock) -> Iterator[Cause]:
    """Give the greatest share that can be had, and the fewest DCs that would keep the promise."""
    if (promise := model.get(ServiceShare)) is None:
        return
    network, count = model.network, model[DcCount]
    rates = tuple(r for r in model.lane_rules if isinstance(r, (OutboundRates, InboundRates)))
    free = free_of_cost(_without(model, Stock, OutboundRates, InboundRates))
    free = free.with_rules([_Unpriced(rates)])
    service = free.service(network.servers[:, None], network.retailers)
    price = _DOMINANT * (1 + float(service.price.max(axis=0, initial=0).sum()))
    unpromised = _without(free, ServiceShare).with_rules([_Shortfall(promise, price)])
    greatest = _solved(unpromised, clock.share(1 / 2))
    if greatest.design is None:
        return
    share = promise.served_within(Activity(network, greatest.design))
    is_capped = count.max_dcs < len(network.candidates)
    yield Cause(
        f"The promise of {promise.service_share:g}% cannot be kept"
        + (f" with {counted(count.max_dcs, 'DC')}." if is_capped else "."),
        f"The greatest share {_that(greatest, 'can be had')}: {percentage(share)}% "
        "(--service-share).",
        key=promise.key,
    )
    any_number = {"min_dcs": 0, "max_dcs": len(network.candidates)}
    fewest = _solved(free.but(fixed_cost=np.full(network.size, price), **any_number), clock)
    if fewest.design:
        dcs = len(fewest.design.open_dcs)
        lead = f"The fewest DCs {_that(fewest, 'keep')} {promise.service_share:g}%"
        yield Cause("", f"{lead}: {dcs} (--dcs).", key="dcs")
    elif fewest.status == "infeasible":
        yield Cause(f"Under the other rules, no number of DCs keeps {promise.service_share:g}%.")


def product_causes(model: Model, words: Words) -> Iterator[Cause]:
    """Name the products that their makers cannot supply."""
    if (products := model.get(Products)) is None:
        return
    network = model.network
    names = np.array(
        network.product_names or [f"product {k}" for k in range(len(products.makes.T))]
    )
    ordered = network.product_demand[network.retailers].sum(axis=0)
    makes = products.makes[network.facilities]
    for makers in np.unique(makes, axis=1).T:
        theirs = ~makes[~makers].any(axis=0) & (ordered > 0)
        sites, goods = network.facilities[makers], listed(names[theirs].tolist())
        capacity = model[Capacity].capacity[sites].sum()
        if theirs.any() and not len(sites):
            yield Cause(
                f"No facility here makes {goods}.",
                "Name one in the column facility of the products, or leave that cell blank.",
                key=Products.key,
            )
            return
        if network.overfills(ordered[theirs].sum(), capacity):
            yield Cause(
                f"The demand for {goods} is {figure(ordered[theirs].sum())}. It can come only from "
                f"{words.sites(sites)}, with a capacity of {figure(capacity)}."
            )


def _without(model: Model, *kinds: type) -> Model:
    return replace(model, rules=tuple(rule for rule in model.rules if not isinstance(rule, kinds)))


def _solved(model: Model, clock: Clock) -> Result:
    settings = SolverSettings(time_limit=max(clock.remaining, 0.05))
    return solve_model(model, Job(settings, stop=clock.stop))


def _that(result: Result, verb: str) -> str:
    """Claim the most, or the fewest, only where it is proven."""
    return f"that {verb}" if result.status == "optimal" else f"found in time that {verb}"
