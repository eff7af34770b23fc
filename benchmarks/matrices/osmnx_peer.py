"""Make a matrix by the usual recipe: osmnx for the graph, networkx for Dijkstra's algorithm.

osmnx reads no PBF and filters no file, so it gets the drivable ways as XML, made beforehand.
Prints the seconds that the origins left out would take, at the pace of those that were run.
"""

import sys
import time
from pathlib import Path

import networkx as nx
import osmium
import osmnx
import pandas as pd
from scipy.spatial import KDTree

from depotwise.config.profile import read_profile


def write_drivable_xml(roads: Path, xml: Path) -> None:
    """Keep the classes that osmnx's `drive` filter keeps."""
    classes = [("highway", name) for name in read_profile("car").road_kmh if name != "service"]
    ways = osmium.FileProcessor(roads, osmium.osm.WAY)
    with osmium.BackReferenceWriter(xml, ref_src=roads) as writer:
        for way in ways.with_filter(osmium.filter.TagFilter(*classes)):
            if way.tags.get("access") != "private":
                writer.add(way)


def write_matrix(xml: Path, listed: Path, output: Path, origins: int) -> None:
    """Search from the first few `origins`."""
    sites = pd.read_csv(listed)
    graph = osmnx.graph_from_xml(xml)
    nodes = _nearest_nodes(graph, sites)
    started = time.perf_counter()
    rows = []
    for origin in nodes[:origins]:
        metres = nx.single_source_dijkstra_path_length(graph, origin, weight="length")
        rows.append([metres.get(node) for node in nodes])
    searching = time.perf_counter() - started
    (pd.DataFrame(rows, columns=sites["id"], dtype=float) / 1000).round(3).to_csv(output)
    print(searching * (len(nodes) / len(rows) - 1))


def _nearest_nodes(graph: nx.MultiDiGraph, sites: pd.DataFrame) -> list[int]:
    """osmnx needs scikit-learn for this on degrees; a tree from scipy is no slower."""
    points = osmnx.graph_to_gdfs(graph, edges=False)
    _, nearest = KDTree(points[["x", "y"]]).query(sites[["lon", "lat"]])
    return points.index[nearest].tolist()


if __name__ == "__main__":
    match sys.argv[1:]:
        case "xml", roads, xml:
            write_drivable_xml(Path(roads), Path(xml))
        case "matrix", xml, listed, output, origins:
            write_matrix(Path(xml), Path(listed), Path(output), int(origins))
