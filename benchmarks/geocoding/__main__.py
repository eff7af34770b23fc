"""Offline geocoding of the real lists.

python -m benchmarks.geocoding [LIST ...] [--gazetteer] [--postcodes XX] [--halves] [--show N]
"""

import argparse

import pandas as pd

from benchmarks import DATA
from benchmarks.geocoding.lists import HEADER, located, map_of, summary
from depotwise.geo import MapGeocoder

LONG_LIST = 100
BEYOND_THE_MAP = {"baltimore-off-the-map", "us-towns"}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("lists", nargs="*", help="by default, all that their maps can place")
parser.add_argument("--gazetteer", action="store_true")
parser.add_argument("--postcodes", help="the ISO code of a postal file, such as US")
parser.add_argument("--halves", action="store_true", help="add the even rows of each long list")
parser.add_argument("--show", type=int, default=0, help="print this many of the worst rows")
arguments = parser.parse_args()

options = {"gazetteer": True} if arguments.gazetteer else {}
if arguments.postcodes:
    options["postcodes"] = DATA / "postcodes" / f"{arguments.postcodes}.zip"
geocoders, results = {}, []
print(HEADER)
every = {path.stem for path in (DATA / "addresses").glob("*.csv")}
for name in arguments.lists or sorted(every - BEYOND_THE_MAP):
    roads = map_of(name)
    geocoder = geocoders.setdefault(roads, MapGeocoder(roads, **options))
    results.append(found := located(pd.read_csv(DATA / "addresses" / f"{name}.csv"), geocoder))
    print(summary(name, found))
    if name in BEYOND_THE_MAP:
        km = found["error_km"]
        print(f"{(km <= 50).mean():.1%} within 50 km, {(km > 100).mean():.1%} beyond 100 km")
    if arguments.halves and len(found) >= LONG_LIST:
        print(summary(f"{name}, even rows", found[1::2]))
    if arguments.show:
        worst = found.sort_values("error_km", ascending=False, na_position="first")
        print(worst[["address", "match", "matched", "error_km"]].head(arguments.show).to_csv())
print(summary("all", pd.concat(results)))
