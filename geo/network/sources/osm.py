"""Read the roads of an OpenStreetMap file, in memory that grows with the roads alone.

osmium checks the file and copies the few objects that matter to a text file, a line for each.
Parsing those lines is several times faster than asking osmium for each node and tag.
"""

import re
import tempfile
from array import array
from pathlib import Path

import numpy as np

from ....config.messages import counted, log
from ....config.profile import Profile
from .. import rules
from ..arrays import firsts, owners
from ..restrictions import Restriction, banned_sequences
from ..roads import Roads
from ..ways import ABSENT, Ways, build_roads
from .formats import damaged
from .osm_copy import Copy, run_copies
from .pbf_nodes import UnusualPbfError, find_points

_CHARACTERS_AT_ONCE = 4_000_000


def read_osm(path: Path, file_format: str, profile: Profile) -> Roads | None:
    """Return None if the file has no usable way."""
    found = _Objects(profile)
    with tempfile.TemporaryDirectory(prefix="depotwise-") as folder:
        plain, lines = Path(folder, "plain.pbf"), Path(folder, "roads.opl")
        try:
            # osmium would hand a relative name such as "http:x" to a downloader.
            as_plain = Copy(path.absolute(), file_format, plain, "pbf")
            # XML is slow to parse, so do that once.
            source, first = (path.absolute(), []) if file_format == "pbf" else (plain, [as_plain])
            run_copies(*first, Copy(source, "pbf", lines, "opl", _keys(profile)))
            found.read(lines)
            nodes = np.asarray(found.nodes)
            try:
                points = find_points(source, nodes)
            except UnusualPbfError:
                run_copies(as_plain)
                points = find_points(plain, nodes)
        except (ValueError, LookupError, OverflowError) as error:
            raise damaged(path.name, error) from error
    if not found.rules:
        return None
    ids, first_node = np.asarray(found.ids), firsts(found.sizes)
    if cut := len(np.unique(owners(first_node)[points[:, 0] == ABSENT])):
        log.info(f"{path.name}: split {counted(cut, 'road')} where nodes are not in the map.")
    ways = Ways(ids, np.asarray(found.rule), found.rules, first_node, nodes, points, found.barriers)
    roads = build_roads(ways)
    return roads.banning(banned_sequences(roads, found.restrictions))


def _keys(profile: Profile) -> dict[str, list[str]]:
    return {
        "NODE": rules.barrier_keys(profile),
        "WAY": ["highway", "route"],
        "RELATION": rules.restriction_keys(profile),
    }


class _Objects:
    """Gathers lines such as `w7 Thighway=primary,oneway=yes Nn1,n2,n3`."""

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.ids, self.rule, self.sizes, self.nodes = (array("q") for _ in range(4))
        self.rules: list[rules.Rule] = []
        self.barriers: dict[int, rules.Access] = {}
        self.restrictions: list[Restriction] = []
        self._keys = rules.road_keys(profile)
        self._rule_of: dict[str, int | None] = {}
        self._seen: set[str] = set()

    def read(self, path: Path) -> None:
        with path.open(encoding="utf-8", errors="replace", newline="\n") as file:
            while lines := file.readlines(_CHARACTERS_AT_ONCE):
                cited = []
                for line in lines:
                    name, tags, rest = line.rstrip("\n").split(" ", 2)
                    if name[0] == "n":
                        self._add_barrier(int(name[1:]), _tags(tags[1:]))
                    elif name[0] == "r":
                        self._add_restriction(_tags(tags[1:]), rest[1:])
                    elif self._add_way(name, tags[1:], rest.count("n")):
                        cited.append(rest[1:])
                if cited:
                    numbers = ",".join(cited).replace("n", "")
                    self.nodes.frombytes(np.fromstring(numbers, np.int64, sep=",").tobytes())
        self._seen.clear()

    def _add_way(self, name: str, tags: str, size: int) -> bool:
        # Without names and the like, few sets of tags differ, and each is judged once.
        telling = ",".join([tag for tag in tags.split(",") if tag.partition("=")[0] in self._keys])
        if telling not in self._rule_of:
            rule = rules.road_rule(_tags(telling), self.profile)
            self._rule_of[telling] = len(self.rules) if rule else None
            self.rules += [rule] if rule else []
        number = self._rule_of[telling]
        # Extracts that were joined repeat the ways along their border.
        if number is None or size < 2 or name in self._seen:
            return False
        self._seen.add(name)
        self.ids.append(int(name[1:]))
        self.rule.append(number)
        self.sizes.append(size)
        return True

    def _add_barrier(self, node: int, tags: rules.Tags) -> None:
        if (access := rules.barrier_access(tags, self.profile)) != rules.Access.OPEN:
            self.barriers[node] = access

    def _add_restriction(self, tags: rules.Tags, members: str) -> None:
        def having(letter: str, role: str) -> list[int]:
            return list(map(int, re.findall(rf"(?:^|,){letter}(-?\d+)@{role}(?=,|$)", members)))

        if kind := rules.restriction_kind(tags, self.profile):
            via = having("n", "via"), having("w", "via")
            self.restrictions.append(
                Restriction(kind, having("w", "from"), *via, having("w", "to"))
            )


def _tags(text: str) -> dict[str, str]:
    pairs = (tag.partition("=") for tag in text.split(","))
    return {key: re.sub("%([0-9a-f]+)%", _character, value) for key, _, value in pairs}


def _character(escape: re.Match[str]) -> str:
    return chr(min(int(escape[1], 16), 0x10FFFF))
