"""Thailand's 928 districts as "district, province", in each usual form.

python -m benchmarks.geocoding.districts [--show N]
"""

import argparse
import random
import tempfile
from pathlib import Path

import osmium
import pandas as pd
import shapely

from benchmarks import DATA
from benchmarks.geocoding.lists import located
from depotwise.geo import MapGeocoder

THAILAND = DATA / "thailand"
MAP = THAILAND / "roads-and-places.osm.pbf"
#: `short` is a capital district's name without its province's: `Muang`.
FORMS = [
    "{name}, {province}",
    "{name} District, {province}",
    "{name} District, {province} Province, Thailand",
    "Amphoe {name}, Chang Wat {province}",
    "{short}, {province}",
    "Amphur {short} {province}",
    "{name_th}, {province_th}",
    "{amphoe}{name_th} {changwat}{province_th}",
    "{a}{short_th} {c}{province_th}",
    "{amphoe}{short_th}{changwat}{province_th}",
    "{name_th}, {province}",
]
WHOLE_FORMS = [
    "99/1 Moo 4, {sub}, {name}, {province}",
    "99/1 หมู่ 4 ต.{sub_th} {a}{short_th} {c}{province_th}",
]
WHOLE_ADDRESSES = 1000
SHARE_REMOVED = 0.3


def districts() -> pd.DataFrame:
    sites = pd.read_csv(THAILAND / "sites.csv")
    thai = (
        pd.read_csv(THAILAND / "subdistricts.csv").groupby("district_code")["province_th"].first()
    )
    sites["province_th"] = sites["id"].map(thai)
    is_capital = sites["name_th"] == "เมือง" + sites["province_th"]
    sites["short"] = sites["name"].mask(is_capital, "Muang")
    sites["short_th"] = sites["name_th"].mask(is_capital, "เมือง")
    words = {
        "amphoe": ("เขต", "อำเภอ"),
        "changwat": ("", "จังหวัด"),
        "a": ("เขต", "อ."),
        "c": ("", "จ."),
    }
    for column, (in_bangkok, elsewhere) in words.items():
        sites[column] = [in_bangkok if p == "Bangkok" else elsewhere for p in sites["province"]]
    return sites.rename(columns={"lat": "true_lat", "lon": "true_lon"})


def typed(sites: pd.DataFrame, form: str) -> pd.DataFrame:
    addresses = [form.format(**row) for row in sites.to_dict("records")]
    return sites[["true_lat", "true_lon"]].assign(address=addresses)


def outlines() -> list:
    """Read the districts' outlines without the code under test."""
    factory = osmium.geom.WKBFactory()
    areas = osmium.FileProcessor(MAP).with_areas().with_filter(osmium.filter.KeyFilter("boundary"))
    return [
        (area.tags["name"], shapely.from_wkb(factory.create_multipolygon(area)))
        for area in areas
        if area.is_area() and area.tags["admin_level"] == "6"
    ]


def in_another_district(found: pd.DataFrame, names: pd.Series, shapes: list) -> pd.Series:
    """Mark the rows placed over 2 km off, and outside every outline of their district's name."""
    return pd.Series(
        [
            row.error_km > 2
            and not any(
                label.endswith(name) and shapely.intersects_xy(shape, row.lon, row.lat)
                for label, shape in shapes
            )
            for row, name in zip(found.itertuples(), names, strict=True)
        ]
    )


def without_districts(names: set[str], target: Path) -> None:
    with osmium.SimpleWriter(target) as writer:
        for item in osmium.FileProcessor(MAP):
            name = item.tags.get("name", "").removeprefix("อำเภอ").removeprefix("เขต")
            writer.add(item.replace(tags={}) if name in names else item)


def subdistricts(sites: pd.DataFrame, shapes: list, geocoder: MapGeocoder, show: int) -> None:
    """Type whole addresses, of which the map knows only the district and the province."""
    below = pd.read_csv(THAILAND / "subdistricts.csv").sample(WHOLE_ADDRESSES, random_state=0)
    own = below[["district_code", "name_en", "name_th"]].set_axis(["id", "sub", "sub_th"], axis=1)
    rows = own.merge(sites, on="id")
    for form in WHOLE_FORMS:
        found = located(typed(rows, form), geocoder)
        report(found, found["address"][0], rows["name_th"], shapes, show)


def report(found: pd.DataFrame, example: str, names: pd.Series, shapes: list, show: int) -> None:
    near, astray = found["error_km"] <= 2, in_another_district(found, names, shapes)
    print(f"| {example} | {near.mean():.1%} | {found['lat'].isna().sum()} | {astray.sum()} |")
    if show:
        worst = found[~near].sort_values("error_km", ascending=False, na_position="first")
        print(worst[["address", "match", "matched", "error_km"]].head(show).to_csv())


def main(show: int) -> None:
    sites, shapes, geocoder = districts(), outlines(), MapGeocoder(MAP)
    print("| form | within 2 km | unplaced | in another district |\n|---|--:|--:|--:|")
    for form in FORMS:
        found = located(typed(sites, form), geocoder)
        example = found["address"][sites["name"] == "Mueang Chiang Mai"].item()
        report(found, example, sites["name_th"], shapes, show)
    subdistricts(sites, shapes, geocoder, show)

    # A capital stays, since the city of its name would rightly stand for it.
    others = sites[~sites["name_th"].str.removeprefix("เมือง").isin(sites["province_th"])]
    names = sorted(set(others["name_th"]))
    removed = set(random.Random(0).sample(names, round(SHARE_REMOVED * len(names))))
    absent = sites[sites["name_th"].isin(removed)]
    with tempfile.TemporaryDirectory() as folder:
        without_districts(removed, thinned := Path(folder, "thinned.osm.pbf"))
        geocoder = MapGeocoder(thinned)
        found = pd.concat([located(typed(absent, form), geocoder) for form in FORMS])
    placed = found[found["lat"].notna()]
    print(
        f"\n{len(absent)} districts taken off the map: {len(placed)} of {len(found):,} rows placed"
    )
    if show:
        print(placed[["address", "matched", "error_km"]].head(show * 4).to_csv())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--show", type=int, default=0, help="print this many misses")
    main(parser.parse_args().show)
