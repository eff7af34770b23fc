"""A map of the plan, for a notebook or a slide."""

from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import shapely
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ...config.errors import InputError
from .design import DesignTables
from .labels import STATUSES
from .notes import credit
from .palette import INK, OVER_LIMIT, ROAD, STATUS
from .views import Views

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_MARKERS = {"closed": "X", "kept": "o", "new": "D", "facility": "s"}
#: With more DCs than this, the markers are too small to hold their stop numbers.
_NUMBERED_DCS = 30


def plot(views: Views, ax: Axes | None = None, *, design: DesignTables | None = None) -> Axes:
    """Draw the service areas, routes and sites of a design, by default the plan."""
    if not views.has_map:
        raise InputError("The sites have no positions, so there is no map. Give lat and lon.")
    if ax is None:
        _, ax = plt.subplots(figsize=(9, 9), layout="constrained")
    layers, atlas = views.layers(design or views.plan), views.atlas
    if len(areas := layers.service_areas):
        areas.plot(ax=ax, color=areas["colour"].tolist(), alpha=0.16, linewidth=0, aspect=None)
    if atlas.roads is not None:
        _lines(ax, atlas.roads.assign(colour=ROAD), width=0.7)
    _lines(ax, layers.assignments, width=0.9)
    _tours(ax, layers.tours, atlas.span)
    sites = layers.sites.dropna(subset="geometry")
    _retailers(ax, sites[sites["role"] == "retailer"])
    _depots(ax, sites, today=layers.design.is_today)

    west, south, east, north = atlas.bounds(margin=0.05)
    ax.set(xlim=(west, east), ylim=(south, north), aspect=1 / atlas.stretch[0])
    ax.set_axis_off()
    ax.legend(frameon=False, fontsize=9, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3)
    ax.text(1, 0.005, credit(views.results), transform=ax.transAxes, ha="right", size=6, color=INK)
    return ax


def _lines(ax: Axes, layer: "GeoDataFrame", *, width: float) -> None:
    parts, rows = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
    lines = [shapely.get_coordinates(part) for part in parts]
    colours = layer["colour"].to_numpy()[rows].tolist()
    ax.add_collection(LineCollection(lines, colors=colours, linewidths=width, zorder=2))


def _tours(ax: Axes, tours: "GeoDataFrame", span: float) -> None:
    lines: list[Any] = [line for line in tours.geometry if line is not None and not line.is_empty]
    arrow = {"arrowstyle": "-|>", "color": INK, "shrinkA": 0, "shrinkB": 0, "linewidth": 0}
    for place, line in enumerate(lines):
        x, y = shapely.get_coordinates(line).T
        ax.plot(x, y, color=INK, linewidth=1.6, zorder=3, label=None if place else "Supply route")
        for along in np.arange(span / 14, line.length, span / 7):
            ends = shapely.line_interpolate_point(line, [along - span / 500, along])
            tail, tip = shapely.get_coordinates(ends)
            ax.annotate("", tip, tail, arrowprops=arrow, size=14, zorder=3)


def _retailers(ax: Axes, sites: "GeoDataFrame") -> None:
    size = 22 if len(sites) < 400 else 8
    x, y, colours = sites.geometry.x, sites.geometry.y, sites["colour"].tolist()
    ax.scatter(x, y, size, colours, edgecolors="white", linewidths=0.4, zorder=4, label="Retailer")
    if (over := sites["over_limit_km"] > 0).any():
        ring: dict[str, Any] = {"edgecolors": OVER_LIMIT, "label": "Over the limit"}
        ax.scatter(x[over], y[over], size * 3, "none", linewidths=1, zorder=4, **ring)


def _depots(ax: Axes, sites: "GeoDataFrame", *, today: bool) -> None:
    numbered = not today and sites["stop"].count() <= _NUMBERED_DCS
    large = sites["stop"].count() <= _NUMBERED_DCS
    for status, marker in _MARKERS.items():
        chosen = sites[sites["status"] == status]
        if chosen.empty:
            continue
        ax.scatter(
            chosen.geometry.x,
            chosen.geometry.y,
            (150 if large else 45) * (0.75 if status in ("closed", "new") else 1),
            STATUS[status],
            marker=marker,
            edgecolors="white",
            zorder=5,
            label="DC" if today and status == "kept" else STATUSES[status],
        )
    outlined = [patheffects.withStroke(linewidth=0.4, foreground="white")]
    style: dict[str, Any] = {"ha": "center", "va": "center_baseline", "color": "white", "size": 7.5}
    for x, y, stop in zip(sites.geometry.x, sites.geometry.y, sites["stop"], strict=True):
        if numbered and pd.notna(stop):
            ax.text(x, y, str(stop), zorder=6, path_effects=outlined, **style)
