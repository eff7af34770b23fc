"""QGIS's XML for print layouts. Lengths are in millimetres, on A4.

A label runs whatever stands between `[%` and `%]` as an expression. So no user's text is ever a
label's own: labels name a variable of the project or a field, whose value is shown as it is.
"""

import textwrap
import uuid
from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ...views.palette import INK, MUTED, UNSERVED
from .qml import FONT, node, option_tree
from .styles import NAME

Extent = tuple[float, float, float, float]

#: QGIS's numbers for the types of item.
_PAGE, _MAP, _LABEL, _LEGEND, _SCALE_BAR = 65638, 65639, 65641, 65642, 65646
_LEFT, _TOP, _BOTTOM = 1, 32, 64
_A4 = 297, 210
_MARGIN, _HEAD, _FOOT, _GAP, _COLUMN = 10, 16, 6, 4, 60
#: A study that is this much higher than wide gets an upright page.
_UPRIGHT = 1.25
#: The mean width of a bold letter, in millimetres for each point of its size.
_LETTER = 0.24
#: The text beside a map. A line holds so many letters even of a wide font.
_TEXT_POINTS, _LINE, _LINE_LETTERS = 8, 3.4, 37
_LEGEND_ROW, _SCALE_ROW = 4.6, 7.5


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Scene(NamedTuple):
    """The ids of the layers that a map draws, from the top down, and of those in its legend."""

    drawn: Sequence[str]
    explained: Sequence[str]
    legend_rows: int


class Layouts:
    """Makes the pages of one project.

    They show its variables `depotwise_title`, `depotwise_answer` and `depotwise_credit`.
    """

    def __init__(self, extent: Extent, *, miles: bool, title_letters: int) -> None:
        self._extent = extent
        west, south, east, north = extent
        self._page = _A4[::-1] if north - south > _UPRIGHT * (east - west) else _A4
        self._miles = miles
        self._title_letters = title_letters

    def single(self, name: str, scene: Scene) -> Element:
        """One map, with the answer and the legend beside it."""
        return self._with_column(name, self._page, scene, "[% @depotwise_answer %]", atlas=None)

    def fitting(self, sentences: Sequence[str], scene: Scene, *, more: str) -> list[str]:
        """Keep as many sentences as `single` has room for, and end with `more` if any is lost."""
        room = _column(self._page, scene)[0].height / _LINE
        ends = list(accumulate(len(textwrap.wrap(text, _LINE_LETTERS)) + 1 for text in sentences))
        if not ends or ends[-1] - 1 <= room:
            return list(sentences)
        return [*sentences[: max(bisect(ends, room - 1), 1)], more]

    def atlas(self, name: str, scene: Scene, coverage: str) -> Element:
        """A page for each feature of the coverage layer, with its name and its `facts`."""
        return self._with_column(name, _A4, scene, '[% "facts" %]', atlas=coverage)

    def pair(self, name: str, scenes: dict[str, Scene]) -> Element:
        """Two maps of the same ground, each under its caption and over its legend."""
        (page_width, page_height), caption, legend = _A4, 7, 30
        width = (page_width - 2 * _MARGIN - _GAP) / 2
        top = _MARGIN + _HEAD + caption - _GAP
        height = page_height - top - legend - _MARGIN - _FOOT
        items = []
        for place, (words, scene) in enumerate(scenes.items()):
            box = Box(_MARGIN + place * (width + _GAP), top, width, height)
            key = f"{name} {words}"
            items += [
                _label(words, box._replace(y=top - caption, height=caption), words, 12, bold=True),
                *self._map(key, box, scene, atlas=False),
                _legend(key, box._replace(y=top + height + 1, height=legend), scene, columns=3),
            ]
        return self._layout(name, _A4, "[% @depotwise_title %]", items)

    def _with_column(
        self, name: str, page: tuple[int, int], scene: Scene, text: str, *, atlas: str | None
    ) -> Element:
        top = _MARGIN + _HEAD
        height = page[1] - top - _MARGIN - _FOOT
        box = Box(_MARGIN, top, page[0] - 2 * _MARGIN - _GAP - _COLUMN, height)
        column, legend = _column(page, scene)
        items = [
            *self._map(name, box, scene, atlas=bool(atlas)),
            _label("Text", column, text, _TEXT_POINTS),
            _legend(name, legend, scene, columns=1),
        ]
        if atlas is None:
            return self._layout(name, page, "[% @depotwise_title %]", items)
        above = Box(_MARGIN, _MARGIN - 4, page[0] - 2 * _MARGIN, 5)
        items.append(_label("Study", above, "[% @depotwise_title %]", 8, colour=MUTED))
        layout = self._layout(name, page, f"[% {NAME} %]", items)
        settings = {"pageNameExpression": NAME, "filenamePattern": "'dc_' || @atlas_featurenumber"}
        layout.append(node("Atlas", enabled=1, coverageLayer=atlas, hideCoverage=0, **settings))
        return layout

    def _layout(
        self, name: str, page: tuple[int, int], title: str, items: list[Element]
    ) -> Element:
        width = page[0] - 2 * _MARGIN
        points = max(min(18, width / _LETTER / max(self._title_letters, 1)), 11)
        foot = Box(_MARGIN, page[1] - _MARGIN - _FOOT, width, _FOOT)
        items = [
            *items,
            _label("Title", Box(_MARGIN, _MARGIN, width, _HEAD - _GAP), title, points, bold=True),
            _label("Credit", foot, "[% @depotwise_credit %]", 7, colour=MUTED, valign=_BOTTOM),
        ]
        for level, item in enumerate(items, 1):
            item.set("zValue", str(level))
        paper = _item(_PAGE, f"{name} page", Box(0, 0, *page), background="true")
        return node(
            "Layout",
            node("PageCollection", paper),
            *items,
            node("customproperties", option_tree({"singleFile": True})),
            name=name,
            units="mm",
            printResolution=300,
        )

    def _map(self, key: str, box: Box, scene: Scene, *, atlas: bool) -> list[Element]:
        """A map, and below it its scale bar, where it hides nothing."""
        box = box._replace(height=box.height - _SCALE_ROW)
        west, south, east, north = self._extent
        scale = max((east - west) / box.width, (north - south) / box.height) / 2
        x, y, across, up = (west + east) / 2, (south + north) / 2, box.width, box.height
        corners = {"xmin": x - scale * across, "xmax": x + scale * across}
        drawing = _item(
            _MAP,
            f"{key} map",
            box,
            node("Extent", **corners, ymin=y - scale * up, ymax=y + scale * up),
            node("LayerSet", *(node("Layer", layer) for layer in scene.drawn)),
            node("AtlasMap", atlasDriven=int(atlas), scalingMode=2, margin=0.15),
            keepLayerSet="true",
            frame="true",
            background="true",
            mapFlags=0,
        )
        bar = _item(
            _SCALE_BAR,
            f"{key} scale",
            Box(box.x, box.y + box.height + 0.5, 20, _SCALE_ROW - 0.5),
            node("text-style", fontFamily=FONT, fontSize=7, fontSizeUnit="Point"),
            mapUuid=drawing.get("uuid"),
            style="Line Ticks Up",
            unitType="mi" if self._miles else "km",
            unitLabel="miles" if self._miles else "km",
            numMapUnitsPerScaleBarUnit=1,
            segmentSizeMode=1,
            minBarWidth=14,
            maxBarWidth=36,
            numSegments=1,
            numSegmentsLeft=0,
            height=1.2,
            labelBarSpace=1,
            boxContentSpace=1,
            outlineWidth=0.25,
        )
        return [drawing, bar]


def _column(page: tuple[int, int], scene: Scene) -> tuple[Box, Box]:
    """Share the room beside a map: the legend takes what it needs, and the text has the rest."""
    left, top = page[0] - _MARGIN - _COLUMN, _MARGIN + _HEAD
    bottom = page[1] - _MARGIN - _FOOT
    split = max(bottom - _LEGEND_ROW * (scene.legend_rows + 1), top + 3 * _GAP)
    return Box(left, top, _COLUMN, split - top), Box(left, split, _COLUMN, bottom - split)


def _item(kind: int, name: str, box: Box, *content: Element, **attributes: object) -> Element:
    return node(
        "LayoutItem",
        _colour("FrameColor", UNSERVED),
        _colour("BackgroundColor", "#ffffff"),
        *content,
        type=kind,
        id=name,
        uuid=_uuid(name),
        position=f"{box.x:.2f},{box.y:.2f},mm",
        size=f"{box.width:.2f},{box.height:.2f},mm",
        outlineWidthM="0.2,mm",
        **{"background": "false", "frame": "false", "visibility": 1} | attributes,
    )


def _label(
    name: str,
    box: Box,
    text: str,
    points: float,
    *,
    bold: bool = False,
    colour: str = INK,
    valign: int = _TOP,
) -> Element:
    look = _font("LabelFont", points, bold=bold), _colour("FontColor", colour)
    placing = {"halign": _LEFT, "valign": valign, "marginX": 0, "marginY": 0}
    return _item(_LABEL, name, box, *look, labelText=text, htmlState=0, **placing)


def _legend(key: str, box: Box, scene: Scene, *, columns: int) -> Element:
    untitled = node("customproperties", option_tree({"legend/title-style": "hidden"}))
    entries = [
        node("layer-tree-layer", untitled, id=layer, checked="Qt::Checked", name="")
        for layer in scene.explained
    ]
    styles = [
        node(
            "style",
            _font("styleFont", 7.5 if columns == 1 else 6.5),
            name=name,
            marginTop=1,
            marginLeft=left,
        )
        for name, left in (("symbol", 0), ("symbolLabel", 2), ("subgroup", 0), ("hidden", 0))
    ]
    return _item(
        _LEGEND,
        f"{key} legend",
        box,
        node("styles", *styles),
        node("layer-tree-group", *entries),
        map_uuid=_uuid(f"{key} map"),
        title="",
        fontColor=INK,
        columnCount=columns,
        splitLayer=1,
        boxSpace=0,
        symbolWidth=7,
        symbolHeight=3,
        resizeToContents=0,
    )


def _font(tag: str, points: float, *, bold: bool = False) -> Element:
    return node(tag, description=f"{FONT},{points:.1f},-1,5,{75 if bold else 50},0,0,0,0,0")


def _colour(tag: str, colour: str) -> Element:
    red, green, blue = bytes.fromhex(colour[1:])
    return node(tag, red=red, green=green, blue=blue, alpha=255)


def _uuid(name: str) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, name)}}}"
