"""Decide which of the user's columns holds each of ours."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...config.errors import InputError
from ...config.messages import listed
from ..tables import Table
from .coordinates import is_pair
from .vocabulary import ADDRESS_PARTS, HINTS, MATCHES, ROLES, SYNONYMS, fold

#: A frame with these is a sites table, and gets the other columns blank.
CORE_COLUMNS = (
    *("id", "name", "address", "region", "role", "dc", "current_dc", "lat", "lon"),
    *("trips", "demand", "capacity", "fixed_cost", "vehicles", "max_round_trip"),
    *("source", "match", "matched"),
)
_FURTHER_AMOUNTS = ("handling_cost", "stop_minutes", "max_round_trip_minutes", "accuracy_km")
#: Columns that name another site, by its id or its name.
REFERENCES = ("current_server", "current_facility")
COLUMNS = (*CORE_COLUMNS, *_FURTHER_AMOUNTS, *REFERENCES)
AMOUNTS = (
    *("trips", "demand", "capacity", "fixed_cost", "vehicles", "max_round_trip"),
    *_FURTHER_AMOUNTS,
)
#: What `--column` can name: our columns, other ways to give a position, and the far-point waiver.
FIELDS = (*CORE_COLUMNS[:-3], *_FURTHER_AMOUNTS, *REFERENCES, "position", "x", "y", "remote")
_OWN_NAMES = {fold(field): field for field in FIELDS}
_POSITIONS = ("lat", "lon", "position", "x", "y")


@dataclass(frozen=True)
class Layout:
    """Column numbers by field, and the columns that make up an address, in order."""

    fields: dict[str, int]
    address: list[list[int]]  # each group is joined by spaces, and the groups by commas


def recognise(cells: Sequence[str]) -> int:
    """Count the different known headers in a row."""
    words = {fold(cell) for cell in cells[:200] if len(cell) < 40}
    return sum(any(word in known for known in _KNOWN) for word in words)


_KNOWN = (_OWN_NAMES, SYNONYMS, ADDRESS_PARTS)


def find_layout(table: Table, column: Mapping[str, str]) -> Layout:
    """Follow `column` first, then our own names, then synonyms, then likely guesses."""
    chosen = {_field_named(field): header for field, header in column.items()}
    fields = _geocoded_fields(table)
    if fields or table.points is not None:
        chosen = {field: header for field, header in chosen.items() if field not in _POSITIONS}
    address = _address_columns(table, chosen["address"]) if chosen.get("address") else []
    for field, header in chosen.items():
        if header and field != "address":
            fields[field] = _header_index(table, field, header)
    settled = set(chosen) | (set(_POSITIONS) if chosen.keys() & {"position", "x", "y"} else set())
    for meaning in (_own_name, _synonym, _guess):
        _claim(table, [meaning(table, i) for i in range(len(table.header))], fields, settled)
    _keep_one_position(fields, table)
    if "address" not in chosen:
        address = _address_parts(table, fields)
    elif len(address) == 1:
        fields["address"] = address[0][0]
    return Layout(fields, address)


def _geocoded_fields(table: Table) -> dict[str, int]:
    """Find the four columns of `depotwise geocode`, which outrank any other position."""
    words = [fold(header) for header in table.header]
    names = ("lat", "lon", "match", "matched")
    if not set(names) <= set(words):
        return {}
    fields = {word: index for index, word in enumerate(words) if word in names}  # ours come last
    cells = set(map(fold, table.column(fields["match"])))
    return fields if cells == {""} or cells & set(MATCHES) else {}


def _field_named(name: str) -> str:
    if field := _OWN_NAMES.get(fold(name)) or SYNONYMS.get(fold(name)):
        return field
    raise InputError(f"--column {name}=...: no such column.\nChoose from {', '.join(FIELDS)}.")


def _header_index(table: Table, field: str, header: str) -> int:
    if header in table.header:
        return table.header.index(header)
    words = [fold(name) for name in table.header]
    if fold(header) in words:
        return words.index(fold(header))
    near = difflib.get_close_matches(header, table.header, 1)
    raise InputError(
        f'{table.source}: has no column "{header}" for --column {field}.\n'
        + (f'Did you mean "{near[0]}"? ' if near else "")
        + f"Its headers are {listed(table.header, 30)}."
    )


def has_header(table: Table, header: str) -> bool:
    """Say whether a `--column` value names columns of this table."""
    words = {fold(name) for name in table.header}
    return fold(header) in words or all(fold(part) in words for part in header.split("+"))


def _address_columns(table: Table, headers: str) -> list[list[int]]:
    parts = [headers] if headers in table.header else headers.split("+")
    return [[_header_index(table, "address", part.strip())] for part in parts]


def _bare(header: str) -> str:
    """Drop a unit or remark in brackets, but keep the `(2)` of a repeated header apart."""
    return fold(re.sub(r"[(\[].*[)\]]", "", header))


def _own_name(table: Table, index: int) -> str | None:
    header = table.header[index]
    field = _OWN_NAMES.get(fold(re.sub(r" \(\d+\)$", "", header)))
    return None if field == "position" and not _fits(field, table.column(index)) else field


def _synonym(table: Table, index: int) -> str | None:
    word = _bare(table.header[index])
    field = SYNONYMS.get(word) or _OWN_NAMES.get(word)
    return None if word == "position" and not _fits(word, table.column(index)) else field


def _guess(table: Table, index: int) -> str | None:
    header = table.header[index]
    word = _bare(header)
    if word in HINTS and _fits(HINTS[word], table.column(index)):
        return HINTS[word]
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    parts = {fold(part) for part in re.split(r"[\W_\d]+", spaced)} - {"long", "länge", "breite"}
    if "name" in parts and _fits("name", table.column(index)):
        return "name"
    axes = {SYNONYMS.get(part, part) for part in parts} & {"lat", "lon"}
    if word != "altitude":
        misspelt = difflib.get_close_matches(word, ["latitude", "longitude"], 1, 0.85)
        axes |= {SYNONYMS[name] for name in misspelt}
    if len(axes) == 2:
        return "position" if _fits("position", table.column(index)) else None
    if re.search(r"(?i)[\W_]long$", spaced):
        return "lon"
    return axes.pop() if axes else None


def _fits(field: str, cells: list[str]) -> bool:
    values = [cell for cell in cells if cell]
    if field == "id":
        return len(set(values)) == len(cells)
    if field == "role":
        return 2 * sum(fold(value) in ROLES for value in values) > len(values)
    if field == "position":
        return 2 * sum(map(is_pair, values[:100])) > len(values[:100])
    return 2 * len(set(values)) > len(cells) and not _fits("position", cells)


def _claim(
    table: Table, meanings: list[str | None], fields: dict[str, int], settled: set[str]
) -> None:
    """Give each open field its one free column; two different candidates are the user's choice."""
    for field in FIELDS:
        free = [
            i for i, meant in enumerate(meanings) if meant == field and i not in fields.values()
        ]
        if not free or field in fields or field in settled:
            continue
        rivals = [table.header[i] for i in free if table.column(i) != table.column(free[0])]
        needless = field in _POSITIONS and (table.points or {"lat", "lon"} <= fields.keys())
        if rivals and field != "name" and not needless:
            raise InputError(
                f'{table.source}: both "{table.header[free[0]]}" and "{rivals[0]}" could hold '
                f'{field}.\nChoose one, as in --column "{field}={rivals[0]}".'
            )
        fields[field] = free[0]


def _keep_one_position(fields: dict[str, int], table: Table) -> None:
    """Keep the best complete way of giving a position; the others stay the user's columns."""
    ways = [{"lat", "lon"}, {"position"}, {"x", "y"}]
    best = next((way for way in ways if way <= fields.keys()), set())
    if table.points is not None:
        best = set()
    elif not best and (half := fields.keys() & {"lat", "lon"}):
        (found,) = half
        missing = "lon" if found == "lat" else "lat"
        raise InputError(
            f'{table.source}: "{table.header[fields[found]]}" holds {found}, but no header is '
            f"known as {missing}.\nName it with --column {missing}=HEADER. "
            f"The headers are {listed(table.header, 30)}."
        )
    for field in set(_POSITIONS) - best:
        fields.pop(field, None)


def _address_parts(table: Table, fields: dict[str, int]) -> list[list[int]]:
    parts: dict[str, int] = {}
    for index, header in enumerate(table.header):
        if index not in fields.values() and (part := ADDRESS_PARTS.get(fold(header))):
            parts.setdefault(part, index)
    if "address" in fields:
        parts["address"] = fields["address"]
    if not parts.keys() & {"address", "street", "town", "postcode", "locality"}:
        return []
    order = ["address", "street number", "line", "locality", "postcode town", "district"]
    order += ["province", "country"]
    if "street" not in parts:
        order[:2] = ["address number"]
    groups = [[parts[part] for part in group.split() if part in parts] for group in order]
    return [group for group in groups if group]
