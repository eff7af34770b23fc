"""Raise the Lagrangian bound by the volume algorithm (Barahona and Anbil 2000)."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ..clock import Clock
from .lagrangian import Lagrangian, Relaxed
from .tuning import ASCENT

#: Between passes over all pairs, those are watched whose reduced cost is below this many scales.
_WATCHED = 0.15


class Dual(NamedTuple):
    """Multipliers with their valid bound, and a mean of the relaxation's solutions.

    Attributes:
        scales: How far each multiplier moves in a step, against the others.
        openness: How often each server was open, from 0 to 1.
        loads: The mean load of each server while it was.
    """

    multipliers: Floats
    scales: Floats
    relaxed: Relaxed
    reduced_costs: Floats
    openness: Floats
    loads: Floats


def ascend(
    lagrangian: Lagrangian,
    clock: Clock,
    iterations: int,
    start: Dual | None = None,
    enough: float = np.inf,
) -> Dual:
    """Improve the multipliers until they stall, or until the bound is `enough`."""
    best, scales = start[:2] if start else lagrangian.first_multipliers()
    retailers = len(lagrangian.instance.demand)
    factor, most_weight, misses = ASCENT.first_factor, ASCENT.most_weight, 0
    bounds: list[float] = []
    kept: tuple[Floats, Relaxed, Floats] | None = None
    moved = np.zeros(len(best))
    while True:
        reduced, watched = lagrangian.reduced_costs(best), _WATCHED * scales[:retailers]
        pairs = lagrangian.pairs(reduced < watched)
        relaxed = lagrangian.solve(best, pairs)
        if kept is None:
            direction, loads = relaxed.shortfalls, relaxed.loads
            openness = relaxed.opened.astype(np.float64)
        if kept is None or relaxed.bound > kept[1].bound:
            kept = best, relaxed, reduced
        bound = relaxed.bound
        bounds.append(kept[1].bound)
        is_last = clock.expired or bound >= enough or len(bounds) > iterations / ASCENT.batch
        if is_last or _has_stalled(bounds):
            mean_loads = loads / np.maximum(openness, 1e-9)
            return Dual(kept[0], scales, kept[1], kept[2], openness, mean_loads)
        if len(bounds) > 1 and bounds[-1] - bounds[-2] < 0.01 * abs(bound):
            most_weight = max(most_weight * 0.8, 0.01)
        # Without a cost to aim from, a step goes by the scales alone.
        size, origin, upper = max(abs(bound), 0.01 * watched.sum()), best, lagrangian.upper.copy()
        upper[:retailers] = np.minimum(upper[:retailers], best[:retailers] + watched)
        for _ in range(ASCENT.batch):
            is_stuck = np.where(direction < 0, best <= lagrangian.lower, best >= upper)
            metric = scales * ~is_stuck
            if (length := _dot(direction**2, metric)) <= 1e-18 * size or clock.expired:
                break
            trial = best + factor * ASCENT.aim * size / length * metric * direction
            trial = trial.clip(lagrangian.lower, upper)
            found = lagrangian.solve(trial, pairs)
            change = found.shortfalls - direction
            agreement = _dot(direction * metric, found.shortfalls)
            weight = (length - agreement) / (_dot(change**2, metric) or 1)
            weight = min(max(weight, most_weight / 10), most_weight)
            direction = direction + weight * change
            openness = openness + weight * (found.opened - openness)
            loads = loads + weight * (found.loads - loads)
            if found.bound > bound:
                best, bound, misses = trial, found.bound, 0
                factor = min(factor * (1.5 if agreement >= 0 else 1.05), 2)
            elif (misses := misses + 1) % 8 == 0:
                factor *= 0.6
        # A multiplier that keeps its course gets longer steps, and one that turns back shorter.
        course, moved = np.sign(moved) * np.sign(best - origin), best - origin
        scales = scales * np.select(
            [(best >= upper) & (moved > 0), course > 0, course < 0], ASCENT.rescaling, 1
        )


def _dot(one: Floats, other: Floats) -> float:
    """Without BLAS, whose threads cost more than they gain here, and change the rounding."""
    return float((one * other).sum())


def _has_stalled(bounds: list[float]) -> bool:
    if len(bounds) <= ASCENT.patience:
        return False
    return bounds[-1] - bounds[-1 - ASCENT.patience] <= ASCENT.least_gain * abs(bounds[-1])
