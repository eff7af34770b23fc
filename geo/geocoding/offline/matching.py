"""Find one address: gather its readings, and choose."""

import math

from ..houses import HouseNumber
from ..match import Match
from ..weights import AREA
from ..words import Word
from .areas import Area
from .atlas import Atlas
from .context import Context
from .doors import Door, street_doors
from .phrases import Text, address_words
from .plus_codes import find_plus_code
from .readings import Reading, choose
from .streets import Namesakes
from .towns import town_readings


def find_address(address: str, atlas: Atlas, within: Area | None = None) -> Match:
    """Look an address up. If it has no commas and no house is found, try another word order.

    `within` is where another source puts its postcode or town.
    """
    if found := find_plus_code(address, lambda rest: find_address(rest, atlas)):
        return found
    if atlas.is_empty:
        return Match("none")
    text = Text(address_words(address, atlas.index), atlas.index, within)
    match = choose(_readings(text, atlas))
    if match.kind != "address" and (words := _regrouped(text, atlas)):
        second = choose(_readings(Text(words, atlas.index, within), atlas))
        return second if second.kind == "address" else match
    return match


def _readings(text: Text, atlas: Atlas) -> list[Reading]:
    """Gather the readings, the cheapest to find first, and stop at a house that none can beat."""
    doors = list(street_doors(text, atlas))
    fitting = _with_fitting_house(doors)
    if not fitting and text.add_misspelt():
        doors = list(street_doors(text, atlas))
        fitting = _with_fitting_house(doors)
    readings = [each for door, namesakes, cost in doors for each in door.houses(namesakes, cost)]
    if any(mention.is_local for door in fitting for mention in door.context.mentions):
        return readings
    to_beat = max((reading.score for reading in readings), default=-math.inf)
    for door, namesakes, cost in doors:
        readings += door.streets(namesakes, cost, to_beat)
    for phrase in text.of_kind("shop"):
        door = Door(text, atlas, phrase, HouseNumber())
        readings += door.shops() if door.is_possible else ()
    return [reading for reading in readings + town_readings(text, atlas) if reading.score > 0]


def _with_fitting_house(doors: list[tuple[Door, Namesakes, float]]) -> list[Door]:
    """List the doors that explain every word, and have a house in each area that is named."""
    return [
        door
        for door, namesakes, _ in doors
        if (rows := door.rows_with_number(namesakes))
        and door.is_complete
        and door.context.cost(namesakes.house_points)[rows].min() < AREA.outside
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
