"""Read what geocoding needs from an OpenStreetMap file, in a process of its own.

osmium keeps its file of node positions open until the process ends, and Windows cannot delete an
open file. Some damage to a map also makes osmium end the whole process. This file is that process's
program, so it imports nothing else from depotwise. It sends its findings through a pipe.
"""

import json
import marshal
import subprocess
import sys
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any, NamedTuple

Tags = dict[str, str]
#: Latitudes and longitudes in turn, in osmium's whole units of 1e-7 degrees.
Line = list[int]

_KEYS = ["name", "name:en", "addr:housenumber", "addr:interpolation", "addr:postcode"]
_KEYS += ["postal_code"]
_BATCH = 2000


class Job(NamedTuple):
    """What to read, and how."""

    source: str
    file_format: str  # as osmium names it
    scratch: str  # a folder for osmium's own files
    on_disk: bool  # whether the positions of the nodes are too many for memory
    all_roads: bool  # whether roads without a name are wanted too


class Feature(NamedTuple):
    """A node, a way or a relation."""

    kind: str  # n, w or r
    tags: Tags
    lines: list[Line]  # a node's point, a way's course, or the ways of a relation's outline
    complete: bool  # whether the map holds all of these
    centre: Line  # the point of a relation's `admin_centre`, if any
    houses: list[tuple[int, Tags]]  # on an interpolation: its numbered nodes, by their place in it


def features(job: Job) -> Generator[Feature, None, None]:
    """Yield the named and addressed objects of a map, or raise ValueError with osmium's reason."""
    command = [sys.executable, "-P", __file__]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL) as child:
        assert child.stdin
        assert child.stdout
        try:
            with child.stdin:
                child.stdin.write(json.dumps([sys.path, job]).encode())
            while size := int.from_bytes(child.stdout.read(8), "little"):
                batch = marshal.loads(child.stdout.read(size))
                if isinstance(batch, str):
                    raise ValueError(batch)
                yield from map(Feature._make, batch)
        except BaseException:
            child.kill()
            raise
    if child.returncode:
        raise ValueError("osmium cannot parse it")


class _Reader:
    """Reads one kind of object at a time, so that their order in the file does not matter."""

    def __init__(self, job: Job) -> None:
        import osmium

        self.osmium, self.job = osmium, job
        self.file = osmium.io.File(job.source, job.file_format)
        if job.file_format != "pbf":  # XML is slow to parse, so do that once
            plain = str(Path(job.scratch, "plain.pbf"))
            target = osmium.io.File(plain, "pbf,add_metadata=false,locations_on_ways=true")
            with osmium.io.Reader(self.file) as reader, osmium.SimpleWriter(target) as writer:
                osmium.apply(reader, writer)
            self.file = osmium.io.File(plain, "pbf")
        store = f"sparse_file_array,{Path(job.scratch, 'nodes')}" if job.on_disk else "flex_mem"
        self.store = osmium.index.create_map(store)
        self.locating = osmium.NodeLocationsForWays(self.store)
        self.locating.ignore_errors()
        self.relations: list[tuple[Tags, list[int], list[int]]] = []
        self.streets: dict[tuple[str, int], str] = {}  # of houses, from `associatedStreet`
        self.numbered: dict[int, Tags] = {}  # the nodes of interpolations
        self.centres: dict[int, Line] = {}

    def read(self) -> Iterator[Feature]:
        self._read_relations()
        has_locations = self._read_interpolations()
        handlers = [] if has_locations else [self.locating]
        wanted = self.osmium.filter.KeyFilter(*_KEYS, *["highway"] * self.job.all_roads)
        for node in self._objects("NODE", *handlers, self.osmium.filter.KeyFilter(*_KEYS)):
            tags, point = self._tags(node), _line([node])
            if node.id in self.numbered:
                self.numbered[node.id] = tags
            if node.id in self.centres:
                self.centres[node.id] = point
            yield Feature("n", tags, [point], True, [], [])
        for way in self._objects("WAY", *handlers, wanted):
            tags, line = self._tags(way), _line(way.nodes)
            complete = len(line) == 2 * len(way.nodes)
            houses = []
            if complete and "addr:interpolation" in tags:
                cited = enumerate(self.numbered.get(node.ref) for node in way.nodes)
                houses = [(place, house) for place, house in cited if house]
            yield Feature("w", tags, [line], complete, [], houses)
        yield from self._outlines(handlers)

    def _objects(self, kind: str, *handlers: Any) -> Iterator[Any]:
        with self.osmium.io.Reader(self.file, getattr(self.osmium.osm, kind)) as reader:
            yield from self.osmium.OsmFileIterator(reader, *handlers)

    def _tags(self, item: Any) -> Tags:
        tags = dict(item.tags)
        if self.streets and (street := self.streets.get((item.type_str(), item.id))):
            tags.setdefault("addr:street", street)
        return tags

    def _read_relations(self) -> None:
        for relation in self._objects("RELATION", self.osmium.filter.KeyFilter(*_KEYS)):
            tags = dict(relation.tags)
            if tags.get("type") == "associatedStreet" and "name" in tags:
                self.streets |= {(each.type, each.ref): tags["name"] for each in relation.members}
            elif tags.get("type") in ("boundary", "multipolygon"):
                members = [(each.type, each.role, each.ref) for each in relation.members]
                border = ("outer", "inner", "")
                ways = [ref for kind, role, ref in members if kind == "w" and role in border]
                centres = [
                    ref
                    for wanted in ("admin_centre", "label")
                    for kind, role, ref in members
                    if kind == "n" and role == wanted
                ]
                self.relations.append((tags, ways, centres))
                self.centres |= {ref: [] for ref in centres}

    def _read_interpolations(self) -> bool:
        """Note the nodes of `addr:interpolation`; say whether ways carry their own positions."""
        for way in self._objects("WAY", self.osmium.filter.KeyFilter("addr:interpolation")):
            self.numbered |= {node.ref: {} for node in way.nodes}
        return next((bool(_line(way.nodes)) for way in self._objects("WAY")), False)

    def _outlines(self, handlers: list[Any]) -> Iterator[Feature]:
        ids = {ref for _, ways, _ in self.relations for ref in ways if ref > 0}
        lines = {}
        for way in self._objects("WAY", self.osmium.filter.IdFilter(ids), *handlers) if ids else ():
            if len(line := _line(way.nodes)) == 2 * len(way.nodes):
                lines[way.id] = line
        for tags, ways, centres in self.relations:
            found = [lines[ref] for ref in dict.fromkeys(ways) if ref in lines]
            centre = next(filter(None, (self.centres[ref] for ref in centres)), [])
            yield Feature("r", tags, found, len(found) == len(set(ways)), centre, [])


def _line(nodes: Any) -> Line:
    line: Line = []
    for node in nodes:
        if (location := node.location).valid():
            line += location.y, location.x
    return line


def _send(batch: list[Any] | str) -> None:
    data = marshal.dumps(batch)
    sys.stdout.buffer.write(len(data).to_bytes(8, "little") + data)
    sys.stdout.buffer.flush()


def _main() -> None:
    sys.path[:], job = json.load(sys.stdin)
    batch = []
    try:
        for feature in _Reader(Job(*job)).read():
            batch.append(tuple(feature))
            if len(batch) == _BATCH:
                _send(batch)
                batch = []
        _send(batch)
    except Exception as error:
        _send(str(error) or type(error).__name__)


if __name__ == "__main__":
    _main()
