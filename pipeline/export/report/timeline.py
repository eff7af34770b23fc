"""Where the marks of the vans' timeline go. page/timeline.html draws them as SVG."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....config.messages import clock_time
from ....optimize.model.arrays import SLACK, exceeds
from ...views.palette import OVER_LIMIT, SERVERS, STATUS, UNSERVED

COLOURS = {
    "Driving": UNSERVED,
    "At a stop": STATUS["kept"],
    "Waiting": SERVERS[0],
    "Reloading": STATUS["new"],
    "Late": OVER_LIMIT,
}
_LEFT, _RIGHT = 210, 975
_MOST_VANS, _LONGEST_LABEL, _MOST_TICKS = 100, 32, 14
#: A stop that takes no time is still drawn so wide.
_THINNEST = 1.5


class Bar(NamedTuple):
    x: float
    width: float
    colour: str
    tip: str


@dataclass(frozen=True)
class Timeline:
    """A row of bars for each van, under its label. `more` vans are left to the workbook."""

    rows: list[tuple[str, list[Bar]]]
    ticks: list[tuple[float, str]]
    legend: dict[str, str]
    more: int


def timeline(days: pd.DataFrame) -> Timeline | None:
    """Draw the table `van_days`, unless it has no times."""
    shown = days[days["vehicle"] <= _MOST_VANS]
    if shown["leaves"].isna().all():
        return None
    first, last = float(shown["leaves"].min()), float(shown["arrives"].max())
    span = (last - first) / _MOST_TICKS
    step = next((one for one in (5, 15, 30) if one >= span), 60 * math.ceil(span / 60))
    hours = range(math.floor(first / step) * step, (math.floor(last / step) + 2) * step, step)

    def x(minutes: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (minutes - hours[0]) / (hours[-1] - hours[0]), 1)

    rows, used = [], set[str]()
    for vehicle, day in shown.groupby("vehicle"):
        calls = day.to_dict("records")
        # The stops go on top, so that a short one is not hidden.
        spells = sorted(_spells(calls), key=lambda spell: list(COLOURS).index(spell[0]))
        used.update(kind for kind, *_ in spells)
        bars = [
            Bar(
                x(start),
                round(max(x(end) - x(start), _THINNEST), 1),
                COLOURS[kind],
                f"{clock_time(start)}–{clock_time(end)} {words}",
            )
            for kind, start, end, words in spells
        ]
        label = f"{vehicle}. {calls[0]['van']}, {calls[0]['server_name']}"
        rows.append((label[:_LONGEST_LABEL] + "…" * (len(label) > _LONGEST_LABEL), bars))
    legend = {kind: colour for kind, colour in COLOURS.items() if kind in used}
    more = int(days["vehicle"].max()) - len(rows)
    return Timeline(rows, [(x(hour), clock_time(hour)) for hour in hours], legend, more)


def _spells(calls: list[dict[Any, Any]]) -> Iterator[tuple[str, float, float, str]]:
    """Yield the kind, start, end and description of each part of one van's day."""
    for before, call in pairwise(calls):
        name, arrives, starts = call["name"], call["arrives"], call["starts"]
        if pd.isna(arrives):
            yield "Reloading", before["arrives"], call["leaves"], f"reloading at {name}"
            continue
        yield "Driving", before["leaves"], arrives, f"to {name}"
        if starts > arrives + SLACK:
            yield "Waiting", arrives, starts, f"waiting at {name}"
        if not pd.isna(starts):
            is_late = exceeds(np.array(starts), call["window_close"])
            yield "Late" if is_late else "At a stop", starts, call["leaves"], f"at {name}"
