"""How the layers of a network look in QGIS. A legend has only what is there."""

import math
from dataclasses import replace
from xml.etree.ElementTree import Element

import pandas as pd

from ...views.labels import STATUSES
from ...views.maps.layers import Layers
from ...views.maps.volumes import Sizing
from ...views.palette import INK, MUTED, OVER_LIMIT, SERVERS, STATUS, UNSERVED
from ...views.units import Units
from ..fields import band_name
from .layer import Style
from .qml import (
    OR_OWN,
    Stroke,
    StyleRule,
    along_line,
    fill,
    inverted,
    label,
    labelling,
    line,
    marker,
    node,
    renderer,
    sized,
)

WHITE = "#ffffff"
NAME = 'coalesce(nullif("name", \'\'), "id")'

_OWN, _OWN_DARK = SERVERS[0] + OR_OWN, INK + OR_OWN
_OVER_TODAY = "#e08a00"
#: With more sites than this, symbols are smaller.
MANY_SITES = 400
#: With more DCs than this, only so many are named, and none numbered, until the reader zooms in.
_MANY_DCS, _NAMED_DCS = 30, 15
#: From this zoom on, a large study has room for names and for larger symbols.
_NEAR_ZOOM, _NEAR_GROWTH = 2.5, 1.4
#: Beyond this many, the legend has one entry for all tours.
_LISTED_TOURS = 8
#: In a crowd, single retailers take the place of their groups at this zoom.
_SINGLE_ZOOM = 8
#: Retailers are named from this zoom on, or later if a view would on average hold more names.
_NAMING_ZOOM, _NAMES_IN_VIEW = 5, 40


def sites(
    table: pd.DataFrame, layers: Layers, overview: float, *, grouped: bool, today: bool = False
) -> Style:
    """Retailers in their server's colour, under the DCs, each as large as its volume.

    Args:
        overview: The scale at which the whole study is in view.
        grouped: Whether another layer shows the retailers until the reader zooms in.
    """
    many = len(layers.design.sites) > MANY_SITES
    dot, size = (0.6 if grouped else 1.2, 3.2) if many else (2.0, 4.6)
    rules = [
        *_retailers(table, layers, dot, (0, overview / _SINGLE_ZOOM * grouped), today=today),
        *_depots(table["status"], layers.sizings["dcs"], size, today=today),
    ]
    if many:
        rules = [_larger_when_near(rule, overview / _NEAR_ZOOM) for rule in rules]
    numbered = not (today or layers.has_lanes)
    return [renderer(rules), _site_labels(layers.design.sites, size, overview, numbered=numbered)]


def groups(layers: Layers, overview: float) -> Style:
    stroke = sized(marker("circle", 1.2, _OWN, None), _size(layers.sizings["retailers"], 0.5, 2))
    words = f"Neighbouring retailers, sized by {layers.volume}"
    return [renderer([StyleRule(words, "", [stroke], (overview / _SINGLE_ZOOM, 0))])]


def tours(table: pd.DataFrame) -> Style:
    """Each tour in a colour of its own, with arrows for its direction."""

    def rule(words: str, chosen: str, colour: str) -> StyleRule:
        arrow = marker("filled_arrowhead", 3.2, colour, WHITE, 0.15)
        return StyleRule(
            words, chosen, [line(WHITE, 0.95), line(colour, 0.55), along_line(arrow, 22)]
        )

    if not 1 < len(table) <= _LISTED_TOURS or "what_if" in table:
        return [renderer([rule("Tour, with its direction", "", _OWN_DARK)])]
    each = zip(table["tour"], table["colour"], strict=True)
    rules = [rule(f"Tour {tour}", f'"tour" = {tour}', colour + OR_OWN) for tour, colour in each]
    return [renderer(rules[::-1])]


def lanes(layers: Layers) -> Style:
    loads = layers.sizings["lanes"]
    words = "Supply of a DC" + ", wider with load" * bool(loads)
    return [renderer([StyleRule(words, "", [lane_stroke(loads)])])]


def lane_stroke(loads: Sizing | None) -> Stroke:
    return sized(line(_OWN_DARK, 0.4), _size(loads, 0.15, 0.9))


def routes() -> Style:
    strokes = [line(_OWN, 0.4), along_line(marker("filled_arrowhead", 2, _OWN, WHITE, 0.1), 30)]
    return [renderer([StyleRule("Van route, with its direction", "", strokes)])]


def flows(layers: Layers) -> Style:
    volumes = layers.sizings["flows"]
    stroke = sized(line(_OWN, 0.45), _size(volumes, 0.1, 1.2))
    return [
        renderer(
            [
                StyleRule(
                    "To retailers" + f", wider with {layers.volume}" * bool(volumes), "", [stroke]
                )
            ]
        )
    ]


def assignments() -> Style:
    return [renderer([StyleRule("A retailer's round trip", "", [line(_OWN, 0.32)])])]


def service_areas() -> Style:
    return [
        renderer([StyleRule("Served by one site", "", [fill(_OWN, WHITE, 0.25, opacity=0.25)])])
    ]


def reach(table: pd.DataFrame, units: Units) -> Style:
    """A rule for each band, the widest lowest."""
    rules = []
    for field in ("reach_km", "reach_minutes"):
        bands = table.dropna(subset=field).drop_duplicates(field)
        for limit, colour in zip(bands[field], bands["colour"], strict=True):
            stroke = fill(colour, WHITE, 0.15)
            chosen = f'abs("{field}" - {limit:f}) < 0.00001'
            rules.append(StyleRule(band_name(field, limit, units), chosen, [stroke]))
    # The layer is faded as a whole, or the overlap of two sites' areas would look like a band.
    return [renderer(rules), node("layerOpacity", "0.4")]


def atlas_veil() -> Style:
    """On a page of the atlas, fade all but its own area."""
    own_page = "\"id\" = attribute(@atlas_feature, 'id')"
    veil = StyleRule("Other areas", own_page, [fill(WHITE, MUTED, 0.3, opacity=0.6)])
    return [inverted(renderer([veil]))]


def _retailers(
    table: pd.DataFrame, layers: Layers, dot: float, scales: tuple[float, float], *, today: bool
) -> list[StyleRule]:
    volumes = None if scales[1] else layers.sizings["retailers"]
    by_volume = _size(volumes, 0.5 * dot, 1.7 * dot, layers.volume)
    kinds = {
        "candidate": StyleRule(
            STATUSES["candidate"],
            "\"role\" = 'candidate' AND \"status\" IN ('candidate', 'unplanned')",
            [marker("square", max(dot, 1.2), WHITE, UNSERVED, 0.3)],
        ),
        "retailer": StyleRule(
            "Retailer, " + (f"sized by {layers.volume}" if volumes else "in the colour of its DC"),
            "\"role\" = 'retailer'",
            [sized(marker("circle", dot, _OWN, None), by_volume)],
            scales,
        ),
    }
    rings = (
        ("Over the limit today", "current_over_limit_km", _OVER_TODAY, 1.7),
        ("Over the limit", "over_limit_km", OVER_LIMIT, 1.7 if today else 2.3),
    )
    roles = set(table.loc[~table["status"].isin(["new", "kept", "closed"]), "role"]) | {"retailer"}
    return [rule for role, rule in kinds.items() if role in roles] + [
        StyleRule(
            words, f'"{field}" > 0', [marker("circle", dot * scale, None, colour, 0.3)], scales
        )
        for words, field, colour, scale in rings
        if field in table and (table[field] > 0).any()
    ]


def _depots(
    statuses: "pd.Series[str]", loads: Sizing | None, size: float, *, today: bool
) -> list[StyleRule]:
    shapes = {"closed": ("cross_fill", 0.65), "kept": ("circle", 1), "new": ("diamond", 1.25)}
    rules = []
    for status, (shape, scale) in (shapes | {"facility": ("square", 1)}).items():
        words = "DC" if today and status == "kept" else STATUSES[status]
        edge = STATUS[status] if status == "closed" else WHITE
        stroke = marker(shape, size * scale, STATUS[status], edge, 0.1 if edge != WHITE else 0.3)
        if loads and status in ("new", "kept"):
            stroke = sized(stroke, _size(loads, 0.5 * size * scale, 1.3 * size * scale))
            words += f", sized by {loads.field}"
        if (statuses == status).any():
            rules.append(StyleRule(words, f"\"status\" = '{status}'", [stroke]))
    return rules


def _size(sizing: Sizing | None, least: float, most: float, field: str = "") -> str | None:
    """The expression for what `Sizing` works out, from `least` to `most` millimetres."""
    if sizing is None:
        return None
    # Without a value, as in a legend, this is null, and the symbol keeps its own size.
    share = f'clamp(0, "{field or sizing.field}" / {sizing.most:.6e}, 1)'
    return f"{least:.2f} + {most - least:.2f} * sqrt({share})"


def naming_scale(sites: pd.DataFrame, overview: float) -> float:
    """The scale from which every site is named. QGIS takes minutes to place thousands of names."""
    return overview / max(_NAMING_ZOOM, math.sqrt(len(sites) / _NAMES_IN_VIEW))


def _larger_when_near(rule: StyleRule, scale: float) -> StyleRule:
    """Markers that are small enough for the whole study would be lost on a page of the atlas."""
    (stroke,) = rule.strokes
    size = stroke.by_feature.get("size", stroke.options["size"])
    grown = f"({size}) * if(@map_scale < {scale:.0f}, {_NEAR_GROWTH}, 1)"
    return replace(rule, strokes=[sized(stroke, grown)])


def _site_labels(table: pd.DataFrame, size: float, overview: float, *, numbered: bool) -> Element:
    """Name the facilities and the largest DCs, and the others when zoomed in."""
    served = table.loc[table["status"].isin(["new", "kept"]), "retailers"]
    crowded = len(served) > _MANY_DCS
    least = served.nlargest(_NAMED_DCS).min() if crowded else 0
    gap, closer = size * 0.6, overview / _NEAR_ZOOM * crowded
    dc, points = "\"status\" IN ('new', 'kept')", 6.5 if crowded else 8
    rules = {
        "\"status\" = 'facility'": label(
            NAME, points + 0.5, INK, beside=gap, priority=9, bold=True
        ),
        f'{dc} AND "retailers" >= {least}': label(NAME, points, INK, beside=gap, priority=7),
        f'{dc} AND "retailers" < {least}': label(
            NAME, points, INK, beside=gap, priority=6, largest_scale=closer
        ),
        "\"status\" = 'closed'": label(NAME, 7, STATUS["closed"], beside=gap, largest_scale=closer),
        "\"status\" IN ('retailer', 'candidate', 'unplanned')": label(
            NAME, 6.5, MUTED, beside=1.3, priority=2, largest_scale=naming_scale(table, overview)
        ),
    }
    if numbered:
        rules['"stop" IS NOT NULL'] = label(
            '"stop"', size * 1.6, WHITE, beside=None, bold=True, largest_scale=closer
        )
    return labelling(rules)
