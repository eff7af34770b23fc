"""How much of the demand lies within given km or minutes of its server, today and in the plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize.arrays import SLACK, Floats
from ...optimize.plan import service_of
from ...optimize.tables import Service
from ..planning.results import RegionPlan, Results
from .parts import Part, as_it_is, planned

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
    services = _services([part(case) for case in results.featured for part in (planned, as_it_is)])
    typed = scenario.bands or _round_steps(_each(services, "outward_km") / scenario.km_per_unit)
    minutes = scenario.bands_minutes or _round_steps(_each(services, "outward_minutes"))
    return Bands(np.unique(typed) * scenario.km_per_unit, np.unique(minutes).astype(np.float64))


def band_of(values: Floats, edges: Floats) -> Floats:
    """Return the edge of the tightest band that holds each value, or NaN beyond the last."""
    return np.append(edges, np.nan)[np.searchsorted(edges + SLACK, values)]


def band_table(cases: Sequence[RegionPlan], bands: Bands) -> pd.DataFrame:
    """Give each band a row. Shares are cumulative, and those of demand are missing without any."""
    networks = {
        "": _services([*map(planned, cases)]),
        "current_": _services([*map(as_it_is, cases)]),
    }
    rows = []
    for unit, edges in bands._asdict().items():
        found = [{f"within_{unit}": edge} for edge in edges.tolist()]
        for prefix, services in networks.items():
            values = _each(services, f"outward_{unit}")
            if not len(values):
                continue
            demand = np.concatenate([each.problem.demand[each.destinations] for each in services])
            for row, edge in zip(found, edges, strict=True):
                within = values <= edge + SLACK
                row[f"{prefix}retailers_percent"] = 100 * within.mean()
                if demand.any():
                    row[f"{prefix}demand_percent"] = 100 * demand[within].sum() / demand.sum()
        rows += found
    return pd.DataFrame(rows, columns=COLUMNS).astype("float64").round(6)


def _services(parts: Sequence[Part]) -> list[Service]:
    return [service_of(problem, plan) for _, problem, plan in parts if plan]


def _each(services: Sequence[Service], figure: str) -> Floats:
    return np.concatenate([np.zeros(0), *(getattr(service, figure) for service in services)])


def _round_steps(values: Floats) -> tuple[float, ...]:
    """Step by 1, 2, 2.5 or 5 times a power of ten."""
    values = values[np.isfinite(values) & (values > 0)]
    if not len(values):
        return ()
    reach = float(np.quantile(values, _COVERED))
    power = 10.0 ** math.floor(math.log10(reach / _MOST_BANDS))
    step = next(n * power for n in (1, 2, 2.5, 5, 10, 20) if n * power * _MOST_BANDS >= reach)
    return tuple(round(step * count, 9) for count in range(1, math.ceil(reach / step) + 1))
