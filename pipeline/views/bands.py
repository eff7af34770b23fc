"""How much of the demand lies within given km or minutes of its server, today and in the plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize.model.activity import Activity
from ...optimize.model.arrays import SLACK, Floats
from ..planning.results import RegionPlan, Results
from .parts import Part, baseline, planned

#: Bands that the scenario does not give are this many round steps, or fewer.
_MOST_BANDS = 5
#: They reach this share of the retailers, so that one far site does not widen them all.
_COVERED = 0.95

_SHARES = ["retailers_percent", "demand_percent"]
COLUMNS = ["within_km", "within_minutes", *_SHARES, *(f"current_{name}" for name in _SHARES)]


class Bands(NamedTuple):
    """The outer edge of each band, rising. Distances run one way, from server to retailer."""

    km: Floats
    minutes: Floats


def choose_bands(results: Results) -> Bands:
    """Take the scenario's bands, or else round steps that suit the featured cases."""
    scenario = results.scenario
    activities = _activities(
        [part(case) for case in results.featured for part in (planned, baseline)]
    )
    typed = scenario.bands or _round_steps(_each(activities, "outward_km") / scenario.km_per_unit)
    minutes = scenario.bands_minutes or _round_steps(_each(activities, "outward_minutes"))
    return Bands(np.unique(typed) * scenario.km_per_unit, np.unique(minutes).astype(np.float64))


def band_of(values: Floats, edges: Floats) -> Floats:
    """Return the edge of the tightest band that holds each value, or NaN beyond the last."""
    return np.append(edges, np.nan)[np.searchsorted(edges + SLACK, values)]


def band_table(cases: Sequence[RegionPlan], bands: Bands) -> pd.DataFrame:
    """Give each band a row. Shares are cumulative, and those of demand are missing without any."""
    networks = {
        "": _activities([*map(planned, cases)]),
        "current_": _activities([*map(baseline, cases)]),
    }
    rows = []
    for unit, edges in bands._asdict().items():
        found = [{f"within_{unit}": edge} for edge in edges.tolist()]
        for prefix, activities in networks.items():
            values = _each(activities, f"outward_{unit}")
            if not len(values):
                continue
            demand = np.concatenate([each.delivered for each in activities])
            shares = np.concatenate([each.design.deliveries.shares for each in activities])
            for row, edge in zip(found, edges, strict=True):
                within = values <= edge + SLACK
                row[f"{prefix}retailers_percent"] = 100 * shares[within].sum() / shares.sum()
                if demand.any():
                    row[f"{prefix}demand_percent"] = 100 * demand[within].sum() / demand.sum()
        rows += found
    return pd.DataFrame(rows, columns=COLUMNS).astype("float64").round(6)


def _activities(parts: Sequence[Part]) -> list[Activity]:
    return [part.plan.activity for part in parts if part.plan]


def _each(activities: Sequence[Activity], figure: str) -> Floats:
    return np.concatenate([np.zeros(0), *(getattr(each.service, figure) for each in activities)])


def _round_steps(values: Floats) -> tuple[float, ...]:
    """Step by 1, 2, 2.5 or 5 times a power of ten."""
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return ()
    reach = float(np.quantile(values, _COVERED))
    power = 10.0 ** math.floor(math.log10(reach / _MOST_BANDS))
    step = next(n * power for n in (1, 2, 2.5, 5, 10, 20) if n * power * _MOST_BANDS >= reach)
    return tuple(round(step * count, 9) for count in range(1, math.ceil(reach / step) + 1))
