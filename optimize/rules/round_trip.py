"""The limit L on each retailer's round trip to its server, in km and in minutes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import SLACK, Bools, Floats, known
from ..model.evaluation import Evaluation
from ..model.given import Given, filled
from ..model.lanes import Lanes
from ..model.network import Network
from ..model.rule import Account, LaneRule, Loosening, saying
from ..model.words import Words, figure


@dataclass(frozen=True, eq=False)
class RoundTripLimit(LaneRule):
    """A hard limit; or with `over_limit_rate` a soft one, with a penalty for each km over."""

    max_round_trip_km: Floats  # For each site.
    over_limit_rate: float | None

    key = "max_round_trip"
    breach = "beyond the round-trip limit"
    accounts = (Account("over_limit", "penalty for trips over the limit", "penalty"),)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        first = next(iter(given.settings.max_round_trip), None)
        return cls(filled(given.columns["max_round_trip"], first), given.settings.over_limit_rate)

    def is_beyond(self, lanes: Lanes) -> Bools:
        return lanes.km > self.max_round_trip_km[lanes.destinations] + SLACK

    def service_cost(self, lanes: Lanes) -> Floats | None:
        if not self.over_limit_rate:
            return None
        km_over = np.maximum(known(lanes.km) - self.max_round_trip_km[lanes.destinations], 0)
        return self.over_limit_rate * km_over * lanes.network.trips[lanes.destinations]

    def bars_service(self, lanes: Lanes) -> Bools:
        if self.over_limit_rate is None:
            return self.is_beyond(lanes)
        # A soft limit cannot price the excess of a trip that has no route.
        return self.is_beyond(lanes) & np.isinf(lanes.km)

    def widened(self, activity: Activity) -> Self:
        limits = _widened(self.max_round_trip_km, activity.service, activity.service.km)
        return replace(self, max_round_trip_km=limits) if self.over_limit_rate is None else self

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if self.over_limit_rate is None:
            yield from _raising(self.key, "km", self.max_round_trip_km, network, words.distance)


@dataclass(frozen=True, eq=False)
class RoundTripTime(LaneRule):
    max_round_trip_minutes: Floats  # For each site.

    key = "max_round_trip_minutes"
    breach = RoundTripLimit.breach

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.by_site("max_round_trip_minutes"))

    def bars_service(self, lanes: Lanes) -> Bools | None:
        limits = self.max_round_trip_minutes[lanes.destinations]
        return lanes.minutes > limits + SLACK if np.isfinite(limits).any() else None

    def widened(self, activity: Activity) -> Self:
        limits = _widened(self.max_round_trip_minutes, activity.service, activity.service.minutes)
        return replace(self, max_round_trip_minutes=limits)

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        yield from _raising(self.key, "minutes", self.max_round_trip_minutes, network, figure)


def over_limit(evaluation: Evaluation) -> list[int]:
    """Return the retailers whose round trip is longer than their limit, hard or soft."""
    service = evaluation.activity.service
    far = service.destinations[evaluation.model[RoundTripLimit].is_beyond(service)]
    return sorted({*far.tolist(), *evaluation.breaking(RoundTripTime.key)})


def _widened(limits: Floats, service: Lanes, trips: Floats) -> Floats:
    limits = limits.copy()
    np.fmax.at(limits, service.destinations, trips)
    return limits


def _raising(
    key: str, measure: str, limits: Floats, network: Network, written: Callable[[float], str]
) -> Iterator[Loosening]:
    """Raise every retailer's limit that is lower than the number."""

    def longest_beyond_limit(activity: Activity) -> float:
        trips = getattr(activity.service, measure)
        return float(trips[trips > limits[activity.service.destinations]].max(initial=0))

    if (least := limits[network.retailers].min(initial=np.inf)) < np.inf:
        yield Loosening(
            key,
            f"max_round_trip_{measure}",
            least,
            np.inf,
            longest_beyond_limit,
            saying(f"raise {key} to {{}}", written),
            lambda _present, number: np.maximum(limits, number),
        )
