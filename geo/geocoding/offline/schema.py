"""The address index: an SQLite file, so that a country is never held in memory.

A name is *filed* under the key that `names.filed_as` gives it. Positions are in whole units of
1e-7 degrees, as OpenStreetMap has them.
"""

from typing import Literal, NamedTuple

FORMAT = 4
UNITS_PER_DEGREE = 10_000_000
CELL_UNITS = 20_000

NameKind = Literal["street", "shop", "place", "postcode"]

TABLES = """
-- Each spelling of a name on the map, as words with spaces between them.
CREATE TABLE names (id INTEGER PRIMARY KEY, kind, words, filed, UNIQUE (kind, words, filed));
-- Its keys, also backwards: one typing error leaves the start or the end intact.
CREATE TABLE keys (key, name, backwards, PRIMARY KEY (key, name)) WITHOUT ROWID;
-- The single words of streets' names, for those that are typed abridged, and any name's numbers.
CREATE TABLE words (word, name, PRIMARY KEY (word, name)) WITHOUT ROWID;
-- Leads from a filed name to a street, or to the row of a shop or a place. `way` is 0, or the one
-- way of the street that has this as another name.
CREATE TABLE links (kind, filed, target, way, PRIMARY KEY (kind, filed, target, way)) WITHOUT ROWID;
CREATE TABLE ways (street, label, one_way, line);
-- `mapped` is 0 for a number that `addr:interpolation` implies.
CREATE TABLE houses (street, label, number, value, town, postcode, lat, lon, mapped);
CREATE TABLE shops (label, town, postcode, lat, lon, radius_km);
-- Settlements, districts and postcode areas. One that the map cuts off has no outline, and a
-- position only if it has an `admin_centre`. `seat` says whether the position is that centre.
CREATE TABLE places (label, class, stem, level, population, lat, lon, seat, outline);
-- The grid cells in which some house or street gives this town or postcode, and one such point.
CREATE TABLE cells (kind, filed, row, col, lat, lon, label,
                    PRIMARY KEY (kind, filed, row, col)) WITHOUT ROWID;
-- The whole degrees in which the map holds anything that was read.
CREATE TABLE squares (lat, lon);
"""
INDEXES = """
CREATE INDEX by_ending ON keys (backwards);
CREATE INDEX ways_by_street ON ways (street);
CREATE INDEX houses_by_street ON houses (street);
CREATE INDEX houses_by_latitude ON houses (lat, lon, value);
CREATE INDEX places_by_stem ON places (stem);
"""
#: Starts the key of a postcode, and that of a name respelled by its sound.
POSTCODE_MARK, SOUND_MARK = "#", "~"


class PlaceClass(NamedTuple):
    """What a kind of place is like."""

    radius_km: float  # within which most of its addresses lie, if it has no outline
    rank: int  # of namesakes, one of a much higher rank is meant
    firm: bool  # whether an address far from it speaks against that address


CLASSES = {
    "country": PlaceClass(1500, 0, True),
    "region": PlaceClass(150, 0, True),
    "district": PlaceClass(20, 2, True),
    "city": PlaceClass(8, 4, True),
    "town": PlaceClass(3, 3, True),
    "municipality": PlaceClass(3, 2, True),
    "village": PlaceClass(1.5, 2, True),
    "island": PlaceClass(5, 2, False),
    "suburb": PlaceClass(1.2, 1, False),
    "hamlet": PlaceClass(0.7, 0, False),
    "postcode": PlaceClass(3, 2, False),
}
#: Too large to stand in for an address.
WIDE = ("country", "region")
SETTLEMENTS = ("city", "town", "village")

#: The class of each value of OpenStreetMap's `place`.
PLACE_CLASSES = {name: name for name in CLASSES} | {
    **dict.fromkeys(["state", "province"], "region"),
    "county": "district",
    "subdistrict": "municipality",
    **dict.fromkeys(["islet", "archipelago"], "island"),
    **dict.fromkeys(["borough", "quarter", "neighbourhood"], "suburb"),
    **dict.fromkeys(["locality", "isolated_dwelling", "farm"], "hamlet"),
}
#: The class of a boundary, by the deepest `admin_level` that has it. Deeper ones are suburbs.
ADMIN_CLASSES = ((2, "country"), (5, "region"), (6, "district"), (8, "municipality"))
