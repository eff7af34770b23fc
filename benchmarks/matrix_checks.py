"""Count how often real matrices are refused: as they are, in miles, and with their ids mixed up.

python -m benchmarks.matrix_checks
"""

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from depotwise.config.scenario import KM_PER_MILE
from depotwise.geo import read_matrix, read_sites
from depotwise.geo.matrix_files.fitting import Fitted
from depotwise.geo.matrix_files.plausibility import doubt_of_km

DATA = Path(__file__).parents[2] / "shared" / "data"
PREFIXES = ("thailand/", "osrm/porto-", "osrm/malta-", "osrm/moscow-")
SIZES = (6, 20, 80)
DRAWS = 30
OUTCOMES = ("refused", "warned", "passed")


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
                "none": km,
                "metres": km * 1000,
                "miles": km / KM_PER_MILE,
                "shuffled": km[np.ix_(shuffled, shuffled)],
                "two swapped": km[np.ix_(swapped, swapped)],
            }.items():
                doubt = doubt_of_km(Fitted(np.arange(size), values, values, ()), sites.iloc[drawn])
                outcomes[fault][
                    "passed" if not doubt else "refused" if doubt.certain else "warned"
                ] += 1
    for fault, counts in outcomes.items():
        print(f"{fault}:", ", ".join(f"{counts[each]} {each}" for each in OUTCOMES))


if __name__ == "__main__":
    main()
