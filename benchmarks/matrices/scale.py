"""Time large matrices and large maps, from the files to the CSV.

python -m benchmarks.matrices.scale [--cases thailand generated] [--keep FOLDER]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import DATA

from .processes import Cost, depotwise_matrix, measured

CASES = ("thailand", "generated")
ROAD_NODES = (500_000, 5_000_000)


def show(name: str, cost: Cost) -> None:
    print(f"{name}: {cost.seconds:.1f} s, {cost.megabytes:,.0f} MB", flush=True)


def generated(road_nodes: int, folder: Path) -> Cost:
    roads, sites = folder / f"{road_nodes}.osm.pbf", folder / f"{road_nodes}.csv"
    if not sites.exists():
        generator = (sys.executable, "-m", "benchmarks.matrices.generated")
        measured(*generator, str(road_nodes), roads, sites)
    return depotwise_matrix(sites, roads)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", choices=CASES, default=CASES)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the generated maps")
    options = parser.parse_args()

    thailand = DATA / "thailand"
    roads = thailand / "roads.osm.pbf"
    depotwise_matrix(
        thailand / "sites.csv", roads, "--max-snap=60", "--engine=compiled"
    )  # compiles
    if "thailand" in options.cases:
        flags = "--max-snap=100", "--column=id=code"
        show("Thai sub-districts", depotwise_matrix(thailand / "subdistricts.csv", roads, *flags))
    with tempfile.TemporaryDirectory() as scratch:
        for road_nodes in ROAD_NODES if "generated" in options.cases else ():
            show(f"{road_nodes:,} road nodes", generated(road_nodes, options.keep or Path(scratch)))


if __name__ == "__main__":
    main()
