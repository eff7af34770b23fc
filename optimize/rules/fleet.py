"""What each kind of van costs and can do, how many there are, and where they may call.

The figures are those of the network's fleet. A rule's own field says how far it has been loosened.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from ...config.messages import counted
from ..model.activity import Activity
from ..model.arrays import Bools, Floats, Ints, exceeds
from ..model.fleet import Fleet
from ..model.given import Given
from ..model.network import Network
from ..model.rule import Charge, Loosening, Rule, saying, some
from ..model.words import Words, figure
from .driving import TO_RETAILERS
from .windows import Windows


@dataclass(frozen=True, eq=False)
class FleetCost(Rule):
    """Each van's day at the prices of its kind. It stands in for `DeliveryCost` on van routes."""

    key = "fleet"
    breach = "reached in an unknown time"
    accounts = (TO_RETAILERS,)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        return cls() if given.network.fleet else None

    def charges(self, activity: Activity) -> Iterator[Charge]:
        costs = activity.network.rounds * activity.timetable.leg_costs
        yield Charge(TO_RETAILERS, "van_legs", costs)

    def broken_at(self, activity: Activity) -> Ints | None:
        legs = activity.vans.legs
        untimed = np.isfinite(legs.km) & ~np.isfinite(legs.minutes)
        return some(legs.ends[untimed]) if activity.timetable.fleet.uses_minutes else None


@dataclass(frozen=True, eq=False)
class VanCount(Rule):
    further_vans: Floats  # Site by kind: beyond the fleet's count. Negative for vans that are busy.

    key = "count"
    breach = "running more vans than the fleet has"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        fleet = given.network.fleet
        is_limited = fleet and np.isfinite(fleet.count).any()
        return cls(np.zeros(fleet.count.shape)) if fleet and is_limited else None

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(np.flatnonzero((_beyond_count(activity) > self.further_vans).any(axis=1)))

    def widened(self, activity: Activity) -> Self:
        return replace(self, further_vans=np.maximum(self.further_vans, _beyond_count(activity)))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        assert network.fleet is not None
        counts = network.fleet.count[network.servers]
        for kind in np.flatnonzero(np.isfinite(counts).all(axis=0)).tolist():
            yield self._adding(network, network.fleet, kind, words)

    def _adding(self, network: Network, fleet: Fleet, kind: int, words: Words) -> Loosening:
        based = network.servers[fleet.count[network.servers, kind] > 0]
        based = based if len(based) else network.servers
        where = words.sites(based) if len(based) == 1 else "each open site"

        def added(present: Floats, vans: float) -> Floats:
            further = present.copy()
            further[based, kind] = self.further_vans[based, kind] + vans
            return further

        return Loosening(
            f"count of kind {kind}",
            "further_vans",
            0,
            len(network.retailers) + int(network.vanloads[0].sum()),
            lambda activity: float(_beyond_count(activity)[based, kind].max()),
            lambda vans, _: (
                f"add {counted(int(vans), 'van')} to the count of "
                f"`{fleet.kinds.names[kind]}` at {where}"
            ),
            added,
            whole=True,
        )


def _beyond_count(activity: Activity) -> Floats:
    return activity.timetable.in_use - activity.timetable.fleet.count


@dataclass(frozen=True, eq=False)
class AdmittedVans(Rule):
    admits_any: Bools  # For each site: whether its `vans` are waived.

    key = "vans"
    breach = "called at by a kind of van that it does not admit"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        fleet = given.network.fleet
        is_limited = fleet and not fleet.admits.all()
        return cls(np.zeros(given.network.size, np.bool_)) if is_limited else None

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(np.flatnonzero(_intruded(activity) & ~self.admits_any))

    def widened(self, activity: Activity) -> Self:
        return replace(self, admits_any=self.admits_any | _intruded(activity))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        def remedy(_on: float, activity: Activity) -> str:
            return f"admit every kind of van at {words.sites(np.flatnonzero(_intruded(activity)))}"

        yield Loosening(
            self.key,
            "admits_any",
            0,
            1,
            lambda activity: self.broken_at(activity) is not None,
            remedy,
            lambda present, _on: np.ones_like(present),
            whole=True,
            is_switch=True,
        )


def _intruded(activity: Activity) -> Bools:
    timetable, vans = activity.timetable, activity.vans
    kinds = timetable.kinds[timetable.van_of_leg[vans.legs.calls]]
    barred = vans.stops[~timetable.fleet.admits[vans.stops, kinds]]
    return np.isin(np.arange(activity.network.size), barred)


@dataclass(frozen=True, eq=False)
class OneTrip(Rule):
    """Without `reload_minutes`, no van goes out twice. Only a given design can break this."""

    key = "reload_minutes"
    breach = "on a second trip, although vans do not reload"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        fleet = given.network.fleet
        return cls() if fleet and fleet.reload_minutes is None else None

    def broken_at(self, activity: Activity) -> Ints | None:
        timetable = activity.timetable
        return some(timetable.stops_of(np.bincount(timetable.van_of) > 1))


@dataclass(frozen=True, eq=False)
class _DayLimit(Rule):
    """A kind's limit on all the trips of a van. Its one field is `further_{measure}`."""

    measure: ClassVar[Literal["km", "minutes"]]
    breach = "beyond the reach of a van route"

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        fleet = given.network.fleet
        is_limited = fleet and np.isfinite(getattr(fleet.kinds, f"max_{cls.measure}")).any()
        return cls(**{f"further_{cls.measure}": 0.0}) if is_limited else None

    @property
    def further(self) -> float:
        return float(getattr(self, f"further_{self.measure}"))

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(activity.timetable.stops_of(exceeds(self._excess(activity), self.further)))

    def widened(self, activity: Activity) -> Self:
        return replace(self, **{f"further_{self.measure}": self._needed(activity)})

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        written = words.distance if self.measure == "km" else figure
        remedy = saying(f"raise {self.key} by {{}}", written)
        yield Loosening(self.key, f"further_{self.measure}", 0, np.inf, self._needed, remedy)

    def _needed(self, activity: Activity) -> float:
        return float(self._excess(activity).max(initial=self.further))

    def _excess(self, activity: Activity) -> Floats:
        timetable = activity.timetable
        limits: Floats = getattr(timetable.fleet.kinds, f"max_{self.measure}")
        lengths: Floats = getattr(timetable, self.measure)
        return lengths - limits[timetable.kinds]


@dataclass(frozen=True, eq=False)
class DayLength(_DayLimit):
    further_km: float

    key, measure = "max_route", "km"


@dataclass(frozen=True, eq=False)
class DayTime(_DayLimit):
    further_minutes: float

    key, measure = "max_route_minutes", "minutes"


def loosened(fleet: Fleet, rules: tuple[Rule, ...]) -> Fleet:
    """Return the fleet with the limits that these rules hold it to."""
    for rule in rules:
        kinds = fleet.kinds
        match rule:
            case Windows(grace_minutes=grace):
                fleet = replace(fleet, closes=fleet.closes + grace)
            case VanCount(further_vans=further):
                fleet = replace(fleet, count=(fleet.count + further).clip(min=0))
            case AdmittedVans(admits_any=waived):
                fleet = replace(fleet, admits=fleet.admits | waived[:, None])
            case DayLength(further_km=km):
                fleet = replace(fleet, kinds=kinds._replace(max_km=kinds.max_km + km))
            case DayTime(further_minutes=time):
                fleet = replace(fleet, kinds=kinds._replace(max_minutes=kinds.max_minutes + time))
    return fleet


#: The rules that a model has only with a fleet.
FLEET_RULES = (FleetCost, Windows, VanCount, AdmittedVans, OneTrip, DayLength, DayTime)
