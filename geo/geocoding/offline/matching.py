"""Find one address: gather its readings, and choose."""

from ..houses import HouseNumber
from ..match import Match
from ..weights import AREA
from ..words import Word
from .atlas import Atlas
from .context import Context
from .doors import Door, street_doors
from .phrases import Text, address_words
from .plus_codes import find_plus_code
from .readings import Reading, choose
from .towns import town_readings


def find_address(address: str, atlas: Atlas) -> Match:
    """Look an address up. If it has no commas and no house is found, try another word order."""
    if found := find_plus_code(address, lambda rest: find_address(rest, atlas)):
        return found
    text = Text(address_words(address, atlas.index), atlas.index)
    match = choose(_readings(text, atlas))
    if match.kind != "address" and (words := _regrouped(text, atlas)):
        second = choose(_readings(Text(words, atlas.index), atlas))
        return second if second.kind == "address" else match
    return match


def _readings(text: Text, atlas: Atlas) -> list[Reading]:
    if houses := _sure_houses(text, atlas):
        return houses
    text.add_misspelt()
    if houses := _sure_houses(text, atlas):
        return houses
    readings = town_readings(text, atlas)
    for door, namesakes, cost in street_doors(text, atlas):
        readings += [*door.houses(namesakes, cost), *door.streets(namesakes, cost)]
    for phrase in text.of_kind("shop"):
        door = Door(text, atlas, phrase, HouseNumber())
        readings += door.shops() if door.is_possible else ()
    return [reading for reading in readings if reading.score > 0]


def _sure_houses(text: Text, atlas: Atlas) -> list[Reading]:
    """Return the houses, if one is unbeatable: it explains every word, and is in the town."""
    houses, is_sure = [], False
    for door, namesakes, cost in street_doors(text, atlas):
        if found := list(door.houses(namesakes, cost)):
            houses += found
            if door.is_complete and any(mention.is_local for mention in door.context.mentions):
                rows = namesakes.by_number[door.number.text]
                is_sure |= door.context.cost(namesakes.house_points)[rows].min() < AREA.outside
    return houses if is_sure else []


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
