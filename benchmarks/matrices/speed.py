"""Time 1,000 sites in Porto, from the PBF to the CSV, beside OSRM and osmnx with networkx.

python -m benchmarks.matrices.speed --osrm-python PYTHON [--peers mld ch osmnx] [--all-origins]
"""

import argparse
import json
import logging
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import DATA
from depotwise.geo import distance_matrix, load_network, read_sites

from .processes import Cost, depotwise_matrix, measured, show

ROADS, SITES = DATA / "roads" / "porto.osm.pbf", DATA / "osrm" / "porto-1000-sites.csv"
PEERS = ("mld", "ch", "osmnx")
SAMPLE_ORIGINS = 50
REPEATS = 3


def prepared_table_seconds() -> float:
    """Time snapping, the table and the audit, on a network that has answered before."""
    network, sites = load_network(ROADS), read_sites(SITES)
    distance_matrix(network, sites.head(2), engine="compiled")
    seconds = []
    for _ in range(REPEATS):
        started = time.perf_counter()
        distance_matrix(network, sites)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def median_run(cache: Path | None) -> Cost:
    return sorted(depotwise_matrix(SITES, ROADS, cache=cache) for _ in range(REPEATS))[REPEATS // 2]


def osrm(python: str, algorithm: str, folder: Path) -> Cost:
    peer = Path(__file__).with_name("osrm_peer.py")
    return measured(python, peer, ROADS, SITES, folder / algorithm, algorithm)


def osmnx(origins: int, folder: Path) -> Cost:
    peer = (sys.executable, "-m", "benchmarks.matrices.osmnx_peer")
    measured(*peer, "xml", ROADS, folder / "roads.osm")
    cost = measured(*peer, "matrix", folder / "roads.osm", SITES, folder / "nx.csv", str(origins))
    return cost._replace(seconds=cost.seconds + float(cost.output))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osrm-python", help="a Python with osrm-bindings")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS)
    parser.add_argument("--all-origins", action="store_true", help="do not scale networkx's time")
    options = parser.parse_args()
    if {"mld", "ch"} & set(options.peers) and not options.osrm_python:
        parser.error("OSRM needs --osrm-python")
    logging.disable(logging.WARNING)

    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        # The first run compiles, and does not count.
        depotwise_matrix(SITES, ROADS, cache=folder / "cache")
        ours, cached = median_run(None), median_run(folder / "cache")
        show("depotwise", ours)
        mld = osrm(options.osrm_python, "MLD", folder) if "mld" in options.peers else None
        if mld:
            show("OSRM, MLD", mld, ours)
        show("depotwise, cached" + (", beside OSRM" if mld else ""), cached, mld)
        if "osmnx" in options.peers:
            origins = 1000 if options.all_origins else SAMPLE_ORIGINS
            show(f"osmnx and networkx, from {origins} origins", osmnx(origins, folder), ours)
        if "ch" in options.peers:
            cost = osrm(options.osrm_python, "CH", folder)
            show("OSRM, CH", cost, ours)
            print(f"OSRM, CH table alone: {json.loads(cost.output)['table']:.2f} s")
    print(f"depotwise, table on a prepared network: {prepared_table_seconds():.2f} s")


if __name__ == "__main__":
    main()
