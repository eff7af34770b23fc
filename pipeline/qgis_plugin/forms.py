"""Describe the plug-in's forms, from the scenario's schema and the flags' help.

The description is plain data, which `depotwise_qgis.form` turns into Processing parameters. A new
scenario key thus reaches the forms by itself, under Advanced.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ...config.scenario import Scenario
from ...config.setting import Setting
from ...config.settings import GROUPS
from . import labels

Entry = dict[str, Any]

#: Each form shows these parameters first, in this order, and the others under Advanced.
_COMMON = {
    "geocode": "SITES ADDRESS_FIELDS ROADS YES GEOCODER",
    "matrix": "SITES ID_FIELD DESTINATIONS ROADS YES PROFILE ROUTE UNITS LAYOUT MINUTES "
    "PAIRS NEAREST CUTOFF CUTOFF_MINUTES AVOID_AREAS",
    "run": "SITES FACILITIES CURRENT_DC_FIELD ROADS YES DCS MAX_ROUND_TRIP UNITS SUPPLY DELIVERY",
}
#: Under Advanced, these groups of flags lead. The others and the field pickers follow.
_LEADING = ("rules", "costs", "outputs", "solver")
_PLACING = ("id", "name", "address", "lat", "lon")
_COLUMNS = {"geocode": _PLACING, "matrix": (*_PLACING, "region"), "run": tuple(labels.COLUMNS)}
#: QGIS has opened the layer already.
_NEEDLESS = ("sheet", "encoding")
#: Where the type of a key does not tell what to show.
_KINDS = {
    **dict.fromkeys(("sites", "facilities", "candidates", "destinations"), "table"),
    "roads": "file",
    "cache_dir": "folder",
    "crs": "crs",
    "notes": "lines",
    "column": "pairs",
    "avoid": "choices",
    "extra_columns": "choices",
    "pairs": "table",
    "avoid_areas": "areas",
}
#: Where a form starts from another value than the command line does.
_DEFAULTS = {"route": "fastest"}
#: What a flag's placeholder tells at the command line, and a bare text box would not.
_EXAMPLES = {
    "dcs": "Write a number, a range such as 5..9, or auto.",
    "max_moved": "Write a number, or a range such as 0..3.",
    "route": "This form starts with fastest, as drivers go.",
    "column": "Write one a line. With nothing after the =, that column is not read.",
    "roads": "Write overpass to fetch just the area of the sites.",
}


def describe_forms() -> dict[str, list[Entry]]:
    """Return the entries of the form of each command, in the order in which they are shown."""
    return {command: _form(command) for command in _COMMON}


def _form(command: str) -> list[Entry]:
    groups = GROUPS[command]
    order = dict.fromkeys([*_LEADING, *groups])
    settings = [setting for title in order for setting in groups.get(title, ())]
    if not any(setting.key == "sites" for setting in settings):
        settings.insert(0, Setting("sites", "FILE", "points, or a table of addresses"))
    entries = []
    for setting in settings:
        if setting.key not in _NEEDLESS:
            entries += [_entry(setting), *_companions(setting.key, command)]
    entries += [_picker(column) for column in _COLUMNS[command]]
    by_name = {entry["name"]: entry for entry in entries}
    common = [by_name.pop(name) | {"advanced": False} for name in _COMMON[command].split()]
    return common + [entry | {"advanced": True} for entry in by_name.values()]


def _entry(setting: Setting) -> Entry:
    key, field = setting.key, Scenario.model_fields[setting.key]
    types = list(_leaves(field.annotation))
    options = [leaf for leaf in types if isinstance(leaf, str)]
    if key in _KINDS:
        kind = _KINDS[key]
    elif tuple in types:
        kind = "text"
    elif options:
        kind = "choice"
    else:
        known = {bool: "switch", int: "integer", float: "number", Path: "file"}
        kind = next((known[leaf] for leaf in types if leaf in known), "text")
    label = labels.SETTINGS.get(key, key.replace("_", " ").capitalize())
    return {
        "name": key.upper(),
        "key": key,
        "kind": kind,
        "label": label.format(length="(km or miles)"),
        "help": f"{setting.help}. {_EXAMPLES[key]}" if key in _EXAMPLES else setting.help,
        "default": _DEFAULTS.get(key, None if field.default in ((), {}) else field.default),
        "always": key in _DEFAULTS,
        "options": options,
    }


def _leaves(annotation: Any) -> Iterator[Any]:
    """Yield the classes and the literal values that occur anywhere in a type."""
    origin = get_origin(annotation)
    if origin is Literal:
        yield from get_args(annotation)
    elif origin is not None:
        yield origin
        for part in get_args(annotation):
            yield from _leaves(part)
    elif isinstance(annotation, type):
        yield annotation


def _picker(column: str) -> Entry:
    label, meaning = labels.COLUMNS[column]
    kind = "fields" if column == "address" else "field"
    words = f"{meaning}. Leave it empty to go by the fields' names."
    return {"name": f"{column}_{kind}".upper(), "key": column, "kind": kind} | {
        "label": label,
        "help": words,
    }


def _companions(key: str, command: str) -> list[Entry]:
    """Further parameters for a key that takes more kinds of value than one widget can."""
    rows = []
    if key == "roads":
        rows.append(("MORE_ROADS", "files", "Further road maps", "are joined to the road map"))
    if key == "roads" and command != "geocode":
        rows.append(("ROAD_LINES", "roads", "Roads from a line layer", "in place of a road map"))
    if key == "profile":
        rows.append(("PROFILE_FILE", "file", "Own vehicle profile", "in place of the vehicle"))
    return [
        {"name": name, "key": key, "kind": kind, "label": label, "help": words}
        for name, kind, label, words in rows
    ]
