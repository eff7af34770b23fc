"""Choose at its best whatever an outline leaves out, keeping all that it gives."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..engines.choice import solve_model
from ..engines.engine import Job, Result, Status
from ..model.activity import Activity
from ..model.arrays import exceeds
from ..model.design import Circuit, Design, Flows, joined
from ..model.evaluation import Evaluation
from ..model.lanes import Lanes
from ..model.model import Model
from ..rules import FLOW_RULES
from ..rules.fleet import FLEET_RULES, VanCount
from ..rules.pinned import PinnedLanes, PinnedSupply
from ..rules.siting import with_dcs
from ..rules.trip_limits import RouteLength, RouteTime
from ..rules.vehicles import TourLoad, VanLoad
from ..rules.windows import Windows
from .outline import Outline, filled_in, stops_of


def widened(evaluation: Evaluation, keys: Collection[str] | None = None) -> Model:
    """Widen each rule that a design breaks, or those of `keys`, to what the design does."""
    model, activity = evaluation.model, evaluation.activity
    keys = {one.rule for one in evaluation.violations} if keys is None else keys
    if TourLoad.key in keys and evaluation.breaking(TourLoad.key):
        model = model.but(truck_capacity=float(activity.tours.loads.max()))
    return model.with_rules(rule.widened(activity) for rule in model.rules if rule.key in keys)


def comparable_job(job: Job, share: float = 1.0) -> Job:
    """The job with a share of its time limit. The search stands in for the paper's methods."""
    settings = job.settings
    method = "search" if settings.method in ("paper", "genetic") else settings.method
    changes = {"method": method, "time_limit": share * settings.time_limit}
    return replace(job, settings=settings.model_copy(update=changes), on_design=None)


def complete(model: Model, outline: Outline, job: Job) -> Result:
    """Return the best design with this outline. It has no bound, as it was not free to differ.

    Where the outline cannot keep the rules, as few as will do are widened to what a quick design
    needs, and the status is `violates`.
    """
    fixed = _pinned(with_dcs(model, outline.open_dcs), outline)
    network = fixed.network
    if network.delivery == "direct":  # Whom no open site can reach stays unserved.
        reached = np.isfinite(Lanes(network, network.servers[:, None], network.retailers).km)
        fixed = fixed.but(retailers=network.retailers[reached.any(axis=0)])
    rest = _without_routed(fixed, outline)
    quick = Evaluation(rest, filled_in(rest, outline._replace(routes=()), as_given=True))
    job = replace(comparable_job(job), starts=[quick.design])
    found = Result("unknown")
    for attempt in _ever_looser(quick) if _leaves_a_choice(fixed, outline) else ():
        found = solve_model(attempt, job)
        if found.design or found.interrupted:
            break
    if found.design is None and _leaves_a_choice(fixed, outline) and quick.design.routes:
        found = rerouted(rest, quick.design, job)
    design = _with_routed(found.design or quick.design, fixed, outline)
    status: Status = "violates" if Evaluation(model, design).violations else "feasible"
    return replace(found, status=status, design=design, lower_bound=None)


def rerouted(model: Model, design: Design, job: Job) -> Result:
    """Route the vans of a design afresh, with its servers as they are.

    A retailer keeps a van of its own if even that breaks a limit, or if a DC stands on its site.
    Where the fleet is too small, its counts are lifted.
    """
    network, activity = model.network, Evaluation(model, design).activity
    servers, retailers = activity.service.origins, activity.service.destinations
    trips = Lanes(network, servers, retailers)
    alone = np.isinf(trips.km) | exceeds(trips.km, model[RouteLength].most, slack=0)
    alone |= exceeds(
        trips.minutes + network.stop_minutes[retailers], model[RouteTime].most, slack=0
    )
    alone |= np.isin(retailers, np.concatenate([network.facilities, activity.open_dcs]))
    if network.fleet:
        alone |= np.isin(retailers, _beyond_any_van(model, design))
    if alone.all():
        return Result("feasible", design)
    assigned, no_limit = activity.server_of.copy(), np.full(network.size, np.inf)
    assigned[retailers[alone]] = -1
    # Only the rules on routes bind here. What the servers and their supply break stays broken.
    only_vans = widened(Evaluation(with_dcs(model, activity.open_dcs), design), _others(model)).but(
        retailers=retailers[~alone],
        assigned=assigned,
        supply="none",
        capacity=no_limit,
        max_round_trip_km=no_limit,
        over_limit_rate=None,
    )
    only_vans = replace(
        only_vans, rules=tuple(r for r in only_vans.rules if not isinstance(r, FLOW_RULES))
    )
    kept = [route for route in design.routes if assigned[route.stops[0]] < 0]
    only_vans = _less_vans_of(kept, only_vans)
    found = solve_model(only_vans, job)
    if found.design is None and (count := only_vans.get(VanCount)):
        found = solve_model(only_vans.with_rules([count.widened(activity)]), job)
    if found.design is None:
        return replace(found, design=design, rushed=found.status == "unknown")
    return replace(found, design=replace(design, routes=joined(kept, found.design.routes)))


def _beyond_any_van(model: Model, design: Design) -> list[int]:
    """Return the retailers for which even a van of their own, as in this design, breaks a rule."""
    evaluation = Evaluation(model, design)
    timetable = evaluation.activity.timetable
    late = timetable.stops_of(exceeds(timetable.total(timetable.lateness), 0))
    keys = {kind.key for kind in (*FLEET_RULES, VanLoad)} - {VanCount.key, Windows.key}
    return [*late.tolist(), *evaluation.breaking(*keys)]


def _less_vans_of(routes: Sequence[Circuit], model: Model) -> Model:
    """Take the vans that drive some routes out of the fleet."""
    if not (routes and (count := model.get(VanCount))):
        return model
    homes = {stop: route.home for route in routes for stop in route.stops}
    design = Design(
        (), Flows.whole([*homes.values()], [*homes]), Flows.whole([], []), (), (*routes,)
    )
    busy = Activity(model.network, design).timetable.in_use
    return model.but(further_vans=count.further_vans - busy)


def _others(model: Model) -> set[str]:
    on_routes = {kind.key for kind in (RouteLength, RouteTime, *FLEET_RULES)}
    return {rule.key for rule in model.rules} - on_routes


def _pinned(model: Model, outline: Outline) -> Model:
    model = model.but(assigned=outline.servers)
    if outline.shared_deliveries or outline.shared_lanes:
        model = model.with_rules([PinnedLanes(outline.shared_deliveries, outline.shared_lanes)])
    if not (outline.tours or (outline.facilities >= 0).any()):
        return model
    before, after = np.full((2, model.network.size), -1)
    for home, stops, *_ in outline.tours:
        before[list(stops)], after[list(stops)] = (home, *stops[:-1]), (*stops[1:], home)
    return model.with_rules([PinnedSupply(outline.facilities, before, after)])


def _leaves_a_choice(model: Model, outline: Outline) -> bool:
    network, dcs = model.network, outline.open_dcs
    if not (len(dcs) or len(network.facilities)):
        return False
    servers = outline.servers[network.retailers]
    unsupplied = np.setdiff1d(dcs[outline.facilities[dcs] < 0], stops_of(outline.tours))
    unrouted = np.setdiff1d(
        network.retailers[servers != network.retailers], stops_of(outline.routes)
    )
    return bool(
        (servers < 0).any()
        or (network.supply != "none" and len(unsupplied))
        or (network.delivery == "routes" and len(unrouted))
    )


def _ever_looser(quick: Evaluation) -> Iterator[Model]:
    """Yield the model, then with each one broken rule widened, and then with all of them."""
    yield quick.model
    broken = [one.rule for one in quick.violations]
    if len(broken) > 1:
        yield from (widened(quick, [key]) for key in broken)
    if broken:
        yield widened(quick)


def _without_routed(model: Model, outline: Outline) -> Model:
    """Move the demand on given routes to their servers' own sites, where it needs no van."""
    if not outline.routes:
        return model
    network, stops = model.network, stops_of(outline.routes)
    homes, demand = outline.servers[stops], network.product_demand.copy()
    demand[np.setdiff1d(homes, network.retailers)] = 0
    np.add.at(demand, homes, demand[stops])
    totals, assigned = demand.sum(axis=1), outline.servers.copy()
    assigned[stops] = -1
    shares = demand / np.where(totals > 0, totals, 1)[:, None]
    return _less_vans_of(outline.routes, model).but(
        retailers=np.union1d(np.setdiff1d(network.retailers, stops), homes),
        demand=totals,
        product_shares=None if network.product_shares is None else shares,
        assigned=assigned,
    )


def _with_routed(design: Design, model: Model, outline: Outline) -> Design:
    """Put the given routes back, with their retailers."""
    if not outline.routes:
        return design
    retailers = model.network.retailers
    servers = np.where(
        outline.servers < 0, Activity(model.network, design).server_of, outline.servers
    )
    retailers = retailers[servers[retailers] >= 0]
    routes = joined(outline.routes, design.routes)
    return replace(design, deliveries=Flows.whole(servers[retailers], retailers), routes=routes)
