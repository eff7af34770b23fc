"""A car's free-flow minutes beside OSRM's and Valhalla's, and what `shortest` does to a lorry's km.

python -m benchmarks.matrices.minutes --peer-python PYTHON
"""

import argparse
import logging

import numpy as np

from .agreement import MAPS, measure, peer_matrix, sites_on

NAMES = ("malta", "porto", "liechtenstein", "andorra", "baltimore")
#: Valhalla answers at most 2,500 pairs at once.
SITES = 50


def ratio(ours: np.ndarray, theirs: np.ndarray) -> str:
    """Give the median, and the range that holds the middle four fifths of the pairs."""
    both = (ours > 0) & (theirs > 0)
    low, median, high = np.quantile(ours[both] / theirs[both], [0.1, 0.5, 0.9])
    return f"{median:.2f} ({low:.2f} to {high:.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="with osrm-bindings and pyvalhalla")
    parser.add_argument("--maps", nargs="*", choices=NAMES, default=NAMES)
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    print("| map | ours / OSRM | ours / Valhalla | a lorry's km: shortest / fastest |")
    for name in options.maps:
        roads, sites = MAPS[name], sites_on(name, seed=1).head(SITES)
        router = measure(roads, sites, route="fastest", speeds="free-flow")
        ours = router.distances(minutes=True).minutes.to_numpy()
        flags = "MLD", "--routes=usual", "--minutes"
        osrm = peer_matrix(options.peer_python, "osrm", roads, sites, *flags)
        valhalla = peer_matrix(options.peer_python, "valhalla", roads, sites)
        shortest, fastest = (
            np.nansum(measure(roads, sites, "truck", route=route).distances().km)
            for route in ("shortest", "fastest")
        )
        cells = name, ratio(ours, osrm), ratio(ours, valhalla), f"{shortest / fastest:.2f}"
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
