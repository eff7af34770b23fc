"""How many distances lie within 2% of OSRM's.

python -m benchmarks.matrices.agreement --osrm-python PYTHON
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
from depotwise.geo import Router, load_network

from .processes import measured

NAMES = (
    *("malta", "moscow", "porto", "andorra", "monaco", "liechtenstein", "campo-grande"),
    *("baltimore", "porto-alegre"),
)
MAPS = {name: next((DATA / "roads").glob(f"{name}.osm*"), None) for name in NAMES}
MAPS["helsinki"] = Path(str(resources.files("depotwise.data") / "helsinki.osm.pbf"))
TOLERANCE, SHARE_OF_AN_ODD_SITE = 0.02, 0.2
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


def sites_on(name: str, seed: int) -> pd.DataFrame:
    """Return the data's own points for a map, or else draw some."""
    listed = DATA / "osrm" / f"{name}-sites.csv"
    return pd.read_csv(listed) if listed.exists() else random_sites(MAPS[name], seed)


def peer_matrix(
    python: str, peer: str, roads: Path, sites: pd.DataFrame, *flags: str
) -> np.ndarray:
    """Return the matrix that one of the peers in this folder writes."""
    with tempfile.TemporaryDirectory() as scratch:
        listed, folder = Path(scratch, "sites.csv"), Path(scratch, "peer")
        sites.to_csv(listed, index=False)
        measured(python, Path(__file__).with_name(f"{peer}_peer.py"), roads, listed, folder, *flags)
        return pd.read_csv(folder / "matrix.csv", index_col=0).to_numpy(float)


def measure(roads: Path, sites: pd.DataFrame, profile: str = "car", **options: str) -> Router:
    """Measure as the peers do: from the road, however far off that is."""
    network = load_network(roads, profile=profile)
    return Router(network, sites, snap_legs=False, max_snap_km=100, **options)


def compare(name: str, router: Router, theirs: np.ndarray) -> None:
    """Print one row of the table. It names the sites that most of the differing pairs share."""
    km = router.distances().km
    reached = ~np.isnan(theirs) & ~np.eye(len(theirs), dtype=bool)
    differs = reached & ~(abs(km.to_numpy() - theirs) <= TOLERANCE * theirs)
    is_odd = np.maximum(differs.mean(axis=0), differs.mean(axis=1)) > SHARE_OF_AN_ODD_SITE
    print(
        f"| {name} | {reached.sum():,} | {1 - differs.sum() / reached.sum():.2%} "
        f"| {(reached & km.isna().to_numpy()).sum()} | {', '.join(km.index[is_odd])} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--osrm-python", required=True, help="a Python with osrm-bindings")
    parser.add_argument("--seed", type=int, default=1, help="for the maps that have no sites")
    parser.add_argument("--maps", nargs="*", choices=MAPS, default=MAPS)
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    print("| map | pairs | within 2% | lost | odd sites |")
    for name in options.maps:
        roads, sites = MAPS[name], sites_on(name, options.seed)
        flags = "MLD", "--routes=shortest-public"
        theirs = peer_matrix(options.osrm_python, "osrm", roads, sites, *flags)
        compare(name, measure(roads, sites), theirs)


if __name__ == "__main__":
    main()
