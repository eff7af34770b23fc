"""What the headers, corner and titles of a matrix say: its ids, its unit and its direction."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from ..tables.words import Unit, fold, folded, stated_unit, words_of

Kind = Literal["distance", "time"]
End = Literal["from", "to"]

_ENDS: dict[str, End] = {}
_ENDS |= dict.fromkeys(
    folded("from origin origins orig source src start input von quelle origen origine van"), "from"
)
_ENDS |= dict.fromkeys(
    folded("to destination destinations dest dst target end nach ziel destino naar"), "to"
)
#: What may follow the word for an end, the likeliest to hold our ids first. An OID counts rows.
_ID_ENDINGS = folded("id code no nr key site zone location node vid name fid oid")
_DISTANCES = set(
    folded("distance distances dist length entfernung entfernungen distanz strecke distancia")
    + folded("distanza afstand ระยะทาง")
)
_TIMES = set(
    folded("time times duration durations traveltime drivetime tt fahrzeit fahrzeiten dauer zeit")
    + folded("durée temps tiempo duración reistijd เวลา")
)
_ROWS_ARE = re.compile(r"(?i)\b(row|column)s?\s*(?:are|=|:)\s*(?:the\s+)?(\w+)")


class Measure(NamedTuple):
    """What a caption says that its numbers are. `Travel time` gives a kind, and no unit."""

    kind: Kind | None = None
    unit: Unit | None = None


def loosely(label: str) -> str:
    """Reduce an id to what survives a spreadsheet: `101.0` is `101`, yet `007` is not `7`."""
    text = " ".join(unicodedata.normalize("NFC", label.casefold()).split())
    return text.partition(".")[0] if "." in text and re.fullmatch(r"\d+\.0+", text) else text


def measure_in(caption: str) -> Measure:
    """Read a header, a corner or the name of a sheet."""
    if unit := stated_unit(caption):
        return Measure(unit.kind, unit)
    words = set(words_of(caption))
    if words & _DISTANCES:
        return Measure("distance")
    return Measure("time" if words & _TIMES else None)


def measure_under(captions: Iterable[str]) -> Measure:
    """Read several captions, the nearest to the numbers first. Others may add only its unit."""
    measures = [measure for measure in map(measure_in, captions) if measure.kind]
    agreeing = (each for each in measures if each.unit and each.kind == measures[0].kind)
    return next(agreeing, measures[0] if measures else Measure())


def end_columns(header: Sequence[str]) -> dict[End, int]:
    """Find the columns of origins and of destinations in the header of a list of pairs."""
    words = [fold(cell) for cell in header[:50]]
    found: dict[End, int] = {}
    for endings in (("", "id"), *((ending,) for ending in _ID_ENDINGS[1:])):
        for index, word in enumerate(words):
            stems = (word.removesuffix(ending) for ending in endings if word.endswith(ending))
            if end := next(filter(None, map(_ENDS.get, stems)), None):
                found.setdefault(end, index)
    return found


def ends_in(text: str) -> list[End]:
    """Return the ends that a corner such as `From \\ To` names, in its order."""
    return list(dict.fromkeys(_ENDS[word] for word in words_of(text) if word in _ENDS))


def end_of_rows(corner: str, titles: Sequence[str]) -> End | None:
    """Say what the rows are, where that is spelled out. A corner names its rows first."""
    for text in (corner, *titles):
        for axis, word in _ROWS_ARE.findall(text):
            if end := _ENDS.get(fold(word)):
                return end if axis.lower() == "row" else "to" if end == "from" else "from"
    ends = ends_in(corner)
    if len(ends) < 2:
        return None
    arrows = re.findall("[↓⬇▼→➡►]", corner)
    return ends[1] if len(arrows) == 2 and arrows[0] in "→➡►" else ends[0]
