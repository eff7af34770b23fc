"""QGIS's XML for symbols, renderers and labels. Sizes are in millimetres."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element, tostring

#: The oldest release that the files are tested with. Later ones read them as they are.
QGIS_VERSION = "3.22.0"
FONT = "Sans Serif"

#: After a colour: only the legend shows that, and each feature takes its `colour` field.
OR_OWN = " or the feature's own"

_BY_EXPRESSION = 3
_UNSEEN = "#000000"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True)
class Stroke:
    """One layer of a symbol. `by_feature` has an expression for each property that varies."""

    kind: str
    options: Mapping[str, object]
    by_feature: Mapping[str, str] = field(default_factory=dict)
    marker: "Stroke | None" = None


@dataclass(frozen=True)
class StyleRule:
    """Draw the features that pass a filter. A later rule draws on top.

    `scales` are the denominators between which the rule applies; 0 sets no bound.
    """

    label: str
    filter: str
    strokes: Sequence[Stroke]
    scales: tuple[float, float] = (0, 0)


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


def style_file(style: Sequence[Element]) -> str:
    """Write a layer's style as a .qml file holds it."""
    return document(*style, labelsEnabled=1)


def marker(shape: str, size: float, fill: str | None, edge: str | None, width: float = 0) -> Stroke:
    options = {
        "name": shape,
        "size": size,
        "color": _rgba(fill or _UNSEEN, 1 if fill else 0),
        "outline_color": _rgba(edge or _UNSEEN),
        "outline_style": "solid" if edge else "no",
        "outline_width": width,
        "joinstyle": "miter",
        "angle": 45 if shape == "cross_fill" else 0,
    }
    return Stroke("SimpleMarker", options, _own("fillColor", fill))


def line(colour: str, width: float, *, dashed: bool = False) -> Stroke:
    options = {
        "line_color": _rgba(colour),
        "line_width": width,
        "line_style": "dash" if dashed else "solid",
        "capstyle": "round",
        "joinstyle": "round",
    }
    return Stroke("SimpleLine", options, _own("outlineColor", colour))


def along_line(repeated: Stroke, interval: float) -> Stroke:
    """Repeat a marker along a line, turned to point the way that it runs."""
    options = {"interval": interval, "offset_along_line": interval / 2, "rotate": 1}
    return Stroke("MarkerLine", options | {"placement": "interval"}, marker=repeated)


def fill(colour: str, edge: str | None = None, width: float = 0, *, opacity: float = 1) -> Stroke:
    options = {
        "color": _rgba(colour, opacity),
        "outline_color": _rgba(edge or colour),
        "outline_width": width,
        "outline_style": "solid" if edge else "no",
    }
    inside = {"fillColor": f"set_color_part(\"colour\", 'alpha', {round(255 * opacity)})"}
    own = (inside if colour.endswith(OR_OWN) else {}) | _own("outlineColor", edge)
    return Stroke("SimpleFill", options, own)


def sized(stroke: Stroke, expression: str | None) -> Stroke:
    """Take a marker's size or a line's width from an expression, if there is one."""
    name = "size" if stroke.kind == "SimpleMarker" else "outlineWidth"
    return (
        replace(stroke, by_feature={**stroke.by_feature, name: expression})
        if expression
        else stroke
    )


def renderer(rules: Sequence[StyleRule]) -> Element:
    """Draw by rules. The legend lists them from the top of the drawing down."""
    levels = list(enumerate(rules))
    entries = [
        node(
            "rule",
            key=f"{{{level}}}",
            symbol=level,
            label=rule.label,
            filter=rule.filter,
            scalemindenom=round(rule.scales[0]),
            scalemaxdenom=round(rule.scales[1]),
        )
        for level, rule in reversed(levels)
    ]
    symbols = [_symbol(str(level), rule.strokes, level) for level, rule in levels]
    return node(
        "renderer-v2",
        node("rules", *entries, key="{root}"),
        node("symbols", *symbols),
        type="RuleRenderer",
    )


def inverted(drawn: Element) -> Element:
    """Fill what lies outside the polygons that a renderer would draw."""
    return node("renderer-v2", drawn, type="invertedPolygonRenderer", preprocessing=0)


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
    italic: bool = False,
    largest_scale: float = 0,
    along: bool = False,
) -> Element:
    """Set text at a distance `beside` a point, or with None on top of it whatever else is there.

    With `along`, it follows a line.
    """
    inside = beside is None
    halo = node(
        "text-buffer", bufferDraw=int(not inside), bufferSize=0.8, bufferColor="255,255,255"
    )
    text = node(
        "text-style",
        halo,
        fieldName=expression,
        isExpression=1,
        fontFamily=FONT,
        fontSize=points,
        fontSizeUnit="Point",
        fontWeight=75 if bold else 50,
        fontItalic=int(italic),
        textColor=_rgba(colour),
        textOpacity=1,
        allowHtml=0,
    )
    placement = node(
        "placement",
        placement=3 if along else 1 if inside else 6,
        placementFlags=1,  # on the line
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
        mergeLines=int(along),
        scaleVisibility=int(largest_scale > 0),
        scaleMin=0,
        scaleMax=largest_scale,
    )
    return node("settings", text, placement, rendering)


def aliases(names: Mapping[str, str]) -> Element:
    entries = [node("alias", field=own, name=name) for own, name in names.items()]
    return node("aliases", *entries)


def _symbol(name: str, strokes: Sequence[Stroke], level: int) -> Element:
    layers = []
    for place, stroke in enumerate(strokes):
        layer = node("layer", option_tree(stroke.options), **{"class": stroke.kind, "pass": level})
        if stroke.by_feature:
            varied = {
                name: {"active": True, "expression": expression, "type": _BY_EXPRESSION}
                for name, expression in stroke.by_feature.items()
            }
            properties = option_tree({"properties": varied, "type": "collection"})
            layer.append(node("data_defined_properties", properties))
        if stroke.marker:
            layer.append(_symbol(f"@{name}@{place}", [stroke.marker], level))
        layers.append(layer)
    kind = {"SimpleMarker": "marker", "SimpleFill": "fill"}.get(strokes[0].kind, "line")
    return node("symbol", *layers, name=name, type=kind, alpha=1)


def option_tree(value: object, **name: str) -> Element:
    """Write nested mappings as QGIS writes its settings."""
    if isinstance(value, Mapping):
        entries = [option_tree(item, name=key) for key, item in value.items()]
        return node("Option", *entries, type="Map", **name)
    if isinstance(value, bool):
        return node("Option", type="bool", value=str(value).lower(), **name)
    return node("Option", type="QString", value=value, **name)


def _own(name: str, colour: str | None) -> dict[str, str]:
    return {name: '"colour"'} if colour and colour.endswith(OR_OWN) else {}


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:7]), round(255 * opacity)]))
