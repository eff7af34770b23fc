"""Time some pairs of a matrix beside a whole one, each from the files to the CSV.

python -m benchmarks.matrices.selected
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.large_study import THAILAND, write_sites

from .processes import Cost, depotwise_matrix, show
from .speed import REPEATS, ROADS, SITES

PAIRS, CUSTOMERS, NEAREST = 2_500, 100_000, 3


def in_turns(*runs: tuple[Path, Path, list[str]], repeats: int = REPEATS) -> list[Cost]:
    """Return the median of each run. They take turns, so that all meet the same load."""
    rounds = [
        [depotwise_matrix(sites, roads, *flags) for sites, roads, flags in runs]
        for _ in range(repeats)
    ]
    return [sorted(costs)[repeats // 2] for costs in zip(*rounds, strict=True)]


def listed_pairs(folder: Path) -> None:
    ids = np.random.default_rng(0).choice(pd.read_csv(SITES)["id"], (PAIRS, 2))
    pd.DataFrame(ids, columns=["from_id", "to_id"]).to_csv(folder / "pairs.csv", index=False)
    whole, some = in_turns((SITES, ROADS, []), (SITES, ROADS, [f"--pairs={folder / 'pairs.csv'}"]))
    show("Porto, 1,000 sites", whole)
    show(f"{PAIRS:,} pairs of them", some, whole)


def nearest(folder: Path) -> None:
    write_sites(folder / "sites.csv", CUSTOMERS)
    sites = pd.read_csv(folder / "sites.csv")
    for role in ("retailer", "candidate"):
        sites[sites["role"] == role][["id", "lat", "lon"]].to_csv(
            folder / f"{role}.csv", index=False
        )
    files = folder / "retailer.csv", THAILAND / "roads.osm.pbf"
    flags = [f"--destinations={folder / 'candidate.csv'}", "--max-snap=100"]
    square, long, some = in_turns(
        *((*files, [*flags, *more]) for more in ([], ["--layout=long"], [f"--nearest={NEAREST}"])),
        repeats=1,
    )
    show(f"{CUSTOMERS:,} customers to all DCs, km as a square", square)
    show("the same with minutes, a row for each pair", long)
    show(f"the {NEAREST} nearest, beside the square", some, square)
    show(f"the {NEAREST} nearest, beside the rows", some, long)


def main() -> None:
    depotwise_matrix(SITES, ROADS, "--nearest=1", "--extra-columns=toll")  # This compiles.
    with tempfile.TemporaryDirectory() as scratch:
        listed_pairs(Path(scratch))
        nearest(Path(scratch))


if __name__ == "__main__":
    main()
