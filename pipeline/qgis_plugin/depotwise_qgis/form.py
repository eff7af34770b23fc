"""Turn the description of a form into Processing parameters, and their values into a scenario."""

from __future__ import annotations

import html
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core

Parameters = dict[str, Any]

_MAPS = "Road maps (*.pbf *.osm *.bz2 *.gz *.graphml *.gpkg *.shp *.geojson);;All files (*)"
#: A spin box shows all its decimals, and takes no more. A rate for one unit can be very small.
_DECIMALS = {"rate": 6, "limit": 1, "minutes": 1}
_USUAL_DECIMALS = 3
#: QGIS would otherwise let a spin box grow as wide as the greatest number there is.
_MOST_NUMBER, _MOST_INTEGER = 1e12, 2**31 - 1


class Entry(NamedTuple):
    """One parameter. `key` is the scenario's key, or for a field picker the sites' column."""

    name: str
    key: str
    kind: str
    label: str
    help: str
    advanced: bool
    default: Any = None
    options: Sequence[str] = ()
    #: Whether the default is handed over too, as it is not the command line's.
    always: bool = False

    @property
    def is_layer(self) -> bool:
        return self.kind in ("table", "roads", "areas")

    @property
    def is_picker(self) -> bool:
        return self.kind in ("field", "fields")


def read_form(command: str) -> list[Entry]:
    """Return the form of one of depotwise's commands, as `depotwise qgis-plugin` described it."""
    forms = json.loads(Path(__file__).with_name("forms.json").read_text(encoding="utf-8"))
    return [Entry(**entry) for entry in forms[command]]


def parameter_for(entry: Entry) -> Any:
    """Return the Processing parameter that shows an entry."""
    parameter = _bare_parameter(entry)
    parameter.setHelp(html.escape(entry.help, quote=False))
    flags = core.QgsProcessingParameterDefinition.Flag
    if entry.advanced:
        parameter.setFlags(parameter.flags() | flags.FlagAdvanced)
    if entry.default is None and entry.key != "sites":
        parameter.setFlags(parameter.flags() | flags.FlagOptional)
    return parameter


def _bare_parameter(entry: Entry) -> Any:
    kind, names, default = entry.kind, (entry.name, entry.label), entry.default
    sources = core.QgsProcessing.SourceType
    if entry.is_layer:
        shapes = {"roads": sources.TypeVectorLine, "areas": sources.TypeVectorPolygon}
        source = shapes.get(kind, sources.TypeVector)
        return core.QgsProcessingParameterFeatureSource(*names, [source])
    if entry.is_picker:
        return core.QgsProcessingParameterField(
            *names, parentLayerParameterName="SITES", allowMultiple=kind == "fields"
        )
    if kind == "file":
        shown = _MAPS if entry.key == "roads" else "All files (*)"
        return core.QgsProcessingParameterFile(*names, fileFilter=shown)
    if kind == "files":
        return core.QgsProcessingParameterMultipleLayers(*names, sources.TypeFile)
    if kind == "folder":
        folder = core.QgsProcessingParameterFile.Behavior.Folder
        return core.QgsProcessingParameterFile(*names, folder)
    if kind == "crs":
        return core.QgsProcessingParameterCrs(*names)
    if kind == "switch":
        return core.QgsProcessingParameterBoolean(*names, default)
    if kind in ("choice", "choices"):
        return core.QgsProcessingParameterEnum(
            *names, entry.options, kind == "choices", default, usesStaticStrings=True
        )
    if kind in ("number", "integer"):
        types = core.QgsProcessingParameterNumber.Type
        number, most = (types.Double, _MOST_NUMBER)
        if kind == "integer":
            number, most = types.Integer, _MOST_INTEGER
        parameter = core.QgsProcessingParameterNumber(*names, number, default, False, 0, most)
        decimals = _DECIMALS.get(entry.key.rpartition("_")[2], _USUAL_DECIMALS)
        parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
        return parameter
    return core.QgsProcessingParameterString(*names, default, multiLine=kind in ("lines", "pairs"))


def scenario_keys(
    algorithm: Any, form: Sequence[Entry], parameters: Parameters, context: Any
) -> dict[str, Any]:
    """Return the keys that differ from depotwise's defaults. Layers are not among them."""
    keys: dict[str, Any] = {entry.key: entry.default for entry in form if entry.always}
    columns = {}
    for entry in form:
        if entry.is_layer or is_blank(parameters.get(entry.name)):
            continue
        value = _value(algorithm, entry, parameters, context)
        if is_blank(value) or value == entry.default:
            continue
        if entry.is_picker:
            columns[entry.key] = value
        elif entry.kind == "pairs":
            columns = {**_pairs(value, entry), **columns}
        elif entry.kind == "files":
            keys[entry.key] = [*filter(None, [keys.get(entry.key)]), *value]
        else:
            keys[entry.key] = value
    return {**keys, "column": columns} if columns else keys


def _pairs(lines: list[str], entry: Entry) -> dict[str, str]:
    found = [re.fullmatch(r"\s*([A-Za-z_]+)\s*=(.*)", line) for line in lines]
    if not all(found):
        raise core.QgsProcessingException(
            f"Write each line of “{entry.label}” as NAME=HEADER, such as lat=BREITE."
        )
    return {pair[1]: pair[2].strip() for pair in found if pair}


def is_blank(value: Any) -> bool:
    """Say whether a parameter or a cell has no value. QGIS has a null of its own."""
    is_null = type(value).__name__ == "QVariant" and value.isNull()
    return is_null or value is None or (isinstance(value, (str, list)) and not value)


def _value(algorithm: Any, entry: Entry, parameters: Parameters, context: Any) -> Any:
    kind, asked = entry.kind, (parameters, entry.name, context)
    if kind == "switch":
        return algorithm.parameterAsBool(*asked)
    if kind == "integer":
        return algorithm.parameterAsInt(*asked)
    if kind == "number":
        return algorithm.parameterAsDouble(*asked)
    if kind == "choices":
        return algorithm.parameterAsEnumStrings(*asked)
    if kind == "fields":
        # Before QGIS 3.32 the first had another name.
        names = getattr(algorithm, "parameterAsStrings", None) or algorithm.parameterAsFields
        return "+".join(names(*asked))
    if kind == "files":
        return [Path(name).absolute() for name in algorithm.parameterAsFileList(*asked)]
    if kind == "crs":
        crs = algorithm.parameterAsCrs(*asked)
        return crs.authid() if crs.authid().startswith("EPSG:") else crs.toWkt()
    text = algorithm.parameterAsString(*asked)
    if kind in ("file", "folder") and text and text not in entry.options:
        return Path(text).absolute()
    if kind in ("lines", "pairs"):
        return [line for line in text.splitlines() if line.strip()]
    return text.strip() if kind == "text" else text
