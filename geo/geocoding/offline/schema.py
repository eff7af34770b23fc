"""The address index: an SQLite file, so that a country is never held in memory."""

from typing import Literal

FORMAT = 1

NameKind = Literal["street", "shop", "place", "postcode"]

TABLES = """
-- Each spelling of a name, also backwards: one typing error leaves its start or its end intact.
CREATE TABLE spellings (key, kind, name, whole, marks, stem, backwards,
                        PRIMARY KEY (key, kind, name)) WITHOUT ROWID;
-- Houses, points along streets (without a number), and named shops.
CREATE TABLE points (kind, name, label, number, town, postcode, lat, lon);
-- Settlements and districts. One that the map cuts off has neither position nor outline.
CREATE TABLE places (name, label, class, lat, lon, outline);
-- The grid cells in which some house gives this town or postcode.
CREATE TABLE cells (name, row, col, label, PRIMARY KEY (name, row, col)) WITHOUT ROWID;
"""
INDEXES = """
CREATE INDEX by_ending ON spellings (backwards, marks, stem, whole);
CREATE INDEX points_by_name ON points (kind, name);
CREATE INDEX places_by_name ON places (name);
"""

CELL_DEGREES = 0.004

#: How far from its centre, in km, a place without an outline is taken to reach.
REACH_KM = {
    "country": 3000,
    "region": 300,
    "district": 30,
    "city": 20,
    "town": 7,
    "municipality": 7,
    "village": 4,
    "suburb": 3,
    "hamlet": 1.5,
}
#: Too large to confirm an address, or to stand in for one.
WIDE = ("country", "region")
SETTLEMENTS = ("city", "town", "village")

PLACE_CLASSES = {name: name for name in REACH_KM} | {
    **dict.fromkeys(["state", "province", "county", "island"], "region"),
    "subdistrict": "municipality",
    **dict.fromkeys(["borough", "quarter", "neighbourhood"], "suburb"),
    **dict.fromkeys(["locality", "isolated_dwelling", "farm"], "hamlet"),
}
