"""Generate a map of any size: one endless town, with a building for every road node.

An even mesh has no natural through routes, so it is harder to prepare than a real country.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import osmium
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

BLOCK_DEGREES = 0.003
BENDS = 3  # nodes between two junctions
SHARE_BUILT, SHARE_ONE_WAY, SHARE_RESTRICTED = 0.85, 0.1, 0.005
# Each road node is followed by the four corners of its building, so their ids are mixed.
CORNERS = np.array([[0, 0], [1, 1], [2, 1], [2, 2], [1, 2]]) * 1e-4
AT_ONCE = 100_000


def write_map(path: Path, road_nodes: int, sites: int, seed: int = 0) -> pd.DataFrame:
    """Write the map, and return sites scattered over it."""
    random = np.random.default_rng(seed)
    side = int(np.ceil(np.sqrt(road_nodes / (1 + 2 * SHARE_BUILT * BENDS)))) + 1
    mesh = np.arange(side * side).reshape(side, side)
    junctions = np.column_stack(np.divmod(mesh.ravel(), side)) * BLOCK_DEGREES + 10
    junctions += random.uniform(-0.3, 0.3, junctions.shape) * BLOCK_DEGREES
    streets = np.concatenate(
        [np.stack([lines[:, :-1], lines[:, 1:]], -1).reshape(-1, 2) for lines in (mesh, mesh.T)]
    )
    streets = streets[random.random(len(streets)) < SHARE_BUILT]
    shares = np.arange(1, BENDS + 1)[:, None] / (BENDS + 1)
    start, end = junctions[streets[:, 0], None], junctions[streets[:, 1], None]
    bends = (start + shares * (end - start)).reshape(-1, 2)
    points = np.concatenate([junctions, bends + random.normal(0, 5e-5, bends.shape)])
    between = len(junctions) + np.arange(len(bends)).reshape(-1, BENDS)
    ways = np.column_stack([streets[:, 0], between, streets[:, 1]])

    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,add_metadata=false")) as writer:
        for parts in _objects(points, ways, random):
            osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(_lines(parts), "opl")), writer)
    lon, lat = random.uniform(junctions.min(axis=0), junctions.max(axis=0), (sites, 2)).T
    return pd.DataFrame({"id": range(sites), "lat": lat, "lon": lon})


def _objects(points: np.ndarray, ways: np.ndarray, random: np.random.Generator) -> Iterator[list]:
    """Yield batches of objects, as the pieces of their lines in osmium's text format."""
    for some in _batches(len(points)):
        ids = (_node_id(some)[:, None] + np.arange(len(CORNERS))).ravel()
        lon, lat = (points[some, None] + CORNERS).reshape(-1, 2).round(7).T
        yield ["n", ids, " x", lon, " y", lat]
    for some in _batches(len(ways)):
        oneway = random.choice(
            ["no", "yes", "-1"], len(some), p=[1 - SHARE_ONE_WAY, *[SHARE_ONE_WAY / 2] * 2]
        )
        nodes = _cited(_node_id(ways[some]))
        yield ["w", some + 1, " Thighway=residential,oneway=", oneway, *nodes]
    for some in _batches(len(points)):
        nodes = _cited(_node_id(some)[:, None] + [1, 2, 3, 4, 1])
        yield ["w", len(ways) + some + 1, " Tbuilding=yes", *nodes]
    via, arriving, leaving = np.intersect1d(ways[:, -1], ways[:, 0], return_indices=True)
    some = np.flatnonzero(random.random(len(via)) < SHARE_RESTRICTED)
    tags = " Ttype=restriction,restriction=no_straight_on Mw"
    members = [arriving[some] + 1, "@from,n", _node_id(via[some]), "@via,w", leaving[some] + 1]
    yield ["r", some + 1, tags, *members, "@to"]


def _node_id(point: np.ndarray) -> np.ndarray:
    return point * len(CORNERS) + 1


def _batches(count: int) -> list[np.ndarray]:
    return np.array_split(np.arange(count), count // AT_ONCE + 1)


def _cited(nodes: np.ndarray) -> list:
    return [" Nn", *[piece for column in nodes.T for piece in (",n", column)][1:]]


def _lines(parts: list) -> bytes:
    texts = [part if isinstance(part, str) else pa.array(part).cast("string") for part in parts]
    return "\n".join(pc.binary_join_element_wise(*texts, "").to_pylist()).encode() + b"\n"


if __name__ == "__main__":
    road_nodes, roads, sites = sys.argv[1:]
    write_map(Path(roads), int(road_nodes), 1000).to_csv(sites, index=False)
