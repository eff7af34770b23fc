"""The errors of held-out trips before and after a fit, as a table and as a plot.

The trips have `minutes` as driven, minutes `before` and `after`, a `route_km` and an `hour`.
"""

from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from ...config.scenario import Scenario

_LENGTHS = (0, 2, 5, 10, 20, 50, 100, 200, np.inf)
_HOURS = (0, 7, 10, 16, 19, 24)
_COLOURS = {"before": "#d55e00", "after": "#0072b2"}


def median_error(trips: pd.DataFrame, column: str) -> float:
    """Return the median size of the error, as a share of the driven minutes."""
    return float((_ratio(trips, column) - 1).abs().median())


def error_table(trips: pd.DataFrame, scenario: Scenario) -> str:
    """Return the errors of all trips, and by length and by hour."""
    lines = [
        f"{'':<26}{'planned / driven':>18}{'median error':>18}",
        f"{'held-out trips':<18}{'number':>8}" + f"{'before':>11}{'after':>7}" * 2,
    ]
    for label, some in [("all", trips), *_by_length(trips, scenario), *_by_hour(trips)]:
        ratios = [_ratio(some, column).median() for column in _COLOURS]
        errors = [median_error(some, column) for column in _COLOURS]
        cells = "{:>11.2f}{:>7.2f}{:>11.0%}{:>7.0%}".format(*ratios, *errors)
        lines.append(f"{label:<18}{len(some):>8,}{cells}")
    return "\n".join(lines)


def draw_errors(trips: pd.DataFrame, scenario: Scenario, path: Path) -> None:
    """Plot planned against driven minutes, and their ratio by length and by hour."""
    groups = {
        "By length of the route": dict(_by_length(trips, scenario)),
        "By hour of the start": dict(_by_hour(trips)),
    }
    groups = {title: some for title, some in groups.items() if some}
    figure = Figure(figsize=(4.4 * (1 + len(groups)), 4.6), layout="constrained")
    first, *others = figure.subplots(1, 1 + len(groups))
    _draw_trips(first, trips)
    for axes, (title, some) in zip(others, groups.items(), strict=True):
        _draw_groups(axes, some)
        axes.set(title=title, ylabel="planned / driven: median and middle half")
    figure.suptitle(f"{len(trips):,} trips, each timed by a fit that did not see it")
    figure.savefig(path, dpi=130)


def _draw_trips(axes: Axes, trips: pd.DataFrame) -> None:
    is_crowded = len(trips) > 200
    for column, colour in _COLOURS.items():
        label = f"{column}: median error {median_error(trips, column):.0%}"
        size, alpha = (7, 0.35) if is_crowded else (24, 0.8)
        axes.scatter(trips["minutes"], trips[column], size, colour, alpha=alpha, lw=0, label=label)
    values = trips[["minutes", *_COLOURS]].to_numpy()
    span = max(values.min(), 0.1) / 1.3, values.max() * 1.3
    axes.plot(span, span, color="black", linewidth=0.8)
    axes.set(xscale="log", yscale="log", xlim=span, ylim=span, title="Each trip")
    axes.set(xlabel="minutes as driven", ylabel="minutes as planned")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.legend(loc="upper left", markerscale=2 if is_crowded else 1)


def _draw_groups(axes: Axes, groups: dict[str, pd.DataFrame]) -> None:
    places = np.arange(len(groups))
    for shift, (column, colour) in zip((-0.1, 0.1), _COLOURS.items(), strict=True):
        ratios = [_ratio(some, column).quantile([0.25, 0.5, 0.75]) for some in groups.values()]
        low, median, high = np.transpose(ratios)
        axes.vlines(places + shift, low, high, colour)
        axes.plot(places + shift, median, "o", color=colour)
    axes.axhline(1, color="black", linewidth=0.8)
    labels = [f"{label} ({len(some):,})" for label, some in groups.items()]
    axes.set_xticks(places, labels, rotation=30, ha="right")
    axes.set(xlim=(-0.5, len(groups) - 0.5), ylim=(0, 1.1 * axes.get_ylim()[1]))


def _ratio(trips: pd.DataFrame, column: str) -> "pd.Series[float]":
    return trips[column] / trips["minutes"]


def _by_length(trips: pd.DataFrame, scenario: Scenario) -> Iterator[tuple[str, pd.DataFrame]]:
    length = trips["route_km"] / scenario.km_per_unit
    for low, high in pairwise(_LENGTHS):
        if len(some := trips[length.between(low, high, "left")]):
            span = f"{low} to {high}" if high < np.inf else f"over {low}"
            yield f"{span} {scenario.units}", some


def _by_hour(trips: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    for low, high in pairwise(_HOURS):
        if len(some := trips[trips["hour"].between(low, high, "left")]):
            yield f"{low:02}:00 to {high:02}:00", some
