"""Sets of DCs, each with its supply, that the location-routing search finds on a like problem."""

from collections.abc import Collection
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np

from ....config.scenario import Method
from ...model.design import Circuit, Design, circuits
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.siting import DcCount, MostMoved, MustOpen
from ..clock import Clock
from ..engine import Job, Result
from ..location_routing.engine import solve_as_problem
from .tuning import TUNING

Sites = tuple[int, ...]
_LEAST_SECONDS = 0.01


def propose(like: Model, job: Job, clock: Clock, method: Method = "search") -> Result:
    changes = {"method": method, "time_limit": max(clock.remaining, _LEAST_SECONDS)}
    return solve_as_problem(like, Job(job.settings.model_copy(update=changes), stop=clock.stop))


def every_set(model: Model) -> list[Sites] | None:
    """List the sets of DCs that may open, or return None if they are too many to race."""
    must, count = model[MustOpen].must_open.tolist(), model[DcCount]
    free = np.setdiff1d(model.network.candidates, must).tolist()
    sizes = range(max(count.min_dcs - len(must), 0), count.max_dcs - len(must) + 1)
    more = chain.from_iterable(combinations(free, size) for size in sizes)
    sets = [tuple(sorted([*must, *one])) for one in islice(more, TUNING.few_sets + 1)]
    return sets if len(sets) <= TUNING.few_sets else None


def rivals(
    like: Model, best: Sites, tried: Collection[Sites], job: Job, clock: Clock
) -> list[Design]:
    """Return designs whose DCs have not been tried, the most promising first."""
    every = every_set(like)
    models = (
        _near(like, best) if every is None else [_with(like, s) for s in every if s not in tried]
    )
    found: dict[Sites, Evaluation] = {}
    for done, model in enumerate(models):
        if clock.expired:
            break
        design = propose(model, job, clock.share(1 / (len(models) - done))).design
        if design and design.open_dcs not in tried:
            found.setdefault(design.open_dcs, Evaluation(like, design))
    ranked = [one.design for one in sorted(found.values(), key=lambda one: one.objective)]
    return ranked if every else ranked[: TUNING.widest_race - 1]


def _with(like: Model, sites: Sites) -> Model:
    dcs = np.array(sites, np.int64)
    moved = len(np.setdiff1d(dcs, like.network.current_dcs))
    # The limit on moves stays, so a set that breaks it is refused like any other that has no plan.
    most = None if like[MostMoved].max_moved is None else min(moved, like.value("max_moved"))
    return like.but(
        candidates=dcs, must_open=dcs, min_dcs=len(dcs), max_dcs=len(dcs), max_moved=most
    )


def _near(like: Model, best: Sites) -> list[Model]:
    """The problem itself, with a DC more or less, without each DC, and with each other site."""
    candidates, must, count = like.network.candidates, like[MustOpen].must_open, like[DcCount]
    sizes = (n for n in (len(best) + 1, len(best) - 1) if count.min_dcs <= n <= count.max_dcs)
    models = [like, *(like.but(min_dcs=size, max_dcs=size) for size in sizes)]
    if len(candidates) > count.min_dcs:
        for dc in np.setdiff1d(best, must):
            left = candidates[candidates != dc]
            models.append(like.but(candidates=left, max_dcs=min(count.max_dcs, len(left))))
    if len(must) < count.max_dcs and len(candidates) <= TUNING.few_sets:
        models += [
            like.but(must_open=np.union1d(must, [s])) for s in np.setdiff1d(candidates, best)
        ]
    return models[: TUNING.few_sets]


def with_routes_from(lender: Design, design: Design, model: Model) -> Design:
    """Start a design from another's vans, each moved to the server that most of its stops have."""
    own = Evaluation(model, design).activity.server_of
    vans: dict[tuple[int, int], list[Circuit]] = {}
    for route in lender.routes:
        vans.setdefault((route.home, route.vehicle), []).append(route)
    routes = []
    for number, trips in enumerate(vans.values()):
        home = int(np.bincount([own[stop] for trip in trips for stop in trip.stops]).argmax())
        for trip in trips:
            stops = tuple(stop for stop in trip.stops if own[stop] != stop)
            routes.append(trip._replace(home=home, stops=stops, vehicle=number))
    return replace(design, routes=circuits(routes))
