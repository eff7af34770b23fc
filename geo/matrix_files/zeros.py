"""Tell a 0 between two sites at one place from a 0 that a routing service wrote for no route.

Sites at one place are equally far from every third site, so the matrix itself shows a false 0.
Positions, and for minutes the km, are further evidence.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.messages import counted, listed
from ..sites.strays import in_space
from ..tables.projections import Floats
from .fitting import Fitted
from .plausibility import Doubt

#: Positions or distances that differ by this many km, beyond their rounding, are the same.
_SAME_KM = 0.2
#: Sites this many km apart may still be snapped to one point of a road.
_SNAPPED_KM = 1
#: On a one-way street, the way back to next door may be this many km.
_LOOP_KM = 3
#: Two routes from one place may differ by the first share often, and by the second never.
_OFTEN, _NEVER = 0.05, 0.5
_MANY_THIRDS = 0.2  # the share of third sites whose small differences are worth a warning
_FASTEST_KM_A_MINUTE = 1.5
_COMPARISONS_A_ROW, _FEWEST_THIRDS = 20_000, 8


class _Zero(NamedTuple):
    """A doubtful 0 between two sites, by their numbers. The greatest is the best example."""

    certain: bool
    weight: float
    pair: tuple[int, int]
    evidence: str


def has_zeros(fitted: Fitted) -> bool:
    """Say whether any two different sites are 0 apart."""
    return any(_zeros(fitted))


def doubt_of_zero_km(
    used: Fitted, whole: Fitted, sites: pd.DataFrame, unit_km: float, *, placed: bool
) -> Doubt | None:
    """Look for false zeros among the pairs that a study uses.

    Args:
        whole: The same matrix, with as many of its other pairs as are known.
        unit_km: The size of the unit in which it was written, and perhaps rounded.
        placed: Whether the sites' positions are to be believed.
    """
    ids, slack = sites["id"].tolist(), _rounding(whole.outward, unit_km) + _SAME_KM
    points = in_space(sites["lat"].to_numpy(float), sites["lon"].to_numpy(float))
    blur = np.nan_to_num(sites["accuracy_km"].to_numpy(float))
    found = []
    for forward, hub, ends in _zeros(used):
        start = int(used.hubs[hub])
        straight = np.linalg.norm(points[ends] - points[start], axis=1) * (1 if placed else np.nan)
        apart = straight - blur[ends] - blur[start] > slack + _SNAPPED_KM
        thirds, excess, shorter = _disagreements(whole, start, ends, forward=forward)
        share = (excess > slack + _OFTEN * shorter).mean(axis=1)
        certain = (excess > 2 * slack + _NEVER * shorter).any(axis=1)
        to_all = len(ends) == len(ids) - 1 > 1
        certain |= apart & ((share > 0) | to_all)
        doubtful = (certain | apart | to_all | (share > _MANY_THIRDS)) & ~(straight < slack)
        for index in np.flatnonzero(doubtful).tolist():
            if apart[index]:
                evidence = f"they lie {straight[index]:,.1f} km apart"
            elif not share[index]:
                evidence = f"{ids[start]} can hardly be at one place with every other site"
            else:
                worst = int(excess[index].argmax())
                evidence = f"their distances to {ids[thirds[worst]]} differ"
                evidence += f" by {excess[index, worst]:,.1f} km or more"
            pair = (start, ends[index]) if forward else (ends[index], start)
            found.append(_Zero(certain[index], share[index], pair, evidence))
    return _doubt(found, ids, "km")


def doubt_of_zero_minutes(
    minutes: Fitted, km: Fitted, sites: pd.DataFrame, unit_minutes: float
) -> Doubt | None:
    """Look for pairs that take no time, and are too far apart for that to be rounding."""
    slack = _rounding(minutes.outward, unit_minutes) * _FASTEST_KM_A_MINUTE + _SAME_KM
    found = []
    for forward, hub, ends in _zeros(minutes):
        start, lengths = int(km.hubs[hub]), (km.outward if forward else km.inward.T)[hub]
        for end in ends[(lengths[ends] > slack) & np.isfinite(lengths[ends])].tolist():
            pair = (start, end) if forward else (end, start)
            found.append(_Zero(True, lengths[end], pair, f"that is {lengths[end]:,.1f} km"))
    return _doubt(found, sites["id"].tolist(), "minutes")


def _zeros(fitted: Fitted) -> Iterator[tuple[bool, int, NDArray[np.intp]]]:
    """Yield a direction (true is from the hub), a hub's row, and the other sites at 0 from it."""
    for forward, table in ((True, fitted.outward), (False, fitted.inward.T)):
        zero = table == 0
        zero[np.arange(len(zero)), fitted.hubs] = False
        for hub in np.flatnonzero(zero.any(axis=1)).tolist():
            yield forward, hub, np.flatnonzero(zero[hub])


def _rounding(table: Floats, unit: float) -> float:
    """Return the step to which a table seems to be rounded."""
    sample = table[:: len(table) // 40 + 1, :: table.shape[1] // 400 + 1] / unit
    sample = sample[np.isfinite(sample) & (sample > 0)]
    steps = (step for step in (1, 0.1) if np.allclose(sample, (sample / step).round() * step, 1e-9))
    return next(steps, 0.01) * unit


def _disagreements(
    whole: Fitted, start: int, ends: NDArray[np.intp], *, forward: bool
) -> tuple[NDArray[np.intp], Floats, Floats]:
    """Compare the distances of `start` with those of each of `ends`, to and from some hubs.

    Returns:
        The third site of each comparison; and for each end and comparison, the difference that
        a one-way street does not explain, and the shorter of the two distances.
    """
    leaving, arriving = (whole.inward, whole.outward.T)[:: 1 if forward else -1]
    most = max(_FEWEST_THIRDS, _COMPARISONS_A_ROW // len(ends))
    thirds = slice(None, None, len(whole.hubs) // most + 1)
    # If start to end is 0, neither of these can be longer than its counterpart.
    lesser = np.hstack(np.broadcast_arrays(leaving[start, thirds], arriving[ends, thirds]))
    greater = np.hstack(np.broadcast_arrays(leaving[ends, thirds], arriving[start, thirds]))
    back = leaving[ends, int(np.argmax(whole.hubs == start))]
    loop = np.fmin(back, _LOOP_KM)[:, None] if 2 * len(ends) < len(leaving) else 0
    with np.errstate(invalid="ignore"):  # infinity in a frame means no route
        excess = np.nan_to_num(np.maximum(lesser - greater, greater - lesser - loop), posinf=0)
    return np.tile(whole.hubs[thirds], 2), excess, np.minimum(lesser, greater)


def _doubt(zeros: list[_Zero], ids: list[str], unit: str) -> Doubt | None:
    """Name the sites that have most of the doubtful zeros, or else the pairs."""
    if not zeros:
        return None
    zeros.sort(reverse=True)
    pairs = list(dict.fromkeys((min(zero.pair), max(zero.pair)) for zero in zeros))
    counts = Counter(site for pair in pairs for site in pair)
    most = max(counts.values())
    culprits = [ids[site] for site, count in counts.items() if count == most]
    if most > 2 and 2 * len(culprits) <= len(counts):
        named = f"{listed(culprits, 5)} and {counted(most, 'other site')}"
    else:
        named = listed([f"{ids[first]} and {ids[second]}" for first, second in pairs], 5, "; ")
    certain, _, (start, end), evidence = zeros[0]
    return Doubt(
        f"gives 0 {unit} between {named}. From {ids[start]} to {ids[end]} it gives 0, "
        f"but {evidence}. Routing services write 0 where they find no route.",
        certain=bool(certain),
    )
