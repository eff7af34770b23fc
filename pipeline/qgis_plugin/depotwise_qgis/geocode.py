"""depotwise:geocode."""

from __future__ import annotations

import csv
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QMetaType, Qt, QVariant

from .algorithm import Algorithm, Job
from .form import is_blank
from .layers import DRAGGED, FOUND, LOCATED, WGS84, read_rows
from .program import run_program
from .scenario import scenario_text

#: Ties each row of the answer to its feature, also where faulty rows were left out.
_ROW = "depotwise_row"
_NUMBERS = ("lat", "lon", "accuracy_km")
_MAP_KEYS = ("roads", "yes", "extracts_url", "overpass_url", "cache_dir")
_STYLE = Path(__file__).with_name("accuracy.qml")
_NOT_FOUND = dict.fromkeys(FOUND, "") | {"match": "none"}


class Geocode(Algorithm):
    """Gives each row of a table a point, and keeps its fields."""

    identifier = command = "geocode"
    title = "Geocode a table"
    keywords = "address,geocoding,locate,offline,openstreetmap"
    summary = (
        "Finds each address on the road map, offline, unless you choose a geocoding server. "
        "A row that has a position keeps it.\n"
        "The points are coloured by how sure they are, and have the streets behind them. "
        "Drag a wrong one, or set a site's "
        "<i>dc</i> field to <i>must</i>, and give the layer to <i>Run a study</i>. You need not "
        "save the edits.\n"
        "A row that was not found has no point, and its <i>match</i> is <i>none</i> or "
        "<i>ambiguous</i>. Correct its address, or type its <i>lat</i> and <i>lon</i>."
    )

    def add_outputs(self) -> None:
        points = core.QgsProcessing.SourceType.TypeVectorPoint
        temporary = core.QgsProcessing.TEMPORARY_OUTPUT
        self.addParameter(
            core.QgsProcessingParameterFeatureSink("OUTPUT", "Located sites", points, temporary)
        )
        self.addOutput(core.QgsProcessingOutputNumber("NOT_FOUND", "Rows without a position"))

    def work(self, job: Job) -> dict[str, Any]:
        job.copy_layers(key=_ROW)
        located = job.scratch / LOCATED
        if not job.succeeds(located):
            return {}
        answers = {int(row[_ROW]): row for row in read_rows(located)}
        copy = job.copies["sites"]
        fields = _fields(self.sources[0][1].fields(), copy.header)
        sink, target = self.parameterAsSink(
            job.parameters,
            "OUTPUT",
            job.context,
            fields,
            core.QgsWkbTypes.Type.Point,
            core.QgsCoordinateReferenceSystem(WGS84),
        )
        if sink is None:
            raise core.QgsProcessingException(self.invalidSinkError(job.parameters, "OUTPUT"))
        matches: Counter[str] = Counter()
        for row, feature in copy.features.items():
            answer = answers.get(row, _NOT_FOUND)
            matches[answer["match"]] += 1
            if not sink.addFeature(_located(feature, fields, answer)):
                raise core.QgsProcessingException(
                    f"Feature {feature.id()} cannot be saved: {sink.lastError()}"
                )
        sink.flushBuffer()
        tally = ", ".join(f"{count:,} {kind}" for kind, count in matches.most_common())
        job.feedback.pushInfo(f"Matches: {tally}.")
        if job.context.willLoadLayerOnCompletion(target) and (streets := _streets(job, answers)):
            self.presenter.show_streets(job.context.project(), streets)
        _style(target, job.context)
        return {"OUTPUT": target, "NOT_FOUND": matches["none"] + matches["ambiguous"]}


def _streets(job: Job, answers: dict[int, dict[str, str]]) -> Path | None:
    """Have depotwise map the ground around the points, and return that project."""
    places = [(row, each["lat"], each["lon"]) for row, each in answers.items() if each["lat"]]
    if not places:
        return None
    sites, scenario = job.scratch / "places.csv", job.scratch / "map.toml"
    with sites.open("w", encoding="utf-8", newline="") as file:
        # Streets are drawn around the sites that have an accuracy.
        rows = [(*place, "address", "", 0) for place in places]
        csv.writer(file).writerows([("id", *FOUND), *rows])
    keys = {key: job.keys[key] for key in _MAP_KEYS if key in job.keys}
    scenario.write_text(scenario_text({"sites": sites, **keys}, job.scratch), encoding="utf-8")
    folder = Path(tempfile.mkdtemp(dir=core.QgsProcessingUtils.tempFolder()))
    job.feedback.setProgressText("Drawing the streets")
    unheard = core.QgsProcessingFeedback(False)
    job.feedback.canceled.connect(unheard.cancel, Qt.ConnectionType.DirectConnection)
    outcome = run_program(["map", str(scenario), f"--output={folder}"], job.scratch, unheard, str)
    if outcome.error:
        job.feedback.pushWarning(f"The streets could not be drawn. {outcome.error}")
    return None if outcome.status else folder / "map.qgz"


def _fields(own: Any, header: list[str]) -> Any:
    """The layer's fields, then the geocoder's, and `dc` for marking a site."""
    fields = core.QgsFields()
    is_geocoded = set(FOUND) <= {name.lower() for name in own.names()}
    for index in range(own.count()):
        field = core.QgsField(own.at(index))
        field.setName(header[index] or field.name())
        if field.name().lower() in FOUND and is_geocoded:
            field = _our_field(field.name().lower())
        while not is_geocoded and field.name().lower() in FOUND:
            field.setName(field.name() + "_user")
        while not fields.append(field):  # Two columns of a sheet may have one header.
            field.setName(field.name() + "_")
    present = {name.lower() for name in fields.names()}
    for name in (*FOUND, "dc"):
        if name not in present:
            fields.append(_our_field(name))
    return fields


def _our_field(name: str) -> Any:
    # Fields take QMetaType's types from QGIS 3.38, and Qt 6 has no others.
    if core.Qgis.versionInt() >= 33800:
        number, text = QMetaType.Type.Double, QMetaType.Type.QString
    else:
        number, text = QVariant.Double, QVariant.String
    return core.QgsField(name, number if name in _NUMBERS else text)


def _located(feature: Any, fields: Any, answer: dict[str, str]) -> Any:
    located = core.QgsFeature(fields)
    for index, value in enumerate(feature.attributes()):
        if not is_blank(value):
            located.setAttribute(index, value)
    for name in FOUND:
        text = answer[name]
        located[name] = (float(text) if name in _NUMBERS else text) if text else None
    if answer["lat"]:
        point = core.QgsPointXY(float(answer["lon"]), float(answer["lat"]))
        located.setGeometry(core.QgsGeometry.fromPointXY(point))
    return located


def _style(target: str, context: Any) -> None:
    if context.willLoadLayerOnCompletion(target):
        context.layerToLoadOnCompletionDetails(target).setPostProcessor(_Styler.made())
    elif Path(target).is_file() and not (beside := Path(target).with_suffix(".qml")).exists():
        beside.write_bytes(_STYLE.read_bytes())  # QGIS applies it on opening the file.


class _Styler(core.QgsProcessingLayerPostProcessorInterface):
    """Colours the points, and readies the layer for the edits that a user makes next."""

    _alive: list[_Styler] = []  # noqa: RUF012 - Python must keep each one until QGIS has called it

    @classmethod
    def made(cls) -> _Styler:
        cls._alive.append(cls())
        return cls._alive[-1]

    def postProcessLayer(self, layer: Any, _context: Any, _feedback: Any) -> None:
        layer.loadNamedStyle(str(_STYLE))
        fields = layer.fields()
        choices = {"map": [{word: word} for word in ("may", "must", "never")]}
        rule = fields.lookupField("dc")
        if all(is_blank(value) for value in layer.uniqueValues(rule)):
            layer.setEditorWidgetSetup(rule, core.QgsEditorWidgetSetup("ValueMap", choices))
        # A dragged point loses the colour of its doubt at once.
        dragged = f'distance($geometry, make_point("lon", "lat")) > {DRAGGED:f}'
        for name, given in (("accuracy_km", "NULL"), ("match", "'given'")):
            if (index := fields.lookupField(name)) >= 0:  # A Shapefile shortens long names.
                value = f'if("lat" IS NOT NULL AND {dragged}, {given}, "{name}")'
                layer.setDefaultValueDefinition(index, core.QgsDefaultValue(value, True))
        layer.triggerRepaint()
