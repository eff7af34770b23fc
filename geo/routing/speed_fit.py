"""Fit typical speeds and a constant to the minutes of trips whose routes are known.

The logarithm of each speed moves by a sum of four effects: of all roads, of its surroundings, of
its class, and of that class in those surroundings. Each effect has a normal prior around zero, so
few trips move the speeds together, and many set them apart. Errors are relative, and follow
Student's t, so that a trip with a stop on the way has little pull.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..network.arrays import Bools, Floats, Ints

#: Standard deviations of the priors on the four effects, and on the constant in minutes.
_OF_ALL, _OF_SURROUNDINGS, _OF_CLASS, _OF_BOTH, _OF_CONSTANT = 0.3, 0.25, 0.15, 0.15, 3.0
_DEGREES_OF_FREEDOM = 3
#: The scatter of the errors is estimated as if so many more trips had shown the usual scatter.
_USUAL_SCATTER, _USUAL_TRIPS = 0.25, 5
#: The median absolute deviation of a normal variable, in standard deviations.
_MAD = 0.6745
_ROUNDS = 3
_SLOWEST_KMH, _FASTEST_KMH = 1, 300


class SpeedModel(NamedTuple):
    """What is fitted, as `Roads` holds it."""

    class_kmh: Floats
    trip_minutes: float


class Usage(NamedTuple):
    """How far some trips drive on each kind of road."""

    # A row for each trip, cell of the table of speeds, and cap on the speed.
    trip: Ints
    cell: Ints
    cap_kmh: Floats
    km: Floats

    #: By trip: the time on its straight legs.
    leg_minutes: Floats

    def minutes(self, model: SpeedModel) -> Floats:
        """Return the time of each trip."""
        driving = 60 * self.km / np.minimum(model.class_kmh.ravel()[self.cell], self.cap_kmh)
        by_trip = np.bincount(self.trip, driving, len(self.leg_minutes))
        return np.asarray(by_trip + self.leg_minutes + model.trip_minutes)


def effects(class_names: list[str], *, level_only: bool = False) -> Floats:
    """Return how one standard deviation of each effect (columns) slows each cell (rows).

    Links and roundabouts move with their class. The last row of the table, for no class, stays.
    """
    roads = [name.removesuffix("_link").removesuffix("_roundabout") for name in class_names]
    road = np.repeat(np.unique(roads, return_inverse=True)[1], 3)
    surroundings = np.tile(np.arange(3), len(roads))
    groups = [
        (_OF_ALL, 0 * road),
        (_OF_SURROUNDINGS, surroundings),
        (_OF_CLASS, road),
        (_OF_BOTH, 3 * road + surroundings),
    ]
    columns = [spread * np.eye(group.max() + 1)[group] for spread, group in groups]
    return np.pad(np.hstack(columns[:1] if level_only else columns), [(0, 3), (0, 0)])


def fit_speeds(
    usage: Usage, minutes: Floats, used: Bools, start: SpeedModel, design: Floats
) -> SpeedModel:
    """Return the most probable model, given the `minutes` of the `used` trips.

    `start` is the centre of the priors, and `design` comes from `effects`.
    """

    def model_at(values: Floats) -> SpeedModel:
        slowing = np.exp(design @ values[:-1]).reshape(start.class_kmh.shape)
        return SpeedModel(start.class_kmh / slowing, float(values[-1]))

    def errors_at(values: Floats) -> Floats:
        return np.log(usage.minutes(model_at(values))[used] / minutes[used])

    def cost_and_gradient(values: Floats, scatter: float) -> tuple[float, Floats]:
        model, width = model_at(values), _DEGREES_OF_FREEDOM * scatter**2
        predicted = usage.minutes(model)[used]
        errors = np.log(predicted / minutes[used])
        cost = (_DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(errors**2 / width).sum()
        by_minute = np.zeros(len(used))
        by_minute[used] = (_DEGREES_OF_FREEDOM + 1) * errors / (width + errors**2) / predicted
        kmh = model.class_kmh.ravel()[usage.cell]
        uncapped_minutes = 60 * usage.km / kmh * (kmh <= usage.cap_kmh)
        by_cell = np.bincount(usage.cell, uncapped_minutes * by_minute[usage.trip], len(design))
        gradient = np.append(by_cell @ design, by_minute.sum())
        pull = (values - centre) / spread
        return float(cost + pull @ pull / 2), gradient + pull / spread

    centre = np.append(np.zeros(design.shape[1]), start.trip_minutes)
    spread = np.append(np.ones(design.shape[1]), _OF_CONSTANT)
    values = centre.copy()
    values[0] = -np.median(errors_at(centre)) / _OF_ALL  # The cost is not convex: start near.
    bounds = [(-20.0, 20.0)] * design.shape[1] + [(0.0, np.inf)]
    for _ in range(_ROUNDS):
        seen = used.sum() * (np.median(np.abs(errors_at(values))) / _MAD) ** 2
        scatter = np.sqrt((seen + _USUAL_TRIPS * _USUAL_SCATTER**2) / (used.sum() + _USUAL_TRIPS))
        values = minimize(
            cost_and_gradient, values, (scatter,), "L-BFGS-B", jac=True, bounds=bounds
        ).x
    kmh, constant = model_at(values)
    kmh[:-1] = kmh[:-1].clip(_SLOWEST_KMH, _FASTEST_KMH).round(1)
    return SpeedModel(kmh, round(constant, 2))
