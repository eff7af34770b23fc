"""Interpolation: take three in four of a map's house numbers off it, and look them up.

python -m benchmarks.geocoding.thinned [MAP_NAME ...]
"""

import random
import sys
import tempfile
import zlib
from pathlib import Path

import osmium
import pandas as pd

from benchmarks.geocoding.lists import HEADER, located, map_of, summary
from benchmarks.geocoding.retyped import houses
from depotwise.geo import MapGeocoder

MAPS = ["baltimore", "helsinki", "liechtenstein", "moscow"]
ROWS = 400
KEPT_ONE_IN = 4


def is_removed(street: str | None, number: str) -> bool:
    return zlib.crc32(f"{street} {number}".encode()) % KEPT_ONE_IN > 0


def write_thinned(path: Path, target: Path) -> None:
    with osmium.SimpleWriter(target) as writer:
        for item in osmium.FileProcessor(path):
            number = item.tags.get("addr:housenumber")
            if number and is_removed(item.tags.get("addr:street"), number):
                item = item.replace(tags={k: v for k, v in item.tags if not k.startswith("addr:")})
            writer.add(item)


def removed_houses(path: Path) -> pd.DataFrame:
    removed = [h for h in houses(path) if h.number[:1].isdigit() and is_removed(h.street, h.number)]
    rows = [
        (f"{h.street} {h.number}, {h.postcode} {h.town}".strip(", "), h.lat, h.lon)
        for h in random.Random(1).sample(removed, min(ROWS, len(removed)))
    ]
    return pd.DataFrame(rows, columns=["address", "true_lat", "true_lon"])


if __name__ == "__main__":
    print(HEADER)
    for name in sys.argv[1:] or MAPS:
        with tempfile.TemporaryDirectory() as folder:
            write_thinned(map_of(name), thinned := Path(folder, "thinned.osm.pbf"))
            print(summary(name, located(removed_houses(map_of(name)), MapGeocoder(thinned))))
