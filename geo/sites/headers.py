"""Decide which of the user's columns holds each of ours."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...config.errors import InputError
from ...config.messages import listed
from ..tables import Table
from . import meanings
from .columns import AMOUNTS as AMOUNTS
from .columns import FIELDS, POSITIONS
from .header_units import stated_in
from .vocabulary import ADDRESS_HINTS, ADDRESS_PARTS, MATCHES, ROLES, STATUSES, SYNONYMS, fold

_NUMBER_SIGNS = ("n", "no", "nr", "num", "number", "nummer")


@dataclass(frozen=True)
class Layout:
    """Column numbers by field, and the columns that make up an address, in order."""

    fields: dict[str, int]
    address: list[list[int]]  # each group is joined by spaces, and the groups by commas
    chosen: frozenset[str]  # the fields that the user named, or turned off


def find_layout(
    table: Table, column: Mapping[str, str], role: str = "retailer", crs: str | None = None
) -> Layout:
    """Follow `column` first, then our own names, synonyms, likely guesses and plain variants.

    `role` is that of the table's rows, where they do not give their own. With a `crs`,
    headers as short as `E` and `N` may hold the positions.
    """
    chosen = {field_named(field): header.strip() for field, header in column.items()}
    fields = _geocoded_fields(table)
    if fields or table.points is not None:
        chosen = {field: header for field, header in chosen.items() if field not in POSITIONS}
    address = _address_columns(table, chosen["address"]) if chosen.get("address") else []
    for field, header in chosen.items():
        if header and field != "address":
            fields[field] = column_named(table, field, header)
    settled = set(chosen)
    for axes in ({"lat", "lon"}, {"x", "y"}):  # one axis is no use without the other
        if any(chosen.get(axis) == "" for axis in axes):
            settled |= axes
    if "position" in chosen or chosen.get("x") or chosen.get("y"):
        settled |= {"lat", "lon", "position"} | ({"x", "y"} if "position" in chosen else set())
    columns = [i for i in range(len(table.header)) if not _is_house_number(table, i)]
    for meaning in (meanings.own_name, meanings.synonym, meanings.guess):
        meant = {i: _refined(table, i, meaning(table, i), role, settled) for i in columns}
        _claim(table, meant, fields, settled)
        if meaning is meanings.own_name and "id" not in {*fields, *settled}:
            _claim_own_id(table, fields, role)
    _claim_plain(table, fields, settled)
    limit = fields.get("max_round_trip")
    if limit is not None and _is_timed(table.header[limit]):
        fields.setdefault("max_round_trip_minutes", fields.pop("max_round_trip"))
    _keep_one_position(fields, table)
    if crs and table.points is None and not {*fields, *settled} & set(POSITIONS):
        fields |= meanings.projected_axes(table, [i for i in columns if i not in fields.values()])
    if "address" not in chosen:
        address = _address_parts(table, fields)
    elif len(address) == 1:
        fields["address"] = address[0][0]
    return Layout(fields, address, frozenset(settled))


def _is_timed(header: str) -> bool:
    unit = stated_in(header).measure
    return unit is not None and unit.kind == "time"


def _refined(table: Table, index: int, field: str | None, role: str, off: set[str]) -> str | None:
    """A header's unit or its cells may show that it holds a neighbour of the named field."""
    if field in off:
        return field
    if field == "max_round_trip" and _is_timed(table.header[index]):
        return "max_round_trip_minutes"
    if field in ("dc", "current_dc") and meanings.names_sites(field, table.column(index)):
        if role == "retailer":
            return "current_server"
        return "name" if field == "dc" else field
    return field


def _claim_own_id(table: Table, fields: dict[str, int], role: str) -> None:
    """Beside `Warehouse ID`, `Plant ID` may name each row's supplier: it then repeats."""
    owners = {
        index: ROLES.get(owner, "retailer")
        for index, header in enumerate(table.header)
        if index not in fields.values() and (owner := meanings.id_owner(header))
    }
    if len(set(owners.values())) > 1:
        kin = (role,) if role in ("retailer", "facility") else ("depot", "candidate")
        distinct = [index for index in owners if meanings.fits("id", table.column(index))]
        own = [index for index in distinct if owners[index] in kin] or distinct
        if len(own) == 1:
            fields["id"] = own[0]


def _claim_plain(table: Table, fields: dict[str, int], settled: set[str]) -> None:
    """Take a plain variant of a header only where it has no rival."""
    free = [index for index in range(len(table.header)) if index not in fields.values()]
    meant = {index: meanings.plain(table, index) for index in free}
    for index, field in meant.items():
        if field and field not in settled and list(meant.values()).count(field) == 1:
            fields.setdefault(field, index)


def _geocoded_fields(table: Table) -> dict[str, int]:
    """Find the four columns of `depotwise geocode`, which outrank any other position."""
    words = [fold(header) for header in table.header]
    names = ("lat", "lon", "match", "matched")
    if not set(names) <= set(words):
        return {}
    fields = {word: index for index, word in enumerate(words) if word in names}  # ours come last
    cells = set(map(fold, table.column(fields["match"])))
    return fields if cells == {""} or cells & set(MATCHES) else {}


def field_named(name: str) -> str:
    """Return the field that the left side of a `--column` names."""
    if field := meanings.OWN_NAMES.get(fold(name)) or SYNONYMS.get(fold(name)):
        return field
    raise InputError(
        f"--column {name}=...: no such column.\nChoose from {', '.join(FIELDS)}.", key="column"
    )


def column_named(table: Table, field: str, header: str) -> int:
    """Find the column that a `--column` gives to a field."""
    if header in table.header:
        return table.header.index(header)
    words = [fold(name) for name in table.header]
    if fold(header) in words:
        return words.index(fold(header))
    near = difflib.get_close_matches(header, table.header, 1)
    raise InputError(
        f'{table.source}: has no column "{header}" for --column {field}.\n'
        + (f'Did you mean "{near[0]}"? ' if near else "")
        + f"Its headers are {listed(table.header, 30)}.",
        file=table.file,
        key="column",
    )


def has_header(table: Table, header: str) -> bool:
    """Say whether a `--column` value names columns of this table."""
    words = {fold(name) for name in (*table.header, *([table.key.name] if table.key else []))}
    return fold(header) in words or all(fold(part) in words for part in header.split("+"))


def _address_columns(table: Table, headers: str) -> list[list[int]]:
    parts = [headers] if headers in table.header else headers.split("+")
    return [[column_named(table, "address", part.strip())] for part in parts]


def _claim(
    table: Table, meant: dict[int, str | None], fields: dict[str, int], settled: set[str]
) -> None:
    """Give each open field its one free column; two different candidates are the user's choice."""
    for field in FIELDS:
        free = [i for i, each in meant.items() if each == field and i not in fields.values()]
        if not free or field in fields or field in settled:
            continue
        rivals = [table.header[i] for i in free if table.column(i) != table.column(free[0])]
        needless = field in POSITIONS and (table.points or {"lat", "lon"} <= fields.keys())
        if rivals and field != "name" and not needless:
            raise InputError(
                f'{table.source}: both "{table.header[free[0]]}" and "{rivals[0]}" could hold '
                f'{field}.\nChoose one, as in --column "{field}={rivals[0]}".',
                file=table.file,
                key=field,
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
            f"known as {missing}.\nName it with --column {missing}=HEADER, or if it is no "
            f"position, say --column {found}=. The headers are {listed(table.header, 30)}.",
            file=table.file,
            key=missing,
        )
    for field in set(POSITIONS) - best:
        fields.pop(field, None)


def _is_house_number(table: Table, index: int) -> bool:
    """A bare `Nr` just after the street is no id."""
    after_street = index > 0 and meanings.address_part(table.header[index - 1]) == "street"
    return after_street and fold(table.header[index]) in _NUMBER_SIGNS


def _address_part(table: Table, index: int) -> str | None:
    header, cells = table.header[index], meanings.sample(table, index)
    if fold(header) in _NUMBER_SIGNS:
        beside = table.header[max(index - 1, 0) : index + 2]
        return "number" if "street" in map(meanings.address_part, beside) else None
    part, pattern = ADDRESS_HINTS.get(fold(header), (meanings.address_part(header), None))
    if pattern and 2 * sum(bool(re.fullmatch(pattern, cell)) for cell in cells) <= len(cells):
        return None
    if part in ("town", "province", "country") and cells and all(map(str.isdigit, cells)):
        return None  # an office's code, which would pass for a postcode or a house number
    return None if part == "province" and STATUSES.intersection(map(fold, cells)) else part


def _address_parts(table: Table, fields: dict[str, int]) -> list[list[int]]:
    parts: dict[str, int] = {}
    free = [index for index in range(len(table.header)) if index not in fields.values()]
    for index in sorted(free, key=lambda index: fold(table.header[index]) not in ADDRESS_PARTS):
        if part := _address_part(table, index):
            parts.setdefault(part, index)
    if "address" in fields:
        parts["address"] = fields["address"]
    enough = {"address", "street", "town", "postcode", "locality"}
    if table.points is None and not fields.keys() & set(POSITIONS):
        enough.add("district")  # beside positions it may as well be a sales district
    if not parts.keys() & enough:
        return []
    order = ["address", "street number", "line", "locality", "postcode town", "district"]
    order += ["county", "province", "country"]
    if "street" not in parts:
        order[:2] = ["address number"]
    groups = [[parts[part] for part in group.split() if part in parts] for group in order]
    return [group for group in groups if group]
