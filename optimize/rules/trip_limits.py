"""How long a truck's trip and a van route may be, in km and in minutes."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import SLACK, Bools, Floats, Ints, exceeds
from ..model.given import Given, limit
from ..model.lanes import Lanes
from ..model.network import Network
from ..model.rule import LaneRule, Loosening, Rule, saying, some
from ..model.words import Words, figure


@dataclass(frozen=True, eq=False)
class _TripLimit(Rule):
    """A limit on each trip of the trucks or the vans. Its one field is `max_{kind}_{measure}`."""

    kind: ClassVar[Literal["tour", "route"]]
    measure: ClassVar[Literal["km", "minutes"]]

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(**{cls._field(): limit(getattr(given.settings, cls.key))})

    @classmethod
    def _field(cls) -> str:
        return f"max_{cls.kind}_{cls.measure}"

    @property
    def most(self) -> float:
        return float(getattr(self, self._field()))

    def broken_at(self, activity: Activity) -> Ints | None:
        sites, lengths = self._lengths(activity)
        return some(sites[exceeds(lengths, self.most)])

    def widened(self, activity: Activity) -> Self:
        return replace(self, **{self._field(): self._longest(activity)})

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        applies = network.supply != "none" if self.kind == "tour" else network.delivery == "routes"
        if applies and self.most < np.inf:
            written = words.distance if self.measure == "km" else figure
            remedy = saying(f"raise {self.key} to {{}}", written)
            yield Loosening(self.key, self._field(), self.most, np.inf, self._longest, remedy)

    def _longest(self, activity: Activity) -> float:
        return float(self._lengths(activity)[1].max(initial=0))

    def _lengths(self, activity: Activity) -> tuple[Ints, Floats]:
        """Return each site that is called at, and the length of the trip that calls."""
        trips = activity.tours if self.kind == "tour" else activity.vans
        lengths = getattr(trips, self.measure)[trips.trip_of[trips.legs.calls]]
        if self.kind == "route":
            return trips.stops, lengths
        lanes = activity.supply
        sites = np.concatenate([trips.stops, lanes.destinations])
        return sites, np.concatenate([lengths, getattr(lanes, self.measure)])


@dataclass(frozen=True, eq=False)
class _TruckLimit(_TripLimit, LaneRule):
    """With direct supply it bars lanes. Keeping it along a tour is each engine's own work."""

    kind = "tour"
    breach = "supplied by a trip that is longer than a tour may be"

    def bars_supply(self, lanes: Lanes) -> Bools | None:
        return getattr(lanes, self.measure) > self.most + SLACK if self.most < np.inf else None


@dataclass(frozen=True, eq=False)
class TourLength(_TruckLimit):
    max_tour_km: float

    key, measure = "max_tour", "km"


@dataclass(frozen=True, eq=False)
class TourTime(_TruckLimit):
    max_tour_minutes: float

    key, measure = "max_tour_minutes", "minutes"


@dataclass(frozen=True, eq=False)
class RouteLength(_TripLimit):
    max_route_km: float

    key, kind, measure = "max_route", "route", "km"
    breach = "beyond the reach of a van route"


@dataclass(frozen=True, eq=False)
class RouteTime(_TripLimit):
    max_route_minutes: float

    key, kind, measure = "max_route_minutes", "route", "minutes"
    breach = RouteLength.breach
