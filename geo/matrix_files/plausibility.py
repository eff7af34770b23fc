"""Hold a matrix against the sites' positions, and its minutes against its km.

No road is shorter than the straight line, and most are not much longer. So a wrong unit shows in
the ratio of the two, and ids in the wrong order show as distances that cannot be.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...config.messages import counted, listed
from ...config.scenario import KM_PER_MILE
from ..sites.strays import EARTH_RADIUS_KM, in_space
from ..tables.projections import Floats
from .fitting import Fitted

_ANCHORS = 40  # the rows of the matrix that are compared, with all their columns
_FEWEST_PAIRS = 3
#: Positions and snapping blur a straight line by this many km and this share, beside `accuracy_km`.
_BLUR_KM, _BLUR_SHARE = 0.05, 0.05
#: The median of km over straight km. Roads give 1.2 to 1.6, seconds about 100, and metres 1,300.
_DEGREES, _LONG, _SECONDS, _METRES = 0.05, 3, 45, 400
#: With this share of its pairs too short, a matrix or a site is wrong and not just blurred.
_MANY_SHORT, _SOME_SHORT = 0.3, 0.1
#: Rank correlations with the straight lines: of a matrix in the right order, and of a shuffled one.
_ORDERED, _UNRELATED = 0.8, 0.4
_FEWEST_FOR_ORDER = 8  # sites
_MOST_SUSPECTS = 10
_GOOD_FIT, _MUCH_WORSE = 0.2, 2.5  # the mean of |log(km / expected km)|, and a multiple of it
_SLOWEST_KMH, _FASTEST_KMH = 3, 200


class Doubt(NamedTuple):
    """What is wrong with a matrix.

    Attributes:
        fault: What was seen and its likely cause, as sentences.
        unit: The value of `matrix_unit` that would mend it, if one would.
        about_unit: Whether the unit is in doubt, and not the order.
        certain: Whether no plan should be made from it.
    """

    fault: str
    unit: str | None = None
    about_unit: bool = False
    certain: bool = True


class _Sample(NamedTuple):
    """Some hubs by all placed sites. `km` is NaN where a pair cannot be compared."""

    anchors: list[str]
    ids: list[str]
    km: Floats
    straight: Floats
    least: Floats  # the fewest km that each pair could have

    def short(self, factor: float = 1) -> NDArray[np.bool_]:
        return np.asarray(self.km * factor < self.least)

    def example(self, score: Floats) -> str:
        """Describe the pair with the highest score."""
        row, column = np.unravel_index(np.nanargmax(score), score.shape)
        return (
            f"from {self.anchors[row]} to {self.ids[column]} it gives "
            f"{_figure(self.km[row, column])} km, and they lie "
            f"{_figure(self.straight[row, column])} km apart"
        )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def doubt_of_km(fitted: Fitted, sites: pd.DataFrame) -> Doubt | None:
    """Compare km with straight lines, where sites have positions."""
    sample = _sample(fitted, sites)
    compared = ~np.isnan(sample.km)
    if compared.sum() < _FEWEST_PAIRS or not (sample.km > 0).any():
        return None
    ratios = np.where(sample.km > 0, sample.km / np.maximum(sample.straight, _BLUR_KM), np.nan)
    ratio = float(np.nanmedian(ratios))
    typical = sample.example(-np.abs(ratios - ratio))
    scale = (
        f"its distances are {_figure(ratio)} times the straight lines between the sites: {typical}"
    )
    if ratio > _METRES:
        return Doubt(f"{scale}. They seem to be metres.", "m", True)
    if ratio > _SECONDS:
        return Doubt(f"{scale}. They may be seconds or costs, and no distances.", None, True)
    if ratio < _DEGREES:
        cause = "degrees: measure them again in metres, along roads"
        if ratio < _DEGREES / 10:
            return Doubt(f"{scale}. They are 1,000 times too small.", "km", True)
        return Doubt(f"{scale}. They seem to be hours, or {cause}.", None, True)
    short = float(sample.short()[compared].mean())
    order = _rank_correlation(sample.km[compared], sample.straight[compared])
    as_miles = float(sample.short(KM_PER_MILE)[compared].mean())
    shrunk = short > _MANY_SHORT and order > _ORDERED and ratio < 1
    # Among a town's detours, miles leave only some pairs too short, and none by very much.
    winding = short > _SOME_SHORT and order > _UNRELATED and not as_miles
    if (shrunk and as_miles < _SOME_SHORT) or (winding and _spread_over_sites(sample)):
        return Doubt(f"{scale}. They seem to be miles.", "miles", True)
    if shrunk:
        return Doubt(f"{scale}. No road is that short.", None, True)
    if doubt := _doubt_of_order(sample, ratio, short, order):
        return doubt
    return Doubt(f"{scale}. Roads seldom wind so.", None, True, False) if ratio > _LONG else None


def _sample(fitted: Fitted, sites: pd.DataFrame) -> _Sample:
    points = in_space(sites["lat"].to_numpy(float), sites["lon"].to_numpy(float))
    placed = ~np.isnan(points[:, 0])
    rows, columns = np.flatnonzero(placed[fitted.hubs]), np.flatnonzero(placed)
    rows = rows[:: len(rows) // (_ANCHORS + 1) + 1]
    anchors = fitted.hubs[rows]
    cosines = points[anchors] @ points[columns].T / EARTH_RADIUS_KM**2
    straight = EARTH_RADIUS_KM * np.arccos(cosines.clip(-1, 1))
    km = fitted.outward[np.ix_(rows, columns)]
    blur = np.nan_to_num(sites["accuracy_km"].to_numpy(float))
    blur = blur[anchors, None] + blur[columns] + _BLUR_KM
    rounding = 0.5 if (km[~np.isnan(km)] % 1 == 0).all() else 0
    km[(straight <= 2 * blur) | np.isinf(km)] = np.nan
    least = straight * (1 - _BLUR_SHARE) - blur - rounding
    ids = sites["id"].to_numpy()
    return _Sample(ids[anchors].tolist(), ids[columns].tolist(), km, straight, least)


def _rank_correlation(first: Floats, second: Floats) -> float:
    step = len(first) // 20_000 + 1
    ranks = [pd.Series(values[::step]).rank().to_numpy() for values in (first, second)]
    return float(np.corrcoef(np.array(ranks))[0, 1]) if all(map(np.ptp, ranks)) else 1.0


def _spread_over_sites(sample: _Sample) -> bool:
    """Say whether the pairs that are too short are many more than one misplaced site has."""
    short = sample.short()
    return bool(short.sum() > 2 * (short.sum(axis=0).max() + short.sum(axis=1).max()))


def _doubt_of_order(sample: _Sample, ratio: float, short: float, order: float) -> Doubt | None:
    """Tell shuffled ids, two swapped ones, and a few sites that lie elsewhere."""
    impossible = sample.short()
    if not impossible.any():
        if order < _UNRELATED and len(sample.ids) >= _FEWEST_FOR_ORDER:
            fault = "its distances bear no relation to the straight lines between the sites."
            return Doubt(f"{fault} Its ids may be in another order.", certain=False)
        return None
    worst = sample.example(np.where(impossible, sample.least - sample.km, np.nan))
    shares = impossible.sum(axis=0) / np.maximum(1, (~np.isnan(sample.km)).sum(axis=0))
    suspects = [i for i in np.argsort(-shares, kind="stable").tolist() if shares[i] > _MANY_SHORT]
    if short > _SOME_SHORT and order < _ORDERED and not _few_explain(sample, suspects):
        return Doubt(
            f"{short:.0%} of its distances are shorter than the straight line: {worst}. Its ids "
            "seem to be in another order than its numbers."
        )
    for suspect in suspects[:_MOST_SUSPECTS]:
        if (other := _mistaken_for(sample, suspect, ratio)) is not None:
            return Doubt(
                f"the distances of {sample.ids[suspect]} fit the position of {sample.ids[other]}, "
                f"and not its own: {worst}. Their ids seem to be mixed up."
            )
    if not suspects:
        return None
    names = listed([sample.ids[index] for index in suspects], 5)
    return Doubt(
        f"many distances of {counted(len(suspects), 'site')} ({names}) are shorter than the "
        f"straight line: {worst}.",
        certain=False,
    )


def _few_explain(sample: _Sample, suspects: list[int]) -> bool:
    """One misplaced site among six spoils a third of the pairs, and leaves the others in order."""
    if not suspects:
        return False
    site = sample.ids[suspects[0]]
    rest = np.outer(np.array(sample.anchors) != site, np.array(sample.ids) != site)
    rest &= ~np.isnan(sample.km)
    if not rest.any() or sample.short()[rest].any():
        return False
    return _rank_correlation(sample.km[rest], sample.straight[rest]) > _ORDERED


def _mistaken_for(sample: _Sample, site: int, ratio: float) -> int | None:
    """Find a site whose position explains this one's distances, while its own fit it badly."""

    def misfit(km: Floats, straight: Floats) -> Floats:
        errors = np.abs(np.log((km + _BLUR_KM) / (ratio * straight + _BLUR_KM)))
        errors[straight <= _BLUR_KM] = np.nan
        known = (~np.isnan(errors)).sum(axis=0)
        return np.where(known >= _FEWEST_PAIRS, np.nansum(errors, axis=0) / known.clip(1), np.inf)

    others = np.array(sample.anchors) != sample.ids[site]
    km, straight = sample.km[others], sample.straight[others]
    elsewhere, own = misfit(km[:, [site]], straight), misfit(km, straight)
    usual = max(float(np.median(own)), _GOOD_FIT / _MUCH_WORSE) if len(km) > 10 else 0
    mistaken = (elsewhere < _GOOD_FIT) & (own > _MUCH_WORSE * np.maximum(elsewhere, usual))
    mistaken &= np.isfinite(own) & (own > _GOOD_FIT)
    return int(np.where(mistaken, elsewhere, np.inf).argmin()) if mistaken.any() else None


def doubt_of_minutes(km: Fitted, minutes: Fitted) -> Doubt | None:
    """Compare minutes with km: no vehicle is slower than a walker or faster than 200 km/h."""
    rows = slice(None, None, len(km.outward) // (_ANCHORS + 1) + 1)
    distance, time = km.outward[rows], minutes.outward[rows]
    both = (distance > 0) & (time > 0) & np.isfinite(distance) & np.isfinite(time)
    if not both.any():
        return None
    speed = float(np.median(60 * distance[both] / time[both]))
    if _SLOWEST_KMH <= speed <= _FASTEST_KMH:
        return None
    likely = "seconds" if speed < _SLOWEST_KMH else "hours"
    return Doubt(f"its times give a speed of {_figure(speed)} km/h. They seem to be {likely}.")
