"""Where the marks of a chart go. page/parts.html draws them as SVG, which needs no script."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....optimize.model.arrays import SLACK, Floats
from ...views.palette import SERVERS, STATUS, UNSERVED
from ...views.units import exact
from .cells import Link

WIDTH, HEIGHT = 480, 270
_LEFT, _RIGHT, _TOP, _BOTTOM = 62, WIDTH - 16, 28, HEIGHT - 42
#: The width of a digit in a wide font.
_DIGIT = 8
#: One or two points are read more easily from the table beside them.
_FEWEST_POINTS = 3
_COLOURS = {"Today": UNSERVED, "Plan": STATUS["kept"]}


class Step(NamedTuple):
    """One case of a sweep. `y` is None where it has no plan."""

    x: float
    y: float | None
    status: str
    featured: bool
    mark: str
    link: Link | None = None


class Dot(NamedTuple):
    x: float
    y: float
    colour: str
    step: Step
    tip: str


@dataclass
class Chart:
    """Marks in the units of the drawing: y grows downwards."""

    titles: tuple[str, str]
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    legend: dict[str, str] = field(default_factory=dict)
    bars: list[tuple[float, float, float, str, str]] = field(default_factory=list)
    lines: list[tuple[str, str]] = field(default_factory=list)
    dots: list[Dot] = field(default_factory=list)
    limit: tuple[float, str] | None = None
    today: float | None = None
    box = (_LEFT, _TOP, _RIGHT, _BOTTOM)

    @property
    def view(self) -> tuple[float, float, float, float]:
        """The SVG's `viewBox`. It grows to the left until the longest number of the axis fits."""
        longest = max((len(words) for _, words in self.y_ticks), default=0)
        left = min(0, _LEFT - 8 - _DIGIT * longest)
        return left, 0, WIDTH - left, HEIGHT


@dataclass(frozen=True)
class _Scale:
    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low or 1)
        return round(float(self.start + share * (self.end - self.start)), 1)

    def ticks(self, values: Sequence[float] | Floats) -> list[tuple[float, str]]:
        return [(self(value), _short(value)) for value in values]


def histogram(
    trips: Mapping[str, Floats], limit: float | None, unit: str = "km", title: str = "Round trip"
) -> Chart | None:
    """Count round trips by length. L is the edge of a bar, so no bar lies on both sides of it."""
    trips = {name: km for name, km in trips.items() if len(km)}
    longest = max((km.max() for km in trips.values()), default=0)
    if not longest or len(np.unique(np.concatenate([*trips.values()]))) < _FEWEST_POINTS:
        return None
    # A limit far beyond every trip would squeeze the bars into a corner.
    limit = limit if limit and limit <= 3 * longest else None
    end = max(longest, 1.05 * (limit or 0))
    step = _round_step(end / 25)
    if limit and limit >= step / 2:
        step = limit / math.ceil(limit / step - SLACK)
    edges = step * np.arange(math.ceil(end / step - SLACK) + 1)
    counts = {
        name: np.histogram(np.clip(km - 2 * SLACK, 0, edges[-1]), edges)[0]
        for name, km in trips.items()
    }
    heights = _ticks(0, max(count.max() for count in counts.values()), least_step=1)
    x, y = _Scale(0, edges[-1], _LEFT, _RIGHT), _Scale(0, heights[-1], _BOTTOM, _TOP)
    lengths = _ticks(0, edges[-1])
    chart = Chart(
        titles=(f"{title} ({unit})", "Retailers"),
        x_ticks=x.ticks(lengths[lengths <= edges[-1] + SLACK]),
        y_ticks=y.ticks(heights),
        legend={name: _COLOURS[name] for name in trips},
        limit=(x(limit), f"limit {exact(limit)} {unit}") if limit else None,
    )
    width = round(0.84 * (x(step) - x(0)) / len(trips), 1)
    for place, (name, own) in enumerate(counts.items()):
        for edge, count in zip(edges[:-1][own > 0], own[own > 0], strict=True):
            tip = f"{name}: {count} from {edge:.4g} to {edge + step:.4g} {unit}"
            left = round(x(edge + 0.08 * step) + place * width, 1)
            chart.bars.append((left, y(count), width, _COLOURS[name], tip))
    return chart


def trade_off(
    lines: Mapping[str, Sequence[Step]], *, today: float | None, titles: tuple[str, str]
) -> Chart | None:
    """Draw the objective along a sweep. Cases without a plan sit on the axis."""
    steps = [step for line in lines.values() for step in line]
    values = [step.y for step in steps if step.y is not None]
    if len({step.x for step in steps if step.y is not None}) < _FEWEST_POINTS:
        return None
    values += [] if today is None else [today]
    room = 0.12 * (max(values) - min(values)) or 0.05 * max(values) or 1
    heights = _ticks(max(min(values) - room, 0), max(values))
    places = sorted({step.x for step in steps})
    x = _Scale(places[0], places[-1], _LEFT + 24, _RIGHT - 16)
    y = _Scale(heights[0], heights[-1], _BOTTOM, _TOP)
    chart = Chart(
        titles=titles,
        x_ticks=x.ticks(places[:: math.ceil(len(places) / 12)]),
        y_ticks=y.ticks(heights),
        today=None if today is None else y(today),
    )
    colours = [STATUS["kept"], *SERVERS]
    for place, (name, line) in enumerate(lines.items()):
        colour = colours[place % len(colours)]
        if len(lines) > 1:
            chart.legend[name] = colour
        found = [f"{x(step.x)},{y(step.y)}" for step in line if step.y is not None]
        chart.lines.append((" ".join(found), colour))
        for step in line:
            height = _BOTTOM - 8 - 10 * place if step.y is None else y(step.y)
            tip = "no plan" if step.y is None else exact(round(step.y, 2))
            chart.dots.append(Dot(x(step.x), height, colour, step, f"{exact(step.x)}: {tip}"))
    return chart


def stacked(
    places: Sequence[int], parts: Mapping[str, Floats], *, titles: tuple[str, str]
) -> Chart:
    """Draw a bar at each place, with its parts on top of each other, the first at the bottom."""
    tops = np.cumsum(list(parts.values()), axis=0)
    heights = _ticks(0, tops.max() or 1)
    x = _Scale(-0.5, len(places) - 0.5, _LEFT, _RIGHT)
    y = _Scale(0, heights[-1], _BOTTOM, _TOP)
    ticks = [(x(at), str(place)) for at, place in enumerate(places)]
    chart = Chart(titles, ticks[:: math.ceil(len(places) / 15)], y.ticks(heights))
    chart.legend = dict(zip(parts, SERVERS, strict=False))
    width = round(0.7 * (x(1) - x(0)), 1)
    # Every bar rises from the axis, so the upper parts are drawn first.
    for name, top in reversed(list(zip(parts, tops, strict=True))):
        for at, place in enumerate(places):
            tip = f"{place}: {name} {exact(round(parts[name][at]))}"
            chart.bars.append((x(at - 0.35), y(top[at]), width, chart.legend[name], tip))
    return chart


def _ticks(low: float, high: float, least_step: float = 0) -> Floats:
    step = max(_round_step((high - low) / 6), least_step)
    steps = np.arange(math.floor(low / step), math.ceil(high / step - SLACK) + 1)
    return (step * steps).astype(np.float64)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _short(value: float) -> str:
    return f"{exact(value / 1e6)} M" if value >= 1e6 else exact(value)
