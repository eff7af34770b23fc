"""What a header may mean, judged by its words and by the cells below it."""

import difflib
import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from ..tables import Table
from ..tables.words import fold, narrow, words_of
from .columns import FIELDS
from .coordinates import is_pair
from .header_units import stated_in
from .links import is_map_link
from .vocabulary import (
    ADDRESS_FILLERS,
    ADDRESS_PARTS,
    AT_A_STOP,
    AXES,
    BLANKS,
    DC_RULES,
    DURATIONS,
    FILLERS,
    HINTS,
    ID_WORDS,
    PERHAPS_AT_A_STOP,
    PLAIN,
    PLAIN_TIMES,
    REFERRING,
    ROLES,
    SERVING,
    SUGGESTIVE,
    SYNONYMS,
    TODAYS,
    YES_OR_NO,
    role_in,
)

OWN_NAMES = {fold(field): field for field in FIELDS}
_SAMPLE = 100  # cells that show what a column holds
_LONGEST_HEADER = 40
_MISSPELT = 0.8  # difflib's likeness, at which a word is taken for a slip of the pen
_SITE_WORDS = {"site", "location", "loc", "cust", "account", "shipto"}
_BESIDE_A_PART = {"region", "territory", "no", "nr", "number"}  # `Country/Region`, `Straße Nr`
_TIME_OF_DAY = {"window", "start", "end", "from", "to", "earliest", "latest", "open", "close"}
_METRES = re.compile(r"-?\d[\d.,'’\s]{3,}")


def recognise(cells: Sequence[str]) -> int:
    """Count the different known headers in a row."""
    known = {fold(cell) for cell in cells[:200] if len(cell) < _LONGEST_HEADER and _is_known(cell)}
    return len(known)


@lru_cache(maxsize=4096)
def _is_known(header: str) -> bool:
    word = bare(header)
    listed = word in OWN_NAMES or word in SYNONYMS
    return listed or bool(address_part(header) or plain_amount(header) or id_owner(header))


def locates(cells: Sequence[str]) -> bool:
    """Say whether a row, taken as a header, has a column that could place a site."""
    for cell in cells:
        word = bare(cell)
        field = OWN_NAMES.get(word) or SYNONYMS.get(word) or HINTS.get(word)
        if field in ("lat", "x", "position", "address") or address_part(cell) or axes_in(cell):
            return True
    return False


def unbracketed(header: str) -> str:
    """Drop a unit or remark in brackets."""
    return re.sub(r"[(\[].*[)\]]", "", narrow(header))


def bare(header: str) -> str:
    """Fold a header without its brackets."""
    return fold(unbracketed(header))


def address_part(header: str) -> str | None:
    """Return the part of an address under `Commune`, `Ship-to state` or `ZIP/Postal code`."""
    if part := ADDRESS_PARTS.get(bare(header)):
        return part
    words = [word for word in words_of(unbracketed(header)) if word not in ADDRESS_FILLERS]
    if words in (["via"], ["numero"]):  # `Ship via`, `Numéro client`
        return None
    if part := ADDRESS_PARTS.get("".join(words)):
        return part
    parts = [ADDRESS_PARTS.get(word) for word in words if word not in _BESIDE_A_PART]
    return parts[0] if parts and all(parts) and words[0] not in ID_WORDS else None


def projected_axes(table: Table, columns: Collection[int]) -> dict[str, int]:
    """Find `x` and `y` among numeric columns headed like `E` and `N`, or `X_L93` and `Y_L93`."""
    pairs: dict[tuple[str, ...], dict[str, int]] = {}  # by the other words of their headers
    for index in columns:
        words = words_of(re.sub(r"(?i)^([xyen])(?=\d|coo|utm)", r"\1 ", table.header[index]))
        axes = {AXES[word] for word in words if word in AXES}
        cells = sample(table, index) if len(axes) == 1 else []
        if 2 * sum(bool(_METRES.fullmatch(cell)) for cell in cells) > len(cells):
            pairs.setdefault(tuple(w for w in words if w not in AXES), {})[axes.pop()] = index
    whole = [pair for pair in pairs.values() if len(pair) == 2]
    return whole[0] if len(whole) == 1 else {}


def axes_in(header: str) -> set[str]:
    """Return which of `lat` and `lon` the words of a header name."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    parts = {fold(part) for part in re.split(r"[\W_\d]+", spaced)} - {"long", "lange", "breite"}
    return {SYNONYMS.get(part, part) for part in parts} & {"lat", "lon"}


def own_name(table: Table, index: int) -> str | None:
    """Read a header that is one of ours, however it is spaced."""
    field = OWN_NAMES.get(fold(re.sub(r" \(\d+\)$", "", table.header[index])))
    return None if field == "position" and not fits(field, table.column(index)) else field


def synonym(table: Table, index: int) -> str | None:
    """Read a header that can mean nothing else, whatever its brackets add."""
    header = table.header[index]
    word = bare(header)
    field = SYNONYMS.get(word) or OWN_NAMES.get(word)
    if field in ("x", "y") and len(axes := axes_in(header)) == 1:  # `X (lat)`, as surveyors have it
        return axes.pop()
    return None if word == "position" and not fits(word, table.column(index)) else field


def guess(table: Table, index: int) -> str | None:
    """Read a header that is likely ours, where the cells agree."""
    header = table.header[index]
    word = bare(header)
    if ROLES.get(word) == "depot" and len(set(cells := sample(table, index))) < len(cells):
        return None  # not the row's own name, but that of the depot that serves it
    if word in HINTS and fits(HINTS[word], table.column(index)):
        return HINTS[word]
    if "name" in words_of(re.sub(r"\d", " ", header)) and fits("name", table.column(index)):
        return "name"
    axes = axes_in(header)
    if word != "altitude":
        misspelt = difflib.get_close_matches(word, ["latitude", "longitude"], 1, 0.85)
        axes |= {SYNONYMS[name] for name in misspelt}
    if len(axes) == 2:
        return "position" if fits("position", table.column(index)) else None
    if re.search(r"(?i:[\W_]long)$|[a-z]Long$|(?i:^long[\W_]+(e|w|east|west)$)", header):
        return "lon"
    return axes.pop() if axes else None


def plain(table: Table, index: int) -> str | None:
    """Read a header that is ours but for a unit or a word, or cells that speak for themselves."""
    header, cells = table.header[index], sample(table, index)
    if field := plain_amount(header):
        numbers = sum(bool(re.match(r"\W{0,2}\d", cell)) for cell in cells)
        return field if 2 * numbers > len(cells) else None
    if id_owner(header) and fits("id", table.column(index)):
        return "id"
    placed = sum(is_map_link(cell) or "POINT" in cell[:20].upper() for cell in cells)
    return "position" if 2 * placed > len(cells) and any(map(is_pair, cells)) else None


def sample(table: Table, index: int) -> list[str]:
    """Return the first cells of a column that hold something."""
    cells: list[str] = []
    for row in table.rows:
        if (cell := row.cells[index]) and cell.casefold() not in BLANKS:
            cells.append(cell)
            if len(cells) == _SAMPLE:
                break
    return cells


def plain_amount(header: str) -> str | None:
    """Return the amount that a header such as `Trips per week` or `Fixed cost EUR` holds."""
    stated = stated_in(header)
    words = stated_in(unbracketed(header)).rest
    core = "".join(w for w in words if w not in FILLERS and not re.fullmatch(r"20\d\d", w))
    timed = stated.measure is not None and stated.measure.kind == "time"
    field = PLAIN.get(core) or (PLAIN_TIMES.get(core) if timed else None)
    if timed and _names_a_stop(core, AT_A_STOP):
        field = "stop_minutes"
    if field == "max_round_trip" and timed:
        field = "max_round_trip_minutes"
    return field if field and not stated.misfit(field) else None


def _names_a_stop(core: str, activities: Collection[str]) -> bool:
    """Match `unload`, `unloadtimes`, `entladezeit` or `tempsarret`."""
    return any(
        core.removesuffix(word) in activities or core.removeprefix(word) in activities
        for word in DURATIONS
    )


def _may_time_a_stop(header: str) -> bool:
    stated = stated_in(header)
    words = [word for word in stated.rest if word not in FILLERS]
    core, activities = "".join(words), AT_A_STOP | PERHAPS_AT_A_STOP
    minutes = stated.measure is not None and stated.measure.name in ("minutes", "seconds")
    if stated.misfit("stop_minutes"):
        return False
    if stated.measure or DURATIONS.intersection(words):
        alone = DURATIONS.issuperset(words) and (minutes or bool(words))
        return alone or _names_a_stop(core, activities) or not activities.isdisjoint(words)
    return core not in {"stop", "stops", *PERHAPS_AT_A_STOP} and _names_a_stop(core, activities)


def id_owner(header: str) -> str | None:
    """Return whose ids a header such as `Warehouse ID`, `Store #` or `storenum` holds."""
    word = bare(header.replace("#", " no"))
    for ending in ID_WORDS:
        owner = word.removesuffix(ending)
        if owner != word and (owner in ROLES or owner in _SITE_WORDS):
            return owner
    return None


def fits(field: str, cells: list[str]) -> bool:
    """Say whether a column's cells are such as `field` holds."""
    values = [cell for cell in cells if cell]
    if field == "id":
        return len(set(values)) == len(cells)
    if field == "role":
        kinds = set(values)
        named = {kind for kind in kinds if fold(kind) in ROLES}
        if values and all(map(role_in, kinds)):
            return True
        usual = {kind for kind in named if ROLES[fold(kind)] != "depot"}
        return 2 * sum(value in usual for value in values) > len(values)
    if field == "position":
        first = values[:_SAMPLE]
        return 2 * sum(is_pair(cell) or is_map_link(cell) for cell in first) > len(first)
    return 2 * len(set(values)) > len(cells) and not fits("position", cells)


def names_sites(field: str, cells: list[str]) -> bool:
    """Say whether a column headed `DC` or `Current DC` holds names, and no rule or yes and no."""
    answers = {*YES_OR_NO, *(DC_RULES if field == "dc" else ())}
    values = {fold(cell.removesuffix(".0")) for cell in set(cells) if cell.casefold() not in BLANKS}
    answered = values & answers
    others = values - answered - {""}
    if not others or len(answered) > len(others) or any(len(word) > 1 for word in answered):
        return False
    words = [word for word in answers if len(word) > 2]
    return not all(difflib.get_close_matches(value, words, 1, 0.65) for value in others)


def referring(header: str) -> str | None:
    """Return the column that a header such as `Served by` or `Warehouse ID` may stand for."""
    words = [word for word in words_of(unbracketed(header)) if word not in {"name", *ID_WORDS}]
    if field := REFERRING.get("".join(words)):
        return field
    by_role = {
        "depot": "current_server",
        "current": "current_server",
        "facility": "current_facility",
    }
    return by_role.get(role_in(" ".join(words)) or "") if len(words) <= 3 else None


def surely_referring(header: str, headers: Sequence[str]) -> str | None:
    """Like `referring`, but not for `Nearest DC`, nor for `served_by` in a plan's own layer."""
    words = [word for word in words_of(unbracketed(header)) if word not in {"name", *ID_WORDS}]
    if not TODAYS.intersection(words) and any(
        TODAYS.intersection(words_of(other)) and fold(other).endswith("servedby")
        for other in headers
    ):
        return None
    core = "".join(word for word in words if word not in TODAYS and word not in SERVING)
    return referring(header) if core in ROLES or "".join(words) in REFERRING else None


def suggested(header: str) -> str | None:
    """Return the column that a header comes near, without being plainly it."""
    words = words_of(header)
    if field := plain_amount(header):
        return field
    if words and (words[-1] == "id" or id_owner(header)):
        return "id"
    if _may_time_a_stop(header) and not _TIME_OF_DAY.intersection(words):
        return "stop_minutes"
    runs = ["".join(words[start : start + n]) for n in (2, 1) for start in range(len(words))]
    for run in runs:
        if field := SUGGESTIVE.get(run) or PLAIN.get(run):
            return field
    ours = [word for word in OWN_NAMES if len(word) > 4]
    for word in (bare(header), *words):
        if close := difflib.get_close_matches(word, ours, 1, _MISSPELT):
            return OWN_NAMES[close[0]]
    return None
