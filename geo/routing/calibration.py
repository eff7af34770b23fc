"""Fit a network's typical speeds to driven trips, and try the fit on trips that were held out."""

from contextlib import nullcontext
from copy import copy
from typing import NamedTuple

import numpy as np

from ...config.messages import listening, progress
from ..network import Network
from ..network.arrays import Bools, Floats, Ints
from .costs import NO_ROUTE, Costs
from .points import PointRouter
from .settings import SETTINGS
from .speed_fit import SpeedModel, Usage, effects, fit_speeds
from .turn_graph import TurnGraph

#: Each trip is held out of one of this many fits, so this is also the fewest trips that will do.
FOLDS = 3


class Fit(NamedTuple):
    """The model that all trips give, and the evidence for it."""

    model: SpeedModel
    #: The km that the trips drive in each cell of the table of speeds.
    class_km: Floats
    #: By trip: its minutes under a model that was fitted without it.
    held_out: Floats


class RoutedTrips:
    """Trips between the sites with these numbers.

    Attributes:
        km: The length of each trip's route, or NaN if it has none.
        minutes: Its time at the router's own speeds.
    """

    def __init__(self, router: PointRouter, starts: Ints, ends: Ints) -> None:
        self._router, self._starts, self._ends = router, starts, ends
        routes = router.routes(starts, ends)
        legs_m = router.leg_m[routes.start] + router.leg_m[routes.end]
        self.km = np.where(routes.cost == NO_ROUTE, np.nan, router.meter.km(routes.cost, legs_m))
        self.minutes = router.meter.minutes(routes.cost, legs_m)
        self.roads = router.network.roads

    def fit(self, minutes: Floats, used: Bools) -> Fit:
        """Fit to the driven `minutes` of the `used` trips, of which there are `FOLDS` or more."""
        start = SpeedModel(self.roads.class_kmh, float(self.roads.trip_minutes))
        names, usual = self.roads.class_names.tolist(), self._usage(start)

        def fitted(to: Bools) -> tuple[SpeedModel, Usage]:
            # New speeds give quicker routes, so the level is fitted again on those.
            model = fit_speeds(usual, minutes, to, start, effects(names))
            usage = self._usage(model)
            return fit_speeds(usage, minutes, to, model, effects(names, level_only=True)), usage

        fold, held_out = np.zeros(len(used), int), np.empty(len(used))
        fold[used] = np.random.default_rng(0).permutation(used.sum()) % FOLDS
        # Each fit prepares the roads again, which is no stage of its own.
        quiet = listening(lambda _title, _total: nullcontext(lambda _amount: None))
        with progress("Fitting the speeds", FOLDS + 1) as advance, quiet:
            for number in range(FOLDS):
                model, usage = fitted(used & (fold != number))
                held_out[fold == number] = usage.minutes(model)[fold == number]
                advance(1)
            model, usage = fitted(used)
            advance(1)
        class_km = np.bincount(usage.cell, usage.km * used[usage.trip], model.class_kmh.size)
        return Fit(model, class_km.astype(float).reshape(model.class_kmh.shape), held_out)

    def _usage(self, model: SpeedModel) -> Usage:
        """Route the trips at the model's speeds, and sum what they drive."""
        roads = self.roads._replace(class_kmh=model.class_kmh)
        router = copy(self._router)  # The snapping and the graph do not depend on speeds.
        router.network, router.coverage = Network(roads), None
        router.network.prepared("turns", TurnGraph, lambda: self._router.graph)
        router.costs = Costs(roads.at("typical"), router.options.route)
        routes = router.routes(self._starts, self._ends)
        trip, link, begin, end = routes.stretches

        edge, cells = link >> 1, model.class_kmh.size
        cell = np.ravel_multi_index(
            (roads.speed_class[edge], roads.surroundings[edge]), model.class_kmh.shape
        )
        caps, cap = np.unique(roads.cap_kmh[link], return_inverse=True)
        keys, row = np.unique((trip * cells + cell) * len(caps) + cap, return_inverse=True)
        trip, cell, cap = np.unravel_index(keys, (len(self._starts), cells, max(len(caps), 1)))
        km = np.bincount(row, (end - begin) * roads.length_m[edge] / 1000).astype(float)
        legs_m = router.leg_m[routes.start] + router.leg_m[routes.end]
        return Usage(trip, cell, caps[cap], km, 0.06 * legs_m / SETTINGS.leg_kmh)
