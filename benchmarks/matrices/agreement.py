"""How many distances lie within 2% of OSRM's.

python -m benchmarks.matrices.agreement [--osrm-python PYTHON]
"""

import argparse
import logging
import tempfile
from importlib import resources
from pathlib import Path

import numpy as np
import osmium
import pandas as pd

from benchmarks import DATA
from depotwise.geo import Router, load_network, read_matrix

from .processes import measured

PUBLISHED = {"malta": "malta.osm.pbf", "moscow": "moscow.osm.gz", "porto": "porto.osm.pbf"}
OTHERS = ("andorra.osm.pbf", "monaco.osm.pbf", "liechtenstein.osm.pbf", "campo-grande.osm.gz")
STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
ACCESS_KEYS = ("access", "vehicle", "motor_vehicle", "motorcar")
SITES = 200


def random_sites(roads: Path, seed: int) -> pd.DataFrame:
    """Draw the middles of segments of public streets, without any of depotwise's rules."""
    middles = []
    streets = osmium.filter.TagFilter(*(("highway", name) for name in STREETS))
    for way in osmium.FileProcessor(roads).with_locations().with_filter(streets):
        public = all(way.tags.get(key, "yes") == "yes" for key in ACCESS_KEYS)
        if way.is_way() and public and all(node.location.valid() for node in way.nodes):
            points = np.array([(node.lat, node.lon) for node in way.nodes])
            middles.append((points[1:] + points[:-1]) / 2)
    places = np.concatenate(middles)
    if roads.name.startswith("liechtenstein"):  # The file also holds a county of Alabama.
        places = places[places[:, 1] > 0]
    lat, lon = np.random.default_rng(seed).choice(places, SITES, replace=False).T.round(6)
    return pd.DataFrame({"id": [f"s{n}" for n in range(SITES)], "lat": lat, "lon": lon})


def measure(roads: Path, sites: pd.DataFrame) -> Router:
    """Measure as OSRM does: from the road, however far off that is."""
    return Router(load_network(roads), sites, snap_legs=False, max_snap_km=100)


def compare(name: str, router: Router, theirs: pd.DataFrame) -> None:
    """Print one row of the table."""
    reached = theirs.notna().to_numpy() & ~np.eye(len(theirs), dtype=bool)
    km, reference = router.distances().km.to_numpy()[reached], theirs.to_numpy()[reached]
    within, lost = abs(km - reference) <= 0.02 * reference, np.isnan(km)
    stayed = (router.snaps["note"] == "").to_numpy()
    others = within[np.outer(stayed, stayed)[reached]]
    print(
        f"| {name} | {len(km):,} | {within.mean():.2%} | {lost.sum()} "
        f"| {(~stayed).sum()} | {others.mean():.2%} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osrm-python", help="a Python with osrm-bindings, for the other maps")
    parser.add_argument("--seed", type=int, default=0, help="for the sites on the other maps")
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    print("| map | pairs | within 2% | lost | sites moved | without those |")
    for name, file in PUBLISHED.items():
        sites = pd.read_csv(DATA / "osrm" / f"{name}-sites.csv")
        ours = measure(DATA / "roads" / file, sites)
        compare(name, ours, read_matrix(DATA / "osrm" / f"{name}-matrix.csv.gz"))
    if not options.osrm_python:
        return
    helsinki = Path(str(resources.files("depotwise.data") / "helsinki.osm.pbf"))
    for roads in (*(DATA / "roads" / file for file in OTHERS), helsinki):
        sites = random_sites(roads, options.seed)
        ours = measure(roads, sites)
        for label, flags in {"": [], ", private rule kept": ["--keep-private-rule"]}.items():
            with tempfile.TemporaryDirectory() as scratch:
                listed, folder = Path(scratch, "sites.csv"), Path(scratch, "osrm")
                sites.to_csv(listed, index=False)
                peer = Path(__file__).with_name("osrm_peer.py")
                measured(options.osrm_python, peer, roads, listed, folder, "MLD", *flags)
                theirs = read_matrix(folder / "matrix.csv")
            compare(roads.name.partition(".")[0] + label, ours, theirs)


if __name__ == "__main__":
    main()
