"""Read the roads of an osmnx graph. Its edges say which way a road runs; no tag overrides that."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import shapely

from ....config.errors import InputError
from ....config.profile import Profile
from ..access import Access, barrier_access
from ..arrays import Floats, firsts
from ..graph_export import FREE_FLOW, RESTRICTIONS
from ..roads import Roads
from ..rules import RoadRule
from ..ways import SLOWEST_KMH, Ways, build_roads
from .attributes import AttributeRules, as_points, positive
from .graphml import read_graphml


@dataclass
class _Street:
    """An edge, and its twin in the other direction if it has one. `edges` names them."""

    tail: int
    head: int
    xy: Floats
    length_m: float
    way_id: int
    rule: RoadRule
    edges: list[str] = field(default_factory=list)


def read_graph(source: "Path | nx.Graph[Any]", name: str, profile: Profile) -> Roads | None:
    """Return None if the graph has no usable edge."""
    graph = read_graphml(source) if isinstance(source, Path) else source
    if not (graph.is_directed() and graph.is_multigraph()):
        graph = nx.MultiDiGraph(graph)
    rules = AttributeRules(profile, (data.get("highway") for *_, data in graph.edges(data=True)))
    streets = _streets(graph, _positions(graph, name), rules)
    rules.warn_of_unclassed(name, "edge")
    if not streets:
        return None

    first = firsts([len(street.xy) for street in streets])
    nodes = len(graph) + np.arange(first[-1])  # Streets meet only at the graph's own nodes.
    nodes[first[:-1]] = [street.tail for street in streets]
    nodes[first[1:] - 1] = [street.head for street in streets]
    ways = Ways(
        ids=np.arange(len(streets)),
        rule=np.arange(len(streets)),
        rules=[street.rule for street in streets],
        first_node=first,
        nodes=nodes,
        points=as_points(np.concatenate([s.xy for s in streets]), _crs(graph), name),
        barriers=_barriers(graph, profile),
        length_m=np.array([street.length_m for street in streets]),
    )
    roads = build_roads(ways, profile)
    kept = [streets[number] for number in roads.way_id]
    node_ids = np.array([_whole(node, number) for number, node in enumerate(graph)])
    roads = roads._replace(
        node_id=node_ids[roads.node_id], way_id=np.array([s.way_id for s in kept], np.int64)
    )
    return roads.banning(_banned(graph, kept, name))


def _positions(graph: "nx.Graph[Any]", name: str) -> Floats:
    try:
        return np.array([(float(at["x"]), float(at["y"])) for _, at in graph.nodes(data=True)])
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{name}: a node has no position.\nGive every node an x and a y, as osmnx does."
        ) from None


def _crs(graph: "nx.Graph[Any]") -> Any:
    """Early osmnx wrote `{'init': 'epsg:4326'}`, or other PROJ parameters in that form."""
    crs = graph.graph.get("crs")
    if not (isinstance(crs, dict | str) and str(crs).startswith("{'")):
        return crs
    settings = dict(re.findall(r"'(\w+)': '?([^',}]+)", str(crs)))
    words = (f"+{key}={value}" for key, value in settings.items() if value != "False")
    return settings.get("init") or " ".join(words).replace("=True", "")


def _streets(graph: Any, positions: Floats, rules: AttributeRules) -> list[_Street]:
    """Join twin edges, so that a site beside a two-way street may leave in either direction."""
    number = {node: index for index, node in enumerate(graph)}
    streets: list[_Street] = []
    single: dict[tuple[int, int], list[_Street]] = {}
    for u, v, key, data in graph.edges(keys=True, data=True):
        backward = str(data.get("reversed")) == "True"
        # osmnx calls all of a merged street a bridge if any part is one.
        merged = {"bridge": "no"} if isinstance(data.get("osmid"), list) else {}
        rule = rules.rule({**data, "oneway": "no", **merged})
        if rule is None or not rule.access[backward]:
            continue
        tail, head, length_m = number[u], number[v], positive(data.get("length"))
        rule = _one_way(rule, backward, data, rules.profile)
        xy = _shape(data.get("geometry"), positions[tail], positions[head])
        waiting = single.get((head, tail), [])
        twin = next((i for i, other in enumerate(waiting) if _is_twin(other, xy, length_m)), None)
        if twin is None:
            street = _Street(tail, head, xy, length_m, _whole(data.get("osmid"), 0), rule)
            streets.append(street)
            single.setdefault((tail, head), []).append(street)
        else:
            street = waiting.pop(twin)
            street.rule = _both_ways(street.rule, rule)
        street.edges.append(f"{u} {v} {key}")
    return streets


def _one_way(rule: RoadRule, backward: bool, data: dict[str, Any], profile: Profile) -> RoadRule:
    """Return the rule of one edge. A speed that it states holds as typical and as free-flow."""
    by_time = 3.6 * positive(data.get("length")) / positive(data.get("travel_time"))
    stated = [speed for speed in (by_time, positive(data.get("speed_kph"))) if speed > 0]
    speeds = [rule.kmh[backward], rule.cap_kmh[backward]]
    if stated:
        free_flow = positive(data.get(FREE_FLOW))
        speeds = [free_flow if free_flow > 0 else stated[0], stated[0]]
    kmh, cap_kmh = (min(max(speed, SLOWEST_KMH), profile.top_speed_kmh) for speed in speeds)
    return rule._replace(
        access=(rule.access[backward], Access.CLOSED),
        kmh=(kmh, kmh),
        speed_class="" if stated else rule.speed_class,
        cap_kmh=(cap_kmh, cap_kmh),
        duration_s=0,
    )


def _both_ways(along: RoadRule, against: RoadRule) -> RoadRule:
    """Join the rules of twin edges. Unless they have one class, neither gets a typical speed."""
    is_alike = along.speed_class == against.speed_class
    forth, back = (one.cap_kmh if is_alike else one.kmh for one in (along, against))
    return along._replace(
        access=(along.access[0], against.access[0]),
        kmh=(along.kmh[0], against.kmh[0]),
        speed_class=along.speed_class if is_alike else "",
        cap_kmh=(forth[0], back[0]),
    )


def _shape(geometry: Any, tail: Floats, head: Floats) -> Floats:
    """Return the points from tail to head. In an undirected graph, a line may run either way."""
    xy = shapely.get_coordinates(geometry if isinstance(geometry, shapely.LineString) else None)
    if len(xy) < 2:
        return np.array([tail, head])
    backward = np.abs(xy[0] - tail).sum() > np.abs(xy[-1] - tail).sum()
    return np.vstack([tail, xy[-2:0:-1] if backward else xy[1:-1], head])


def _is_twin(street: _Street, xy: Floats, length_m: float) -> bool:
    return np.array_equal(street.xy[::-1], xy) and not abs(street.length_m - length_m) > 0.01


def _barriers(graph: "nx.Graph[Any]", profile: Profile) -> dict[int, Access]:
    found = {
        number: barrier_access({key: str(value) for key, value in data.items()}, profile)
        for number, (_, data) in enumerate(graph.nodes(data=True))
        if isinstance(data.get("barrier"), str)
    }
    return {number: access for number, access in found.items() if access != Access.OPEN}


def _whole(name: Any, otherwise: int) -> int:
    name = min(name, key=str) if isinstance(name, list) and name else name
    return int(name) if isinstance(name, int | np.integer) and abs(int(name)) < 2**63 else otherwise


def _banned(graph: "nx.Graph[Any]", streets: list[_Street], name: str) -> set[tuple[int, ...]]:
    link_of = {
        edge: 2 * number + direction
        for number, street in enumerate(streets)
        for direction, edge in enumerate(street.edges)
    }
    try:
        listed = json.loads(graph.graph.get(RESTRICTIONS, "[]"))
        sequences = [[f"{u} {v} {key}" for u, v, key in sequence] for sequence in listed]
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"{name}: cannot read its {RESTRICTIONS}.\nExport it again.") from None
    return {
        tuple(link_of[edge] for edge in edges)
        for edges in sequences
        if len(edges) > 1 and all(edge in link_of for edge in edges)
    }
