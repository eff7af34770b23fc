"""Cut Malta into two overlapping halves, join them, and compare with the whole map's matrix.

python -m benchmarks.matrices.halves
"""

import logging
import tempfile
from pathlib import Path

import numpy as np
import osmium

from benchmarks import DATA
from depotwise.geo import Router, load_network, read_sites

ROADS, SITES = DATA / "roads" / "malta.osm.pbf", DATA / "osrm" / "malta-sites.csv"
#: Longitudes. They overlap by about 2 km, in the middle of the main island.
HALVES = {"west": (-180, 14.45), "east": (14.43, 180)}


def write_half(path: Path, west: float, east: float, *, clip: bool) -> None:
    """Keep the ways that reach a band: whole, as Geofabrik does, or clipped to it."""
    nodes = osmium.FileProcessor(ROADS, osmium.osm.NODE)
    inside = {node.id for node in nodes if west <= node.lon <= east}
    ways, cited = {}, set()
    for way in osmium.FileProcessor(ROADS, osmium.osm.WAY):
        ids = [node.ref for node in way.nodes]
        if places := [place for place, node in enumerate(ids) if node in inside]:
            # One node beyond the border is kept, as a step may be longer than the overlap.
            ways[way.id] = ids[max(places[0] - 1, 0) : places[-1] + 2] if clip else ids
            cited.update(ways[way.id])
    with osmium.SimpleWriter(path) as writer:
        for item in osmium.FileProcessor(ROADS):
            if item.is_node() and item.id in cited:
                writer.add_node(item)
            elif item.is_way() and item.id in ways:
                writer.add_way(item.replace(nodes=ways[item.id]))
            elif item.is_relation() and any(one.ref in ways for one in item.members):
                writer.add_relation(item)


def matrices(roads: Path | list[Path]) -> np.ndarray:
    return np.array(Router(load_network(roads), read_sites(SITES)).distances(minutes=True))


def main() -> None:
    logging.disable(logging.WARNING)
    whole = matrices(ROADS)
    for label, clip in ("whole ways", False), ("clipped ways", True):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, f"{name}.osm.pbf") for name in HALVES]
            for path, band in zip(paths, HALVES.values(), strict=True):
                write_half(path, *band, clip=clip)
            km, minutes = abs(np.nan_to_num(matrices(paths)) - np.nan_to_num(whole))
        print(
            f"{label}: {(km > 0).sum():,} of {km.size:,} distances differ, "
            f"by at most {km.max():.3f} km; times by at most {minutes.max():.2f} minutes"
        )


if __name__ == "__main__":
    main()
