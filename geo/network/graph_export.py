"""Hand a network to osmnx."""

import json
from typing import Any

import networkx as nx
import numpy as np
import osmnx
import shapely

from .access import Access
from .arrays import Ints
from .roads import Roads
from .rules import FERRY

#: The attribute of a graph that lists forbidden sequences of `[u, v, key]` edges, as JSON.
RESTRICTIONS = "turn_restrictions"
#: The attribute of an edge that holds its free-flow speed, as `speed_kph` may be the typical one.
FREE_FLOW = "free_flow_kph"

_VEHICLE = {Access.OPEN: "yes", Access.TRIP_ENDS: "destination", Access.LAST_RESORT: "discouraged"}


def to_graph(roads: Roads) -> "nx.MultiDiGraph[int]":
    """Return a graph with an edge for each open link."""
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph(crs="epsg:4326", simplified=True)
    names = _node_names(roads.node_id)
    links = np.flatnonzero(roads.is_open)
    ends = np.column_stack([roads.first_point[:-1], roads.first_point[1:] - 1]).ravel()
    lon_lat = np.empty((len(names), 2))
    lon_lat[roads.tail] = roads.lon_lat(ends)
    for name, (x, y) in zip(names.tolist(), lon_lat.tolist(), strict=True):
        graph.add_node(name, x=x, y=y)

    edge_of = {}
    tails, heads = names[roads.tail[links]].tolist(), names[roads.head[links]].tolist()
    for link, tail, head, data in zip(links, tails, heads, _attributes(roads, links), strict=True):
        edge_of[int(link)] = [tail, head, graph.add_edge(tail, head, **data)]
    nx.set_node_attributes(graph, osmnx.stats.count_streets_per_node(graph), "street_count")
    banned = [[edge_of[link] for link in sequence] for sequence in roads.banned_sequences()]
    graph.graph[RESTRICTIONS] = json.dumps(banned)
    return graph


def _node_names(node_id: Ints) -> Ints:
    """Keep the ids, but give negative numbers to the further sides of closed barriers."""
    names = node_id.copy()
    repeated = np.ones(len(names), bool)
    repeated[np.unique(names, return_index=True)[1]] = False
    names[repeated] = min(names.min(), 0) - 1 - np.arange(repeated.sum())
    return names


def _attributes(roads: Roads, links: Ints) -> list[dict[str, Any]]:
    edges = links >> 1
    line, points = roads.points_of(links)
    kmh = roads.at(str(roads.default_speeds)).kmh[links]
    two_way = roads.is_open[links ^ 1]
    columns = {
        "osmid": roads.way_id[edges],
        "highway": roads.highway_names[roads.highway[edges]],
        "oneway": ~two_way,
        "reversed": (links & 1).astype(bool),
        "length": roads.length_m[edges],
        "speed_kph": kmh,
        FREE_FLOW: roads.kmh[links],
        "travel_time": 3.6 * roads.length_m[edges] / kmh,
        "vehicle": np.array([_VEHICLE.get(one, "no") for one in Access])[roads.access[links]],
        "toll": np.where(roads.toll[edges], "yes", "no"),
        "tunnel": np.where(roads.tunnel[edges], "yes", "no"),
        "bridge": np.where(roads.bridge[edges], "yes", "no"),
        "motorroad": np.where(roads.motorway[edges], "yes", "no"),
        "geometry": np.asarray(shapely.linestrings(roads.lon_lat(points), indices=line)),
    }
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in values]
    for row, is_untagged in zip(rows, roads.untagged_ferry[edges].tolist(), strict=True):
        if row["highway"] == FERRY:
            row["route"] = FERRY
        if is_untagged:
            row["access"] = row.pop("vehicle")
    return rows
