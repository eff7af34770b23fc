"""How each layer looks in QGIS."""

from xml.etree.ElementTree import Element

import pandas as pd

from ...views.labels import STATUSES
from ...views.palette import INK, OVER_LIMIT, ROAD, STATUS, UNSERVED
from .qml import OWN_COLOUR, Rule, along_line, fill, label, labelling, line, marker, renderer

Style = list[Element]

_WHITE = "#ffffff"
_NAME = 'coalesce(nullif("name", \'\'), "id")'
_KM_IN_A_DEGREE = 111


def sites(table: pd.DataFrame, span_degrees: float, *, today: bool = False) -> Style:
    """Retailers in their server's colour, under the DCs. The legend has only what is there."""
    status = table["status"]
    crowded = table["id"].nunique() > 400
    dot = 1.5 if crowded else 2.1
    size = 3.6 if crowded else 4.6
    is_retailer = table["role"] == "retailer"

    def of_status(name: str, shape: str, scale: float, words: str = "") -> tuple[Rule, bool]:
        edge = STATUS[name] if name == "closed" else _WHITE
        stroke = marker(shape, size * scale, STATUS[name], edge, 0.3)
        rule = Rule(words or STATUSES[name], f"\"status\" = '{name}'", [stroke])
        return rule, bool((status == name).any())

    def ring(words: str, field: str, colour: str, scale: float) -> tuple[Rule, bool]:
        rule = Rule(words, f'"{field}" > 0', [marker("circle", dot * scale, None, colour, 0.35)])
        return rule, field in table and bool((table[field] > 0).any())

    unused = Rule(
        STATUSES["candidate"],
        "\"role\" = 'candidate' AND \"status\" IN ('candidate', 'unplanned')",
        [marker("square", dot, _WHITE, UNSERVED, 0.35)],
    )
    retailer = Rule(
        "Retailer, in the colour of its DC",
        "\"role\" = 'retailer'",
        [marker("circle", dot, OWN_COLOUR, _WHITE, 0.15)],
    )
    rules = [
        (unused, bool((table["role"] == "candidate").any())),
        (retailer, bool(is_retailer.any())),
        ring("Over the limit today", "current_over_limit_km", "#e08a00", 1.7),
        ring("Over the limit", "over_limit_km", OVER_LIMIT, 1.7 if today else 2.3),
        of_status("closed", "cross_fill", 0.75),
        of_status("kept", "circle", 1, "DC" if today else ""),
        of_status("new", "diamond", 1.3),
        of_status("facility", "square", 1),
    ]
    # About the scale at which the whole study fills a screen.
    overview = span_degrees * _KM_IN_A_DEGREE * 1e6 / 220
    drawn = renderer([rule for rule, present in rules if present])
    return [drawn, _site_labels(size, overview, crowded=crowded, numbered=not today)]


def tours(*, today: bool = False) -> Style:
    if today:
        words = "A DC's own round trip to a facility"
        return [renderer([Rule(words, "", [line(INK, 0.4)])])]
    arrow = marker("filled_arrowhead", 3.6, INK, _WHITE, 0.15)
    strokes = [line(_WHITE, 1.0), line(INK, 0.6), along_line(arrow, 22)]
    return [renderer([Rule("Tour, with its direction", "", strokes)])]


def assignments() -> Style:
    return [renderer([Rule("A retailer's round trip", "", [line(OWN_COLOUR, 0.32)])])]


def service_areas() -> Style:
    rule = Rule("Served by one DC or facility", "", [fill(OWN_COLOUR, _WHITE, 0.5)])
    return [renderer([rule], opacity=0.2)]


def snap_lines() -> Style:
    return [renderer([Rule("From a site to its road", "", [line(OVER_LIMIT, 0.4, dashed=True)])])]


def roads() -> Style:
    widths = {3: ("Other road", 0.25), 2: ("Main road", 0.45), 1: ("Motorway or trunk road", 0.7)}
    rules = [
        Rule(words, f'"rank" = {rank}', [line(ROAD, width)])
        for rank, (words, width) in widths.items()
    ]
    return [renderer(rules)]


def _site_labels(size: float, overview: float, *, crowded: bool, numbered: bool) -> Element:
    """Name facilities always, DCs where there is room, and retailers when zoomed in."""
    gap = size * 0.6
    is_dc = "\"status\" IN ('new', 'kept')"
    rules = {
        "\"status\" = 'facility'": label(_NAME, 9, INK, beside=gap, priority=9, bold=True),
        is_dc: label(
            _NAME, 8, INK, beside=gap, priority=7, largest_scale=overview / 2 if crowded else 0
        ),
        "\"status\" = 'closed'": label(
            _NAME, 7.5, STATUS["closed"], beside=gap, largest_scale=overview / 4 if crowded else 0
        ),
        "\"status\" IN ('retailer', 'candidate', 'unplanned')": label(
            _NAME, 7, "#55616e", beside=1.3, priority=2, largest_scale=overview / 6
        ),
    }
    if numbered:
        rules['"stop" IS NOT NULL'] = label('"stop"', size * 1.6, _WHITE, beside=None, bold=True)
    return labelling(rules)
