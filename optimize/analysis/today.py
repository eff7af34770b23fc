"""Today's network at the plan's prices: as a baseline, and with its DCs run at their best."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..engines.choice import solve_model
from ..engines.engine import Job, Result
from ..model.arrays import Bools, Ints
from ..model.design import Design
from ..model.evaluation import Evaluation
from ..model.lanes import Lanes
from ..model.model import Model
from ..model.rule import Violation
from ..rules.facilities_serve import FacilitiesServe
from ..rules.products import Products
from ..rules.siting import with_dcs
from .completion import comparable_job, rerouted, widened
from .outline import Outline, filled_in, homes_of
from .shared_routes import with_routes_of

CurrentSupply = Literal["direct", "tours"]

#: Today's DCs stand where they do, and are supplied as they are, whatever the plan's rules say.
_NO_BREACH = ("dcs", "dc_sites", "must", "max_moved", "supply", "own_site", "no_route")


@dataclass(frozen=True)
class Today:
    """Today's DCs, with each retailer and each DC at its known source, or else at the nearest.

    Attributes:
        supply: Which of the next two is the `baseline`.
        direct: Each DC gets its own truckloads.
        toured: The same DCs on nearest-neighbour tours.
        unreached: Retailers and DCs with no route to their supply and back. The model omits them.
        assumed_servers: How many retailers were put at the nearest server for want of a link.
        assumed_facilities: The same for DCs, where there is a choice of facilities.
        best: The same DCs with the solver's assignments, tours and routes, if it found any.
        best_keeps_rules: False where `best` had to be allowed the breaches that today has.
        rushed: Whether time was too short to route today's vans well.
    """

    supply: CurrentSupply
    direct: Evaluation
    toured: Evaluation
    unreached: tuple[int, ...]
    assumed_servers: int
    assumed_facilities: int
    best: Evaluation | None = None
    best_keeps_rules: bool = False
    rushed: bool = False

    @property
    def baseline(self) -> Evaluation:
        """Today's network as it is run. It need not keep the plan's rules."""
        return self.toured if self.supply == "tours" else self.direct

    @property
    def model(self) -> Model:
        """The plan's prices and limits, on the sites of today that the totals cover."""
        return self.direct.model

    @property
    def breaches(self) -> list[Violation]:
        """The plan's limits that the baseline breaks."""
        return [one for one in self.baseline.violations if one.rule not in _NO_BREACH]


def measure_today(
    model: Model, links: Outline, supply: CurrentSupply, job: Job, *, at_best: bool = True
) -> Today:
    """Measure the network that `links` describes, with the job's method and time limit.

    Where vans deliver, the baseline gets half of that time, and its best goes on from there.
    Where today's DCs cannot keep the rules, their best is sought with today's breaches allowed.
    """
    today = unrouted_today(model, links, supply)
    model, network = today.model, today.model.network
    has_vans = network.delivery == "routes"
    job = comparable_job(job, 0.5 if has_vans else 1.0)
    if has_vans:
        routed = rerouted(model, today.direct.design, job)
        assert routed.design is not None
        today = replace(_with_routes(today, routed.design), rushed=routed.rushed)
    if not at_best or not (len(network.facilities) or len(network.current_dcs)):
        return today

    fixed = with_dcs(model, network.current_dcs)
    start = (today.toured if network.supply == "tours" else today.direct).design

    def solved(rules: Model) -> Result:
        starts = [] if Evaluation(rules, start).violations else [start]
        return solve_model(rules, replace(job, starts=starts))

    found = solved(fixed)
    keeps_rules = found.design is not None
    if not keeps_rules and (today.breaches or today.unreached):
        found = solved(widened(Evaluation(fixed, today.baseline.design)))
    if found.design is None:
        return today
    today = replace(today, best=Evaluation(model, found.design), best_keeps_rules=keeps_rules)
    return improved_by([found.design], today)


def improved_by(plans: Iterable[Design], today: Today) -> Today:
    """Give today what the solver found for the same DCs, so that no move gets credit for it.

    A plan with today's DCs may stand for their best. Any DC that a plan shares with today lends
    its van routes, where those cost less.
    """
    model = today.model
    fixed = with_dcs(model, model.network.current_dcs)
    for plan in plans:
        to_beat = today.best if today.best_keeps_rules else None
        if plan.open_dcs == today.direct.design.open_dcs and Evaluation(fixed, plan).beats(to_beat):
            today = replace(today, best=Evaluation(model, plan), best_keeps_rules=True)
        if plan.routes:
            today = _with_routes(today, with_routes_of(plan, today.direct).design)
            today = replace(today, best=today.best and with_routes_of(plan, today.best))
    return today


def unrouted_today(model: Model, links: Outline, supply: CurrentSupply) -> Today:
    """Fill the gaps in the links with the nearest sites. Each retailer gets a van of its own."""
    network, dcs = model.network, links.open_dcs
    if network.supply != "none":
        dcs = dcs[np.isfinite(Lanes(network, homes_of(network, links, dcs), dcs).km)]
    servers, reached = _servers(model, links, dcs)
    retailers, every = network.retailers[reached], np.full(network.size, -1)
    every[retailers] = servers[reached]
    measured = model.but(retailers=retailers, current_dcs=dcs)
    outline = links._replace(open_dcs=dcs, servers=every)
    has_choice = network.supply != "none" and len(network.facilities) > 1
    unreached = np.union1d(network.retailers[~reached], np.setdiff1d(links.open_dcs, dcs))
    return Today(
        supply=supply,
        direct=Evaluation(measured, filled_in(measured, outline, toured=False)),
        toured=Evaluation(measured, filled_in(measured, outline, toured=True)),
        unreached=tuple(unreached.tolist()),
        assumed_servers=int(
            ((links.servers < 0) & (every != np.arange(len(every))))[retailers].sum()
        ),
        assumed_facilities=int((links.facilities[dcs] < 0).sum()) if has_choice else 0,
    )


def _servers(model: Model, links: Outline, dcs: Ints) -> tuple[Ints, Bools]:
    """Return the server of each retailer, and whether it is supplied and can be driven to."""
    network = model.network
    retailers, open_sites = network.retailers, np.concatenate([network.facilities, dcs])
    if not len(open_sites):
        return np.full(len(retailers), -1), np.zeros(len(retailers), np.bool_)
    choice = open_sites if model[FacilitiesServe].facilities_serve or not len(dcs) else dcs
    lanes, products = Lanes(network, choice[:, None], retailers), model.get(Products)
    km = np.where(products.lacks_products(lanes), np.inf, lanes.km) if products else lanes.km
    nearest = choice[km.argmin(axis=0)]
    assumed = np.where(np.isin(retailers, dcs), retailers, nearest)
    servers = np.where(links.servers[retailers] >= 0, links.servers[retailers], assumed)
    drivable = np.isfinite(Lanes(network, servers, retailers).km)
    return servers, drivable & np.isin(servers, open_sites)


def _with_routes(today: Today, routed: Design) -> Today:
    direct, toured = (
        Evaluation(today.model, replace(each.design, routes=routed.routes))
        for each in (today.direct, today.toured)
    )
    return replace(today, direct=direct, toured=toured)
