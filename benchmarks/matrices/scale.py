"""Time large matrices and large maps, from the files to the CSV.

python -m benchmarks.matrices.scale [--cases thailand generated] [--keep FOLDER]
"""

import argparse
import sys
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks import DATA

from .processes import depotwise_matrix, measured, show

CASES = ("thailand", "generated")
ROAD_NODES = 5_000_000
SHARE_OF_MAP = 1 / 20


def generated(folder: Path) -> None:
    """Time 1,000 sites all over the generated map, and then drawn in to a square at its middle."""
    roads, everywhere = folder / f"{ROAD_NODES}.osm.pbf", folder / f"{ROAD_NODES}.csv"
    if not everywhere.exists():
        generator = (sys.executable, "-m", "benchmarks.matrices.generated")
        measured(*generator, str(ROAD_NODES), roads, everywhere)
    sites = pd.read_csv(everywhere, index_col="id")
    middle = (sites.min() + sites.max()) / 2
    (middle + (sites - middle) * SHARE_OF_MAP**0.5).to_csv(folder / "part.csv")
    whole = depotwise_matrix(everywhere, roads)
    show(f"{ROAD_NODES:,} road nodes", whole)
    show("a twentieth of them", depotwise_matrix(folder / "part.csv", roads), whole)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="*", choices=CASES, default=CASES)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the generated map")
    options = parser.parse_args()

    thailand = DATA / "thailand"
    roads = thailand / "roads.osm.pbf"
    depotwise_matrix(thailand / "sites.csv", roads, "--max-snap=60")  # This compiles.
    if "thailand" in options.cases:
        flags = "--max-snap=100", "--column=id=code"
        show("Thai sub-districts", depotwise_matrix(thailand / "subdistricts.csv", roads, *flags))
    if "generated" in options.cases:
        with tempfile.TemporaryDirectory() as scratch:
            generated(options.keep or Path(scratch))


if __name__ == "__main__":
    main()
