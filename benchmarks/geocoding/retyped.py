"""Offline geocoding of a map's own addresses, retyped by a seeded generator.

python -m benchmarks.geocoding.retyped [MAP ...] [--rows N] [--show N]
"""

import argparse
import os
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import osmium
import pandas as pd
from pyproj import Geod

from benchmarks import DATA
from depotwise.geo import MapGeocoder, geocode

LIECHTENSTEIN = DATA / "roads" / "liechtenstein.osm.pbf"
ABBREVIATIONS = [
    *[
        ("stra(ss|ß)e", "str."),
        ("gasse$", "g."),
        ("platz$", "pl."),
        ("katu$", "k."),
        ("^Sankt ", "St. "),
    ],
    *[
        ("Street$", "St"),
        ("Road$", "Rd"),
        ("^Avenue ", "Av. "),
        ("^Boulevard ", "Bd "),
        ("^ถนน", "ถ."),
    ],
]
ORDERS = [
    "{street} {number}, {postcode} {town}",
    "{street} {number}, {town}",
    "{street} {number} {town}",
    "{number} {street}, {town}",
    "{town}, {street} {number}",
    "{postcode} {town} {street} {number}",
    "{town} {number} {street}",
    "Example Trading, {street} {number}, {postcode} {town}",
]


class House(NamedTuple):
    street: str
    number: str
    postcode: str
    town: str
    lat: float
    lon: float


def houses(path: Path) -> Iterator[House]:
    """Read the addresses without the code under test."""
    wanted = osmium.filter.KeyFilter("addr:housenumber")
    for item in osmium.FileProcessor(path).with_locations().with_filter(wanted):
        nodes = [item] if item.is_node() else item.nodes if item.is_way() else []
        points = {(node.lat, node.lon) for node in nodes if node.location.valid()}
        if points and "addr:street" in item.tags:
            tags = (
                item.tags.get(f"addr:{key}", "")
                for key in ("street", "housenumber", "postcode", "city")
            )
            yield House(*tags, *(sum(axis) / len(points) for axis in zip(*points, strict=True)))


def with_slip(text: str, rng: random.Random) -> str:
    """Drop, double, replace or swap one letter."""
    spots = [i for i in range(1, len(text) - 1) if text[i : i + 2].isalpha()]
    if len(spots) < 4:
        return text
    i = rng.choice(spots)
    slips = [
        text[i + 1],
        text[i] * 2 + text[i + 1],
        rng.choice("aeinrst") + text[i + 1],
        text[i + 1] + text[i],
    ]
    return text[:i] + rng.choice(slips) + text[i + 2 :]


def retyped(house: House, rng: random.Random, slip_share: float = 0.3) -> str:
    street, number, postcode, town = house[:4]
    if rng.random() < 0.4:
        for pattern, short in ABBREVIATIONS:
            street = re.sub(pattern, short, street)
    if rng.random() < slip_share:
        street = with_slip(street, rng)
    if rng.random() < slip_share / 3:
        town = with_slip(town, rng)
    number = re.split("[;,]", number)[0]
    if rng.random() < 0.5:
        number = re.sub(r"(\d)([a-zA-Z])$", r"\1 \2", number)
    order = rng.choice(ORDERS if town else ORDERS[:-1])
    text = order.format(street=street, number=number, postcode=postcode, town=town)
    if (chance := rng.random()) < 0.2:
        text = text.replace("ä", "ae").replace("ö", "oe").replace("ü", "ue")
    elif chance < 0.5:
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return " ".join(rng.choice([str, str, str.lower, str.upper])(text).split()).strip(", ")


def absent_addresses(known: list[House], rng: random.Random) -> dict[str, list[House]]:
    """Make addresses that the map lacks, in four ways."""
    with_town = [house for house in known if house.town]
    sample = rng.choices(with_town, k=500) if with_town else []
    numbers, spots = defaultdict(set), defaultdict(list)
    for house in known:
        numbers[house.street].update(re.findall(r"\d+", house.number))
        spots[house.street].append(house)
    pairs = zip(sample, reversed(sample), strict=True)
    return {
        "number not on the street": [
            house._replace(
                number=str(max(map(int, numbers[house.street]), default=0) + rng.randint(1, 9))
            )
            for house in sample
        ],
        "street of another town": [
            house._replace(town=other.town, postcode=other.postcode)
            for house, other in pairs
            if all(
                each.town != other.town and metres(each, other.lat, other.lon) > 5000
                for each in spots[house.street]
            )
        ],
        "town not on the map": [house._replace(town="Tombouctou", postcode="") for house in sample],
    }


def without_streets(path: Path, streets: set[str], target: Path) -> None:
    """Copy a map without any trace of some streets."""
    with osmium.SimpleWriter(target) as writer:
        for item in osmium.FileProcessor(path):
            gone = item.tags.get("addr:street") in streets or item.tags.get("name") in streets
            writer.add(item.replace(tags={}) if gone else item)


def metres(house: House, lat: float, lon: float) -> float:
    return float(Geod(ellps="WGS84").inv(house.lon, house.lat, lon, lat)[2])


def cpu_seconds() -> float:
    """Count the process that reads the map too."""
    return sum(os.times()[:4])


def measure(path: Path, rows: int, show: int, seed: int) -> None:
    rng = random.Random(seed)
    known = list(houses(path))
    sample = rng.choices(known, k=rows)
    table = pd.DataFrame({"address": [retyped(house, rng) for house in sample]})
    started, cpu = time.perf_counter(), cpu_seconds()
    geocoder = MapGeocoder(path)
    found = geocode(table, geocoder)
    seconds, cpu = time.perf_counter() - started, cpu_seconds() - cpu
    found["off_m"] = list(map(metres, sample, found["lat"], found["lon"]))
    near, wrong = found["off_m"] <= 50, (found["match"] == "address") & (found["off_m"] > 250)
    print(
        f"{path.name}: {len(known):,} addresses, {rows:,} rows, "
        f"{table['address'].nunique():,} distinct"
    )
    print(f"  {seconds:.1f} s with indexing ({cpu:.1f} s of CPU)")
    print(f"  within 50 m {near.mean():.2%}; `address` yet over 250 m off {wrong.mean():.2%}")
    print(f"  the others: {dict(Counter(found['match'][~near]))}")
    if show:
        misses = found[~near].assign(
            truth=[h[:4] for h, ok in zip(sample, near, strict=True) if not ok]
        )
        print(
            misses[["address", "truth", "match", "matched", "off_m"]].head(show).to_csv(index=False)
        )
    for kind, absent in absent_addresses(known, rng).items():
        report_absent(kind, [retyped(house, rng) for house in absent], geocoder, show)
    streets = sorted({house.street for house in known})
    removed = set(rng.sample(streets, len(streets) // 5))
    with tempfile.TemporaryDirectory() as folder:
        without_streets(path, removed, thinned := Path(folder, "thinned.osm.pbf"))
        texts = [retyped(house, rng) for house in known if house.street in removed and house.town]
        report_absent("street taken off the map", texts, MapGeocoder(thinned), show)


def report_absent(kind: str, texts: list[str], geocoder: MapGeocoder, show: int) -> None:
    false = [
        (text, match.text) for text in texts if (match := geocoder.find(text)).kind == "address"
    ]
    print(
        f"  {kind}: {len(false)} of {len(texts):,} given as `address`", *false[:show], sep="\n    "
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("maps", nargs="*", type=Path, default=[LIECHTENSTEIN])
    parser.add_argument("--rows", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--show", type=int, default=0, help="print this many misses")
    arguments = parser.parse_args()
    for map_path in arguments.maps:
        measure(map_path, arguments.rows, arguments.show, arguments.seed)
