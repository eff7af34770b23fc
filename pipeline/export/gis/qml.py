"""QGIS's XML for symbols, renderers and labels. Sizes are in millimetres."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, tostring

#: The oldest release that the files are tested with. Later ones read them as they are.
QGIS_VERSION = "3.22.0"

#: As a colour: take it from the feature's `colour` field.
OWN_COLOUR = "#3d8bd4 in the legend"

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Stroke:
    """One layer of a symbol. `own` names the property that the `colour` field overrides."""

    kind: str
    options: Mapping[str, object]
    own: str | None = None
    marker: "Stroke | None" = None


@dataclass(frozen=True)
class Rule:
    """Draw the features that pass a filter. A later rule draws on top."""

    label: str
    filter: str
    strokes: Sequence[Stroke]


def node(tag: str, *content: Element | str, **attributes: object) -> Element:
    """Make an element from its children or text."""
    element = Element(tag, {key: str(item) for key, item in attributes.items()})
    for item in content:
        if isinstance(item, str):
            element.text = item
        else:
            element.append(item)
    return element


def document(*content: Element, **attributes: object) -> str:
    """Write a style or a project. XML has no way to hold control characters, so they go."""
    root = node("qgis", *content, version=QGIS_VERSION, **attributes)
    return _NOT_IN_XML.sub(" ", tostring(root, encoding="unicode"))


def marker(shape: str, size: float, fill: str | None, edge: str, width: float = 0.25) -> Stroke:
    options = {
        "name": shape,
        "size": size,
        "color": _rgba(fill or edge, 1 if fill else 0),
        "outline_color": _rgba(edge),
        "outline_width": width,
        "joinstyle": "miter",
        "angle": 45 if shape == "cross_fill" else 0,
    }
    return Stroke("SimpleMarker", options, "fillColor" if fill == OWN_COLOUR else None)


def line(colour: str, width: float, *, dashed: bool = False) -> Stroke:
    options = {
        "line_color": _rgba(colour),
        "line_width": width,
        "line_style": "dash" if dashed else "solid",
        "capstyle": "round",
        "joinstyle": "round",
    }
    return Stroke("SimpleLine", options, "outlineColor" if colour == OWN_COLOUR else None)


def along_line(repeated: Stroke, interval: float) -> Stroke:
    """Repeat a marker along a line, turned to point the way that it runs."""
    options = {"interval": interval, "offset_along_line": interval / 2, "rotate": 1}
    return Stroke("MarkerLine", options | {"placement": "interval"}, marker=repeated)


def fill(colour: str, edge: str, width: float) -> Stroke:
    options = {"color": _rgba(colour), "outline_color": _rgba(edge), "outline_width": width}
    return Stroke("SimpleFill", options, "fillColor" if colour == OWN_COLOUR else None)


def renderer(rules: Sequence[Rule], *, opacity: float = 1) -> Element:
    """Draw by rules. The legend lists them from the top of the drawing down."""
    levels = list(enumerate(rules))
    entries = [
        node("rule", key=f"{{{level}}}", symbol=level, label=rule.label, filter=rule.filter)
        for level, rule in reversed(levels)
    ]
    symbols = [_symbol(str(level), rule.strokes, level, opacity) for level, rule in levels]
    return node(
        "renderer-v2",
        node("rules", *entries, key="{root}"),
        node("symbols", *symbols),
        type="RuleRenderer",
    )


def labelling(rules: Mapping[str, Element]) -> Element:
    """Label the features that pass each filter, with settings from `label`."""
    entries = [
        node("rule", settings, key=f"{{{place}}}", filter=condition)
        for place, (condition, settings) in enumerate(rules.items())
    ]
    return node("labeling", node("rules", *entries, key="{root}"), type="rule-based")


def label(
    expression: str,
    points: float,
    colour: str,
    *,
    beside: float | None,
    priority: int = 5,
    bold: bool = False,
    largest_scale: float = 0,
) -> Element:
    """Set text at a distance `beside` a point, or with None on top of it whatever else is there."""
    inside = beside is None
    halo = node(
        "text-buffer", bufferDraw=int(not inside), bufferSize=0.8, bufferColor="255,255,255"
    )
    text = node(
        "text-style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontFamily="Sans Serif",
        fontSize=points,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        textColor=_rgba(colour),
        textOpacity=1,
        allowHtml=0,
    )
    placement = node(
        "placement",
        placement=1 if inside else 6,
        quadOffset=4,
        dist=beside or 0,
        distUnits="MM",
        priority=priority,
    )
    rendering = node(
        "rendering",
        drawLabels=1,
        displayAll=int(inside),
        obstacle=0,
        scaleVisibility=int(largest_scale > 0),
        scaleMin=0,
        scaleMax=largest_scale,
    )
    return node("settings", text, placement, rendering)


def aliases(names: Mapping[str, str]) -> Element:
    entries = [node("alias", field=field, name=name) for field, name in names.items()]
    return node("aliases", *entries)


def _symbol(name: str, strokes: Sequence[Stroke], level: int, opacity: float) -> Element:
    layers = []
    for place, stroke in enumerate(strokes):
        layer = node("layer", _options(stroke.options), **{"class": stroke.kind, "pass": level})
        if stroke.own:
            by_field = {stroke.own: {"active": True, "field": "colour", "type": 2}}
            properties = _options({"properties": by_field, "type": "collection"})
            layer.append(node("data_defined_properties", properties))
        if stroke.marker:
            layer.append(_symbol(f"@{name}@{place}", [stroke.marker], level, 1))
        layers.append(layer)
    kind = {"SimpleMarker": "marker", "SimpleFill": "fill"}.get(strokes[0].kind, "line")
    return node("symbol", *layers, name=name, type=kind, alpha=opacity)


def _options(value: object, **name: str) -> Element:
    if isinstance(value, Mapping):
        entries = [_options(item, name=key) for key, item in value.items()]
        return node("Option", *entries, type="Map", **name)
    if isinstance(value, bool):
        return node("Option", type="bool", value=str(value).lower(), **name)
    return node("Option", type="QString", value=value, **name)


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:7]), round(255 * opacity)]))
