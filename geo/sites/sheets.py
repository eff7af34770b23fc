"""A planner's workbook: sheets of customers, warehouses and plants that make one study."""

from collections.abc import Collection, Sequence
from itertools import takewhile
from pathlib import Path

from ...config.errors import InputError
from ...config.messages import listed, log, remark
from ..tables import Table, read_table
from ..tables.formats import find_format
from ..tables.reading import sheet_table
from ..tables.words import words_of
from ..tables.workbooks import Workbook, choose_sheet, likely_sheets, open_workbook
from .meanings import id_owner, locates, recognise
from .vocabulary import ID_WORDS, OTHER_TABLES, ROLES, role_in, role_words

_SHOWN_AS = {"facility": "facilities", "retailer": "retailers", "current": "current DCs"}


def read_site_tables(
    path: Path,
    role: str,
    *,
    sheet: str | None,
    encoding: str | None,
    crs: str | None,
    taken: Collection[str] = (),
    has_orders: bool = False,
) -> list[tuple[Table, str]]:
    """Read a file's tables of sites, each with the role of its rows. Retailers come first.

    Args:
        role: What the user has said that the file holds.
        taken: Sheets that are read on their own account.
        has_orders: Whether order lines may give the retailers, so that no sheet need hold them.
    """
    if sheet is not None or find_format(path) != "workbook":
        return [(read_table(path, recognise, sheet=sheet, encoding=encoding, crs=crs), role)]
    book = open_workbook(path)
    several, taken = len(book.visible) > 1, {name.strip().casefold() for name in taken}
    if free := [name for name in book.visible if name.strip().casefold() not in taken]:
        book = book._replace(visible=free)
    headers = _site_headers(book) if len(book.visible) > 1 or (several and has_orders) else {}
    _advise_tables(book, has_orders)
    roles = _sheet_roles(headers)
    if role == "retailer":
        _name_the_retailers(book, roles)
    if role == "retailer" and _is_one_study(book, roles, has_orders):
        names = sorted(roles, key=lambda name: roles[name] != "retailer")
        return [(sheet_table(book, name, recognise), str(roles[name])) for name in names]
    kin = ("candidate", "depot", "current") if role == "candidate" else (role,)
    own = [name for name in roles if roles[name] in kin and role != "retailer"]
    rest = book._replace(visible=list(headers) or book.visible)
    name = choose_sheet(book, None, lambda: own or likely_sheets(rest, recognise))
    return [(sheet_table(book, name, recognise), role)]


def other_table(name: str, header: Sequence[str]) -> str | None:
    """Say what a sheet lists if that is no sites, by its name or else its first header."""
    for text in (name, next(filter(None, header))):
        # The last noun counts: `Depot vehicles` and `Vehicles by depot`, but not `Truck depots`.
        words = takewhile(lambda word: word not in ("by", "per", "of"), words_of(text))
        nouns = [word for word in words if word in OTHER_TABLES or word in ROLES]
        if nouns and (text == name or set(words_of(text)) <= {*nouns, *ID_WORDS, "name", "type"}):
            return OTHER_TABLES.get(nouns[-1])
        if role_in(text):
            break
    return None


def _advise_tables(book: Workbook, has_orders: bool) -> None:
    """Say how to use the sheets of orders and rates that no setting names."""
    kinds = {other_table(name, [name]): name for name in book.visible}
    keys = [key for key in ("orders", "products", "rates") if key in kinds]
    if len(book.visible) > 1 and (keys != ["products"] or has_orders) and keys:
        flags = " ".join(f'--{key} "{book.path.name}#{kinds[key]}"' for key in keys)
        remark(f"{book.path.name}: to use its {' and '.join(keys)}, add {flags}.")


def _site_headers(book: Workbook) -> dict[str, list[str]]:
    """Return the header of each sheet that may list sites."""
    headers = {
        name: max((row.cells for row in head), key=recognise)
        for name in book.visible
        if len(head := book.head(name)) > 1
    }
    kinds = {name: other_table(name, cells) for name, cells in headers.items()}
    customers = any(role_in(name) == "retailer" and not kinds[name] for name in headers)

    def may_list_sites(kind: str | None, cells: list[str]) -> bool:
        if customers or kind in (None, "fleet"):
            return kind is None
        return kind == "orders" or locates(cells)  # these may stand for the customers

    return {name: cells for name, cells in headers.items() if may_list_sites(kinds[name], cells)}


def _sheet_roles(headers: dict[str, list[str]]) -> dict[str, str | None]:
    """Find the sheets of sites, and the role that each one's name or column of ids gives."""
    located = {name: cells for name, cells in headers.items() if locates(cells)}
    roles = {}
    for name, cells in (located or headers).items():
        owners = [ROLES.get(owner) for owner in map(id_owner, cells) if owner]
        role = role_in(name) or (owners[0] if owners else None)
        if recognise(cells) >= (1 if role else 2):
            roles[name] = role
    return roles


def _name_the_retailers(book: Workbook, roles: dict[str, str | None]) -> None:
    """Beside sheets of plants and of depots, the one other sheet of sites holds the retailers."""
    unnamed = [name for name, role in roles.items() if role is None]
    if len(unnamed) == 1 and len(roles) > 1 and "retailer" not in roles.values():
        roles[unnamed[0]] = "retailer"
        log.warning(
            f"{book.path.name}: sheet {unnamed[0]} is taken to hold the retailers, as no other "
            "does. --sheet reads a single one."
        )


def _is_one_study(book: Workbook, roles: dict[str, str | None], has_orders: bool) -> bool:
    """Say whether the sheets complete each other. Two alike may as well be old and new."""
    known = {*roles.values(), *["retailer"] * has_orders} - {None}
    if "retailer" not in known or len(known) < 2:
        return False
    kinds = {(role, frozenset(role_words(name))) for name, role in roles.items()}
    if None in roles.values() or len(kinds) < len(roles):
        file = book.path.name
        raise InputError(
            f"{file}: it is not clear which of these sheets make the study: {listed(list(roles))}."
            f'\nName each, as in --sites "{file}#{next(iter(roles))}", and likewise with '
            "--facilities and --candidates. --sheet chooses a single one.",
            file=file,
            key="sheet",
        )
    parts = [f"{name} ({_SHOWN_AS.get(str(role), 'candidates')})" for name, role in roles.items()]
    others = [name for name in book.visible if name not in roles]
    unread = f" Not read: {listed(others)}." if others else ""
    remark(f"{book.path.name}: these sheets make one study: {listed(parts)}.{unread}")
    if placeless := [name for name in others if role_in(name) and not other_table(name, [name])]:
        log.warning(
            f"{book.path.name}: sheet {listed(placeless)} has no positions or addresses, and is "
            "not read. Put what the study needs of it beside the sites."
        )
    return True
