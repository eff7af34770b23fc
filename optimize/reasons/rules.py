"""The rules of a problem that can be loosened, each by one number."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...config.messages import counted
from ..arrays import Ints
from ..plan import Lane, Plan, Route, Tour, service_of, site_loads
from ..problem import Problem
from .words import Words, figure


class Rule(NamedTuple):
    """A rule stands at `now`, and at `loosest` it no longer binds.

    Attributes:
        key: The setting, to tell rules apart.
        remedy: Words the change to a value, which gave this plan.
        loosened: Changes a problem, which may have other changes already, to a value.
        needed_by: The least value under which a plan keeps the rule.
        whole: Whether it takes whole numbers only.
        is_switch: Whether it is simply on or off, so that there is no least change to speak of.
    """

    key: str
    remedy: Callable[[float, Plan], str]
    now: float
    loosest: float
    loosened: Callable[[Problem, float], Problem]
    needed_by: Callable[[Plan], float]
    whole: bool = False
    is_switch: bool = False


def loosenable_rules(problem: Problem, words: Words) -> Iterator[Rule]:
    """Yield each rule that the problem sets."""
    yield from _count_rules(problem)
    yield from _switches(problem, words)
    yield from _round_trip_rules(problem, words)
    if problem.has_loads:
        yield from _load_rules(problem)
    yield from _vehicle_limits(problem, words)
    if problem.supply == "tours":
        yield _fleet_rule(problem)


def _saying(
    template: str, written: Callable[[float], str] = figure
) -> Callable[[float, Plan], str]:
    return lambda value, _plan: template.format(written(value))


def _count_rules(problem: Problem) -> Iterator[Rule]:
    if problem.max_dcs < len(problem.candidates):
        yield Rule(
            "dcs",
            _saying("raise dcs to {}"),
            problem.max_dcs,
            len(problem.candidates),
            lambda base, dcs: base.but(max_dcs=int(dcs)),
            lambda plan: len(plan.open_dcs),
            whole=True,
        )
    if problem.min_dcs > 0:
        yield Rule(
            "fewer_dcs",
            _saying("lower dcs by {}"),
            0,
            problem.min_dcs,
            lambda base, fewer: base.but(min_dcs=problem.min_dcs - int(fewer)),
            lambda plan: problem.min_dcs - len(plan.open_dcs),
            whole=True,
        )
    if problem.max_moved is not None:
        yield Rule(
            "max_moved",
            _saying("raise max_moved to {}"),
            problem.max_moved,
            len(problem.candidates),
            lambda base, moved: base.but(max_moved=int(moved)),
            lambda plan: len(set(plan.open_dcs) - set(problem.current_dcs.tolist())),
            whole=True,
        )


def _switches(problem: Problem, words: Words) -> Iterator[Rule]:
    def closed(plan: Plan) -> Ints:
        return np.setdiff1d(problem.must_open, plan.open_dcs)

    if len(problem.must_open):
        yield _switch(
            "must",
            lambda _on, plan: f"change `must` to `may` for {words.sites(closed(plan))}",
            lambda base, _on: base.but(must_open=problem.must_open[:0]),
            lambda plan: len(closed(plan)) > 0,
        )
    if not problem.facilities_serve and len(problem.facilities):
        yield _switch(
            "facilities_serve",
            _saying("set facilities_serve to true"),
            lambda base, _on: base.but(facilities_serve=True),
            lambda plan: bool(np.isin(list(plan.served_by.values()), problem.facilities).any()),
        )


def _switch(
    key: str,
    remedy: Callable[[float, Plan], str],
    loosened: Callable[[Problem, float], Problem],
    needed_by: Callable[[Plan], bool],
) -> Rule:
    return Rule(key, remedy, 0, 1, loosened, needed_by, whole=True, is_switch=True)


def _round_trip_rules(problem: Problem, words: Words) -> Iterator[Rule]:
    if problem.over_limit_rate is None:
        remedy = _saying("raise max_round_trip to {}", words.distance)
        yield from _round_trip_rule(problem, "max_round_trip", "km", remedy)
    remedy = _saying("raise max_round_trip_minutes to {}")
    yield from _round_trip_rule(problem, "max_round_trip_minutes", "minutes", remedy)


def _round_trip_rule(
    problem: Problem, key: str, measure: str, remedy: Callable[[float, Plan], str]
) -> Iterator[Rule]:
    """Raise every retailer's limit that is lower than the value."""
    field = f"max_round_trip_{measure}"
    limits = getattr(problem, field)

    def longest_beyond_limit(plan: Plan) -> float:
        service = service_of(problem, plan)
        trips = getattr(service, measure)
        return float(trips[trips > limits[service.destinations]].max(initial=0))

    if (least := limits[problem.retailers].min(initial=np.inf)) < np.inf:
        yield Rule(
            key,
            remedy,
            least,
            np.inf,
            lambda base, limit: base.but(**{field: np.maximum(limits, limit)}),
            longest_beyond_limit,
        )


def _vehicle_limits(problem: Problem, words: Words) -> Iterator[Rule]:
    if problem.supply != "none":
        yield from _limits(problem, words, "tour", lambda plan: (*plan.tours, *plan.supply))
    if problem.delivery == "routes":
        yield from _limits(problem, words, "route", lambda plan: plan.routes)


_Trips = Callable[[Plan], Sequence[Tour | Lane | Route]]


def _limits(problem: Problem, words: Words, kind: str, trips: _Trips) -> Iterator[Rule]:
    yield from _limit(problem, f"max_{kind}", f"max_{kind}_km", "km", trips, words.distance)
    yield from _limit(problem, f"max_{kind}_minutes", f"max_{kind}_minutes", "minutes", trips)


def _limit(
    problem: Problem,
    key: str,
    field: str,
    measure: str,
    trips: _Trips,
    written: Callable[[float], str] = figure,
) -> Iterator[Rule]:
    """A limit, in a `field` of the problem, on one `measure` of each of a plan's `trips`."""
    if getattr(problem, field) < np.inf:
        yield Rule(
            key,
            _saying(f"raise {key} to {{}}", written),
            getattr(problem, field),
            np.inf,
            lambda base, limit: base.but(**{field: limit}),
            lambda plan: max((getattr(trip, measure) for trip in trips(plan)), default=0),
        )


def _fleet_rule(problem: Problem) -> Rule:
    def most_tours_beyond_fleet(plan: Plan) -> float:
        tours = np.bincount(
            [tour.facility for tour in plan.tours] or [0], minlength=len(problem.km)
        )
        return int(tours[tours > problem.vehicles].max(initial=0)) if plan.tours else 0

    return Rule(
        "vehicles",
        lambda trucks, _plan: f"give each facility {counted(int(trucks), 'vehicle')}",
        int(problem.vehicles[problem.facilities].min()),
        len(problem.candidates),
        lambda base, trucks: base.but(vehicles=np.maximum(problem.vehicles, int(trucks))),
        most_tours_beyond_fleet,
        whole=True,
    )


def _load_rules(problem: Problem) -> Iterator[Rule]:
    if problem.supply == "tours":
        key = "truck_capacity"
        yield from _limit(problem, key, key, "load", lambda plan: plan.tours)
    for kind, sites in (("DC", problem.candidates), ("facility", problem.facilities)):
        if np.isfinite(problem.capacity[sites]).any():
            yield _capacity_rule(problem, kind, sites)


def _capacity_rule(problem: Problem, kind: str, sites: Ints) -> Rule:
    def loosened(base: Problem, extra: float) -> Problem:
        capacity = base.capacity.copy()
        capacity[sites] = problem.capacity[sites] + extra
        return base.but(capacity=capacity)

    return Rule(
        f"capacity of each {kind}",
        _saying(f"add {{}} to the capacity of each {kind}"),
        0,
        np.inf,
        loosened,
        lambda plan: float((site_loads(problem, plan) - problem.capacity)[sites].max()),
    )
