"""Find one address: gather its candidates, and choose."""

import math

from ..houses import HouseNumber
from ..match import Match
from ..weights import AREA
from ..words import Word
from .address_points import AddressPoint, street_points
from .areas import Area
from .atlas import Atlas
from .candidates import Candidate, choose
from .context import Context
from .phrases import Text, address_words
from .plus_codes import find_plus_code
from .streets import Namesakes
from .towns import town_candidates


def find_address(address: str, atlas: Atlas, within: Area | None = None) -> Match:
    """Look an address up. If it has no commas and no house is found, try another word order.

    `within` is where another source puts its postcode or town.
    """
    if found := find_plus_code(address, lambda rest: find_address(rest, atlas)):
        return found
    if atlas.is_empty:
        return Match("none")
    text = Text(address_words(address, atlas.index), atlas.index, within)
    match = choose(_candidates(text, atlas))
    if match.kind != "address" and (words := _regrouped(text, atlas)):
        second = choose(_candidates(Text(words, atlas.index, within), atlas))
        return second if second.kind == "address" else match
    return match


def _candidates(text: Text, atlas: Atlas) -> list[Candidate]:
    """Gather the candidates, the quickest first, and stop at a house that none can beat."""
    address_points = list(street_points(text, atlas))
    fitting = _with_fitting_house(address_points)
    if not fitting and text.add_misspelt():
        address_points = list(street_points(text, atlas))
        fitting = _with_fitting_house(address_points)
    candidates = [
        each
        for address_point, namesakes, cost in address_points
        for each in address_point.houses(namesakes, cost)
    ]
    if any(
        mention.is_local for address_point in fitting for mention in address_point.context.mentions
    ):
        return candidates
    to_beat = max((candidate.score for candidate in candidates), default=-math.inf)
    for address_point, namesakes, cost in address_points:
        candidates += address_point.streets(namesakes, cost, to_beat)
    for phrase in text.of_kind("shop"):
        address_point = AddressPoint(text, atlas, phrase, HouseNumber())
        candidates += address_point.shops() if address_point.is_possible else ()
    return [
        candidate for candidate in candidates + town_candidates(text, atlas) if candidate.score > 0
    ]


def _with_fitting_house(
    address_points: list[tuple[AddressPoint, Namesakes, float]],
) -> list[AddressPoint]:
    """List the address points that explain every word, with a house in each named area."""
    return [
        address_point
        for address_point, namesakes, _ in address_points
        if (rows := address_point.rows_with_number(namesakes))
        and address_point.is_complete
        and address_point.context.cost(namesakes.house_points)[rows].min() < AREA.outside
    ]


def _regrouped(text: Text, atlas: Atlas) -> list[Word] | None:
    """Move numbers and towns out from between the other words, if any stand there."""
    words = text.words
    if not words or words[-1].part:
        return None
    in_areas = {
        i for each in Context(text, atlas, set(), landmarks=False).mentions for i in each.span
    }
    rest = [i for i, word in enumerate(words) if i not in in_areas and not word.is_number]
    if not rest or rest[-1] - rest[0] < len(rest):
        return None
    numbers = [i for i in range(len(words)) if i not in in_areas and i not in rest]
    return [words[i] for i in rest + numbers] + [
        words[i]._replace(part=1) for i in sorted(in_areas)
    ]
