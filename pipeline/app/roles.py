"""What each file of a study holds. The roles are the scenario's keys that name a file."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...geo.sites.sheets import other_table
from ...geo.sites.vocabulary import role_in
from ...geo.tables.formats import find_format
from ...geo.tables.words import words_of
from ...geo.tables.workbooks import open_workbook
from .folder import StudyFolder
from .form import SETTINGS, label, names_a_file

ROLES = [key for key, setting in SETTINGS.items() if names_a_file(setting)]

_MAP = re.compile(r"\.(pbf|osm|graphml)(\.|$)", re.IGNORECASE)
#: A shapefile's companions, and settings files, whose name does not tell what they set.
_NO_TABLE = re.compile(r"\.(dbf|shx|prj|cpg|qix|qmd|toml)$", re.IGNORECASE)
_TABLE_OF = {"facility": "facilities", "candidate": "candidates", "depot": "candidates"}


def describe_files(folder: StudyFolder) -> list[dict[str, Any]]:
    """List each file and each sheet of a workbook with its role, then those named elsewhere."""
    roles = {name: key for key, names in _named(folder.written()).items() for name in names}
    found: list[dict[str, Any]] = []
    for path in folder.files():
        sheets = [
            {"name": (name := f"{path.name}#{sheet}"), "sheet": sheet, "role": roles.pop(name, "")}
            for sheet in _sheets(path, path.stat().st_mtime_ns)
        ]
        role, size = roles.pop(path.name, ""), path.stat().st_size
        found.append({"name": path.name, "role": role, "bytes": size, "sheets": sheets})
    return found + [{"name": name, "role": key, "sheets": []} for name, key in roles.items()]


def role_labels() -> dict[str, str]:
    return {key: label(key) for key in ROLES}


def set_role(folder: StudyFolder, name: str, role: str) -> None:
    """Give a file or a sheet one role, or none. It displaces another where a key takes only one."""
    if role and role not in ROLES:
        raise InputError(f"{role} is not a kind of file.")
    before = _named(folder.written())
    after = {key: [other for other in names if other != name] for key, names in before.items()}
    if role:
        if not any(name in names for names in before.values()):
            folder.checked({role: name})
        # A sheet that is named stands in place of its whole workbook.
        others = [other for other in after[role] if other != name.rpartition("#")[0]]
        after[role] = [*(others if SETTINGS[role].repeats else []), name]
    changes = {
        key: names if len(names) > 1 else next(iter(names), None)
        for key, names in after.items()
        if names != before[key]
    }
    folder.change(changes, trusted=True)


def adopt(folder: StudyFolder, path: Path, dropped_as: str) -> None:
    """Give a new file its likeliest role. A new version of a file takes over the old one's."""
    named = _named(folder.written())
    heirs = {
        old: key
        for key, names in named.items()
        for old in names
        if _is_version(old.partition("#")[0], dropped_as)
    }
    for old, key in heirs.items():
        set_role(folder, old, "")
        set_role(folder, path.name + "".join(old.partition("#")[1:]), key)
    if heirs or _NO_TABLE.search(path.name):
        return
    if _MAP.search(path.name):
        set_role(folder, path.name, "roads")
        return
    sheets = _sheets(path, path.stat().st_mtime_ns)
    own = {sheet: role for sheet in sheets if (role := _table_role(sheet))}
    for sheet, key in own.items():
        if not named[key]:
            set_role(folder, f"{path.name}#{sheet}", key)
    if not sheets or len(own) < len(sheets):
        role = _table_role(dropped_as) if not sheets else None
        role = role or _TABLE_OF.get(role_in(Path(dropped_as).stem) or "")
        set_role(folder, path.name, role if role and not named[role] else "sites")


def _is_version(name: str, dropped_as: str) -> bool:
    stem, point, ending = dropped_as.partition(".")
    return bool(re.fullmatch(rf"{re.escape(stem)}(-\d+)?{re.escape(point + ending)}", name))


def _table_role(name: str) -> str | None:
    """The role that a name tells, other than a table of sites."""
    stem = name.partition(".")[0] or name
    by_key = (word for word in words_of(stem) if word in ROLES)
    role = "matrix" if name.endswith(".omx") else other_table(stem, [stem]) or next(by_key, None)
    return role if role in ROLES and role not in ("sites", *_TABLE_OF.values()) else None


def _named(written: Mapping[str, Any]) -> dict[str, list[str]]:
    """The files that each key names, without its keywords, such as `car`."""
    values = {key: written.get(key) or [] for key in ROLES}
    return {
        key: [
            name
            for name in map(str, value if isinstance(value, list) else [value])
            if name not in (SETTINGS[key].value or "").split("|")
        ]
        for key, value in values.items()
    }


@lru_cache(maxsize=256)
def _sheets(path: Path, _modified: int) -> list[str]:
    """The sheets of a workbook that has several."""
    with suppress(InputError):
        if find_format(path) == "workbook" and len(names := open_workbook(path).visible) > 1:
            return list(names)
    return []
