"""Count how often real matrices are refused: as they are, and spoiled in several ways.

python -m benchmarks.matrix_checks
"""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from depotwise.config.scenario import KM_PER_MILE
from depotwise.geo import read_matrix, read_sites
from depotwise.geo.matrix_files.fitting import Fitted
from depotwise.geo.matrix_files.plausibility import Doubt, doubt_of_km
from depotwise.geo.matrix_files.zeros import doubt_of_zero_km

DATA = Path(__file__).parents[2] / "shared" / "data"
PREFIXES = ("thailand/", "osrm/porto-", "osrm/malta-", "osrm/moscow-")
SIZES = (6, 20, 80)
DRAWS = 30
OUTCOMES = ("refused", "warned", "passed")


def check(km: np.ndarray, sites: pd.DataFrame, *, placed: bool = True) -> str:
    """Return what a study would do with a matrix."""
    fitted = Fitted(np.arange(len(km)), km, km, ())
    doubts: list[Doubt | None] = [doubt_of_zero_km(fitted, fitted, sites, 1, placed=placed)]
    doubts += [doubt_of_km(fitted, sites)] if placed else []
    certain = [doubt.certain for doubt in doubts if doubt]
    return "refused" if any(certain) else "warned" if certain else "passed"


def main() -> None:
    random = np.random.default_rng(1)
    outcomes: dict[str, Counter[str]] = defaultdict(Counter)
    for prefix in PREFIXES:
        sites = read_sites(DATA / f"{prefix}sites.csv")
        whole = read_matrix(DATA / f"{prefix}matrix.csv.gz").loc[sites["id"], sites["id"]]
        for size in SIZES * DRAWS:
            drawn = random.choice(len(sites), size, replace=False)
            km = whole.to_numpy()[np.ix_(drawn, drawn)]
            shuffled, swapped = random.permutation(size), [1, 0, *range(2, size)]
            for fault, values in {
                "metres": km * 1000,
                "miles": km / KM_PER_MILE,
                "shuffled": km[np.ix_(shuffled, shuffled)],
                "two swapped": km[np.ix_(swapped, swapped)],
            }.items():
                outcomes[fault][check(values, sites.iloc[drawn])] += 1
            site, pair = km.copy(), km.copy()
            site[0] = site[:, 0] = pair[0, 1] = pair[1, 0] = 0
            for fault, values in {
                "none": km,
                "none, in whole km": km.round(),
                "a site's zeros": site,
                "a pair's zeros": pair,
            }.items():
                for placed in (True, False):
                    name = fault if placed else f"{fault}, no positions"
                    outcomes[name][check(values, sites.iloc[drawn], placed=placed)] += 1
    for fault, counts in outcomes.items():
        print(f"{fault}:", ", ".join(f"{counts[each]} {each}" for each in OUTCOMES))


if __name__ == "__main__":
    main()
