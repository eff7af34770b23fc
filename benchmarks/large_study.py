"""Time a study of up to a million customers, from the Thai road map to every output.

python -m benchmarks.large_study [CUSTOMERS ...]

No public list is this long, so the customers are drawn: around the real centres of Thailand's
sub-districts, in step with their population. The roads, facilities and candidates are those of the
Thai study.
"""

import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.matrices.processes import measured

THAILAND = DATA / "thailand"
SIZES = (10_000, 100_000, 1_000_000)
CANDIDATES, DCS = 300, 30
#: Customers scatter around their sub-district's centre by about two km.
SCATTER_DEGREES = 0.02


def write_sites(path: Path, customers: int) -> None:
    """Write the facilities, the most populous districts as candidates, and the customers."""
    rng = np.random.default_rng(0)
    districts = pd.read_csv(THAILAND / "sites.csv")
    is_facility = districts["role"] == "facility"
    candidates = districts[~is_facility].nlargest(CANDIDATES, "population")
    homes = pd.read_csv(THAILAND / "subdistricts.csv").dropna(subset=["lat", "population_2021"])
    weights = homes["population_2021"] / homes["population_2021"].sum()
    drawn = homes.iloc[rng.choice(len(homes), customers, p=weights)][["lat", "lon"]]
    drawn += rng.normal(0, SCATTER_DEGREES, drawn.shape)
    drawn = drawn.round(5).assign(id=[f"C{n}" for n in range(customers)], role="retailer")
    hubs = pd.concat([districts[is_facility], candidates.assign(role="candidate")])
    pd.concat([hubs[["id", "name", "role", "lat", "lon"]], drawn]).to_csv(path, index=False)


def main() -> None:
    rules = "--dc-sites", "candidates", "--dcs", str(DCS), "--max-snap", "100"
    roads = "--roads", THAILAND / "roads.osm.pbf"
    print("| customers | seconds | CPU seconds | peak MB | gap | report, MB | all outputs, MB |")
    print("|--:" * 7 + "|")
    for customers in map(int, sys.argv[1:] or SIZES):
        with tempfile.TemporaryDirectory() as scratch:
            sites, out = Path(scratch, "sites.csv"), Path(scratch, "out")
            write_sites(sites, customers)
            files = "--sites", sites, "--cache-dir", Path(scratch, "cache"), "-o", out
            cost = measured(
                sys.executable, "-m", "depotwise.pipeline", "run", *files, *roads, *rules
            )
            (plan,) = json.loads((out / "plan.json").read_text(encoding="utf-8"))["plans"]
            megabytes = {file.name: file.stat().st_size / 1e6 for file in out.iterdir()}
        excess = plan["objective"] / plan["lower_bound"] - 1 if plan["lower_bound"] else math.inf
        gap = "proven" if plan["status"] == "optimal" else f"{excess:.2%}"
        print(
            f"| {customers:,} | {cost.seconds:.0f} | {cost.cpu_seconds:.0f} "
            f"| {cost.megabytes:,.0f} | {gap} | {megabytes['report.html']:.1f} "
            f"| {sum(megabytes.values()):,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
