"""Find the origin, the destination and the distance or time among the columns of a list."""

from collections.abc import Sequence
from typing import NamedTuple

from ....config.errors import InputError
from ....config.messages import listed
from ...tables.words import KM, METRES, MILES, MINUTES, fold, words_of
from ..captions import Measure, end_columns, measure_in, measure_under
from ..request import NoTimes, Request, file_of

#: Plain headers of a distance, in the order in which they are preferred, each with its unit.
_PLAIN = [
    ({stem + word for stem in ("", "distance", "dist", "length") for word in words} - {""}, unit)
    for words, unit in (
        (("km", "kilometres", "kilometers"), KM),
        (("",), None),
        (("mi", "miles"), MILES),
        (("m", "metres", "meters"), METRES),
    )
]
#: Words of a length that is not driven, such as ArcGIS's `Shape_Length`.
_NOT_DRIVEN = {"shape", "straight", "euclidean", "haversine", "crow", "luftlinie", "snap"}
_WHOLE = {"total", "agg"}  # beside the cost of entering and of leaving the network


class PairColumns(NamedTuple):
    """Where the three columns are, what the third measures, and their headers in words."""

    positions: list[int]
    measure: Measure
    how: str


def recognise(cells: Sequence[str], request: Request) -> int:
    """Score a row as the header of a list of pairs: 2 if it names both ends, else 0."""
    return 2 if len(end_positions(cells, request)) == 2 else 0


def end_positions(header: Sequence[str], request: Request) -> list[int]:
    """Return the columns of the origin and of the destination, as far as they are found."""
    known = end_columns(header)
    origin, destination = request.chosen("from"), request.chosen("to")
    ends = [
        _position(header, origin) if origin else known.get("from"),
        _position(header, destination) if destination else known.get("to"),
    ]
    return list(dict.fromkeys(index for index in ends if index is not None))


def _position(header: Sequence[str], name: str) -> int | None:
    return next((i for i, cell in enumerate(header) if fold(cell) == fold(name)), None)


def find_columns(
    header: Sequence[str], captions: Sequence[str], source: str, request: Request
) -> PairColumns:
    """Read a header that `recognise` accepts. `captions` are its titles and its sheet's name."""
    ends = end_positions(header, request)
    free = {index: name for index, name in enumerate(header) if name and index not in ends}
    if name := request.chosen(request.kind):
        if (index := _position(header, name)) is None:
            raise (NoTimes if request.kind == "time" else InputError)(
                f'{source}: has no column "{name}".\nIts headers are {listed(header, 30)}.',
                file=file_of(source),
                key="column",
            )
    else:
        index = _value_column(free, measure_under(captions), source, request)
    plain = next((unit for names, unit in _PLAIN if fold(header[index]) in names), None)
    measure = Measure("distance", plain) if plain else measure_under([header[index], *captions])
    if name and not measure.kind:
        measure = Measure(request.kind)
    if measure == Measure("distance") and request.column.get("km"):
        measure = Measure("distance", KM)
    origin, destination, value = (header[position] for position in (*ends, index))
    return PairColumns([*ends, index], measure, f'"{value}" from "{origin}" to "{destination}"')


def _value_column(free: dict[int, str], stated: Measure, source: str, request: Request) -> int:
    kind = request.kind
    for names, _ in _PLAIN if kind == "distance" else ():
        for index, name in free.items():
            if fold(name) in names:
                return index
    measures = {index: measure_in(name) for index, name in free.items()}
    likely = [
        index
        for index, measure in measures.items()
        if measure.kind == kind and not _NOT_DRIVEN & set(words_of(free[index]))
    ]
    unnamed = [index for index, measure in measures.items() if not measure.kind]
    unnamed = [index for index in unnamed if "cost" in words_of(free[index])] or unnamed
    unnamed = [index for index in unnamed if _WHOLE & set(words_of(free[index]))] or unnamed
    # A `cost` may be money, metres or seconds: somebody has to say which.
    vouched = stated.kind == kind or (
        request.unit if kind == "distance" else not request.only_stated
    )
    if not likely and vouched and len(unnamed) == 1:
        return unnamed[0]
    likely = [index for index in likely if _WHOLE & set(words_of(free[index]))] or likely
    likely = [index for index in likely if measures[index].unit == MINUTES] or likely
    if len(likely) == 1:
        return likely[0]
    raise _undecided(free, likely, unnamed, source, request)


def _undecided(
    free: dict[int, str], likely: list[int], unnamed: list[int], source: str, request: Request
) -> InputError:
    flag = "minutes" if request.kind == "time" else "distance"
    file, headers = file_of(source), listed(list(free.values()), 30) or "its headers"
    if likely:
        names = [free[index] for index in likely]
        return InputError(
            f"{source}: each of {listed(names)} could hold the {flag}.\n"
            f'Choose one, as in --column "{flag}={names[0]}".',
            file=file,
            key="column",
        )
    if request.kind == "time":
        return NoTimes(f"{source}: no column among {headers} is a time.", file=file)
    if len(unnamed) == 1:
        return InputError(
            f'{source}: "{free[unnamed[0]]}" does not say what it measures.\nIf it is a distance, '
            "give its unit with --matrix-unit m, km or miles. Or choose among "
            f"{headers} with --column distance=HEADER.",
            file=file,
            key="matrix_unit",
        )
    return InputError(
        f"{source}: no column among {headers} is a distance, and a time is never read as one.\n"
        "Name it km, or choose it with --column distance=HEADER.",
        file=file,
        key="column",
    )
