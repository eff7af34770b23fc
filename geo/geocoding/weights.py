"""The tuning numbers of geocoding.

Gains and costs are natural logarithms of odds: a candidate that scores 2.3 more than another is ten
times as likely.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class NameCosts:
    """What it costs for a typed name to differ from the map's."""

    small_word: float = 0.1  # `de`, `the` or `District`, on one side only
    capital: float = 0.6  # `Mueang`, on one side only
    title: float = 0.9
    mark: float = 1.2  # a street's type or direction, on one side only
    other_type: float = 1.0  # beyond two marks, for `Avenue` in place of `Street`
    word_order: float = 1.0
    slip: float = 1.5  # one letter added, dropped, replaced or swapped
    sound: float = 0.7  # another way to romanise the same sounds
    initial: float = 0.5  # a word that is cut short
    word: float = 2.0  # a word that is left out
    last_word: float = 2.8  # the last one left out, or one added
    most_abridged: float = 4.5
    other_name: float = 1.5  # an alternative or former name
    unit_first: float = 1.0  # `4-12` or `122/4` is taken for a unit and then its house
    doubtful: float = 3.3  # from here on, another street may well be meant
    street_letters: tuple[int, int] = (4, 10)  # the fewest letters that bear one slip, and two
    place_letters: tuple[int, int] = (5, 10)
    district_letters: int = 9


@dataclass(frozen=True)
class Gains:
    """What a candidate gains by explaining a word, and what it starts from."""

    word: float = 3.0
    letter: float = 0.1  # for each of a word's first ten
    modifier: float = 1.0
    small_word: float = 0.3
    number: float = 1.0  # a house number that goes with a street
    house: float = 3.0  # beyond that, for the house being on the map
    between_houses: float = 1.5
    off_the_end: float = -1.5  # a number for which the street seems too short
    street: float = 0.0
    town: float = -0.5
    shop: float = -1.5
    bare_street: float = -1.0  # a name with neither a street's type nor a number
    crowded: float = -2.5  # an unknown word right beside a name, which may belong to it


@dataclass(frozen=True)
class AreaCosts:
    """What it costs for a position to lie outside the town or postcode that was typed."""

    outside: float = 1.5
    spill: float = 5.0  # more, at the distance to which a postal town may spill over its border
    least_spill_km: float = 3.0
    border_km: float = 0.04  # a street often is the border, and then goes by either name
    nearer_town: float = 2.0  # another settlement is much nearer
    untagged: float = 1.2  # the house names no town, while another names this one
    tagged_otherwise: float = 2.5
    larger_namesake: float = 1.5  # the district or province of a town's name was meant
    smaller_namesake: float = 3.0  # the hamlet of a town's name was meant
    most_firm: float = 14.0  # the most that a well-known town can count against a position
    most_loose: float = 3.0  # the same for a postcode, a suburb, or a town known from a few houses
    other_numbering: float = 2.4  # a house this far out of the town is numbered by another
    confirming: float = 2.5  # below this, an area speaks for a position
    contradicting: float = 5.0  # from here on, a house is not called the address


@dataclass(frozen=True)
class Radii:
    """How far an address may lie from what it was matched to, and when candidates are rivals."""

    confidence: float = 0.92  # the share of the likelihood that `accuracy_km` covers
    house_km: float = 0.06
    street_km: float = 0.04
    shop_km: float = 0.08
    unknown_km: float = 10.0  # where the address may well lie in a town that the map lacks
    other_street_km: float = 3.0  # where another street may well be meant
    same_house_km: float = 0.2
    same_street_km: float = 1.0
    same_town_km: float = 4.0
    in_town_factor: float = 3.0  # widens the first two, where the typed town holds both rivals
    rival_odds: float = 0.5  # rivals that are this likely, beside the best, make it ambiguous


@dataclass(frozen=True)
class NumberingPriors:
    """How house numbers run along a street of which the map holds none."""

    outward_lean: float = 0.3  # added to a half, for a street that leads straight out of town
    unruly: float = 0.25  # the share of streets that follow no such rule
    town_reach_km: float = 12.0
    centre_km: float = 0.7


@dataclass(frozen=True)
class PlacePriors:
    """How large the postcodes and towns of a list are, and which of its namesakes is meant."""

    neighbours: int = 3  # a postcode reaches as far as the middle of this nearest other one
    code_km: tuple[float, float] = (1.5, 30.0)  # but no less and no more than this
    lone_code_km: float = 10.0  # in a list that is too short to have neighbours
    town_reach: float = 0.7  # a town fills this share of that distance
    same_town_km: float = 25.0  # rows of one name with a wider gap between them are two towns
    town_km: float = 3.0  # a town's radius is this, plus `growth_km` times a power of its people
    growth_km: float = 0.13
    growth_power: float = 0.35
    people_per_code: float = 2000.0
    city_people: float = 100_000  # a city this large is known without its state or country
    spill_km: float = 10.0  # an address may lie this far outside the town that it names
    province_km: float = 150.0  # a province reaches this far from the city of its name
    other_name: float = 0.03  # the odds that a town is meant by another of its names
    on_map: float = 1000.0  # the odds for a town in or around the map
    rival_share: float = 0.2  # namesakes this large, beside the largest, make it ambiguous


NUMBERING, PLACES = NumberingPriors(), PlacePriors()
NAME, GAIN, AREA, RADIUS = NameCosts(), Gains(), AreaCosts(), Radii()
