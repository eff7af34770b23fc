"""Rows placed by postcode: a real export's places, and speed beside a plain join on the code.

python -m benchmarks.geocoding.postcodes
"""

import tempfile
import time
import zipfile
from pathlib import Path

import pandas as pd

from benchmarks import DATA
from depotwise.config.scenario import Scenario
from depotwise.geo.sites import as_sites
from depotwise.pipeline.inputs.locating import geocode_sites

ROWS = 30_000
POSTCODES, ROADS = DATA / "postcodes" / "US.zip", DATA / "roads" / "world-highways.osm.pbf"


def postal_rows() -> pd.DataFrame:
    with zipfile.ZipFile(POSTCODES) as archive, archive.open("US.txt") as file:
        rows = pd.read_csv(file, sep="\t", header=None, dtype=str, keep_default_na=False)
    return rows.rename(columns={1: "Postal Code", 2: "City", 3: "State"})


def report(name: str, places: pd.DataFrame) -> None:
    """Geocode with an empty cache, and join the same rows to the postal file."""
    addresses = places["Postal Code"] + " " + places["City"] + ", " + places["State"]
    sites = as_sites(pd.DataFrame({"address": addresses.str.strip().tolist()}))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        scenario = Scenario(postcodes=POSTCODES, cache_dir=Path(cache))
        start = time.perf_counter()
        found = geocode_sites(scenario, sites, ROADS, confirm=None).sites
        seconds = time.perf_counter() - start
    start = time.perf_counter()
    joined = places["Postal Code"].str.zfill(5).isin(postal_rows()["Postal Code"])
    ratio = seconds / (time.perf_counter() - start)
    cells = [name, len(found), found["lat"].count(), joined.sum(), f"{seconds:.1f}", f"{ratio:.0f}"]
    print(f"| {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    print("| rows | count | placed | placed by a join | seconds | times the join's |")
    print("|---|" + "--:|" * 5)
    export = pd.read_csv(DATA / "carrier" / "export.csv", sep=";", encoding="cp1252", dtype=str)
    report(
        "the export's places", export[["Postal Code", "City", "State"]].fillna("").drop_duplicates()
    )
    sample = postal_rows().sample(ROWS, random_state=0)
    report("generated", sample.assign(**{"Postal Code": sample["Postal Code"].str.lstrip("0")}))
