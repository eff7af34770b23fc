"""Pick out of PBF blocks what one vehicle needs: its ways, their nodes, and turn restrictions."""

from hashlib import blake2b
from threading import Lock
from typing import NamedTuple

import numpy as np

from ....config.profile import Profile
from .. import rules
from ..access import EXCEPTIONS, Access, barrier_access, barrier_keys
from ..arrays import Ints, firsts
from ..restrictions import Restriction
from ..ways import ABSENT
from . import pbf
from .pbf import PrimitiveBlock, TagRows
from .pbf_file import Blob
from .protobuf import Messages
from .way_batches import WayBatch

_UNUSABLE = -1
_MEMBER_NODE, _MEMBER_WAY, _MEMBER_KINDS = 0, 1, 3


class Found(NamedTuple):
    """What the first pass takes from a block."""

    ways: list[WayBatch]
    restrictions: list[Restriction]
    #: The block itself, if it has nodes. They are read once it is known which are needed.
    with_nodes: list[Blob]


class Picker:
    """Judges objects for a vehicle. Threads may share it.

    Attributes:
        rules: What `WayBatch.rule` refers to.
    """

    def __init__(self, profile: Profile) -> None:
        self._profile, self._lock = profile, Lock()
        self.rules: list[rules.RoadRule] = []
        self._rule_of_digest: dict[int, int] = {}
        self._road_keys = {key.encode() for key in rules.road_keys(profile)}
        self._restriction_keys = {key.encode() for key in rules.restriction_keys(profile)}
        keys = barrier_keys(profile)
        keys += [f"{key}:{ending}" for key in keys for ending in EXCEPTIONS]
        self._barrier_keys = {key.encode() for key in keys}

    def ways_and_restrictions(self, block: PrimitiveBlock) -> Found:
        has_nodes = block.groups(pbf.DENSE) or block.groups(pbf.NODE)
        found = Found([], [], [block.blob] if has_nodes else [])
        found.ways.extend(self._ways(block, *group) for group in block.objects(pbf.WAY))
        for group in block.objects(pbf.RELATION):
            found.restrictions.extend(self._restrictions(block, *group))
        return found

    def nodes(self, block: PrimitiveBlock, wanted: Ints, points: Ints) -> dict[int, Access]:
        """Fill in the `points` of the `wanted` nodes, and return those that are obstacles."""
        barriers = {}
        for nodes in block.nodes():
            some = pbf.locate(nodes, wanted, points)
            if len(some):
                rows, is_telling = nodes.tags(), block.among(self._barrier_keys)
                suspects = np.intersect1d(rows.owner[is_telling[rows.key]], some)
                for node, tags in block.tags(rows.take(np.isin(rows.owner, suspects))).items():
                    barriers[int(nodes.ids[node])] = barrier_access(tags, self._profile)
        return {node: access for node, access in barriers.items() if access != Access.OPEN}

    def _ways(self, block: PrimitiveBlock, messages: Messages, rows: TagRows) -> WayBatch:
        ids = messages.numbers(pbf.ID)
        is_road = np.zeros(len(ids), bool)
        is_road[rows.owner[block.among((b"highway", b"route"))[rows.key]]] = True
        rows = rows.take(is_road[rows.owner] & block.among(self._road_keys)[rows.key])
        rule = self._rules(block, rows)
        ways, rule = np.flatnonzero(is_road)[rule != _UNUSABLE], rule[rule != _UNUSABLE]
        nodes, lon, lat = (
            messages.lists(field, ways) for field in (pbf.WAY_NODES, pbf.WAY_LON, pbf.WAY_LAT)
        )
        located = np.where(np.diff(lon.first) > 0, np.diff(nodes.first), 0)
        if (np.diff([lon.first, lat.first]) != located).any():
            raise ValueError("a way has more nodes than positions, or fewer")
        points = None
        if len(lon.items):  # A file with locations on ways needs no nodes.
            points = np.full((len(nodes.items), 2), ABSENT, np.int32)
            is_located = np.repeat(located > 0, np.diff(nodes.first))
            points[is_located] = block.points(lon.summed(), lat.summed())
            points = points if (points[:, 0] != ABSENT).any() else None
        batch = WayBatch(ids[ways], rule, nodes.first, nodes.summed(), points)
        is_line = np.diff(nodes.first) > 1
        return batch if is_line.all() else batch.take(np.flatnonzero(is_line))

    def _rules(self, block: PrimitiveBlock, rows: TagRows) -> Ints:
        """Return the rule of each owner of the rows.

        Without names and the like, few sets of tags differ, and each is judged once. A set is
        known by the sum of its tags' 64-bit digests.
        """
        pairs, pair = np.unique(rows.key << 32 | rows.value, return_inverse=True)
        texts = (
            block.strings[one >> 32] + b"=" + block.strings[one % 2**32] for one in pairs.tolist()
        )
        digests = np.frombuffer(
            b"".join(blake2b(text, digest_size=8).digest() for text in texts), "<i8"
        )
        first = np.flatnonzero(np.diff(rows.owner, prepend=-1, append=-1))
        sums = np.diff(firsts(digests[pair])[first])
        sets, example, of_way = np.unique(sums, return_index=True, return_inverse=True)
        with self._lock:
            for digest, way in zip(sets.tolist(), example.tolist(), strict=True):
                if digest not in self._rule_of_digest:
                    (tags,) = block.tags(rows.take(np.arange(first[way], first[way + 1]))).values()
                    rule = rules.road_rule(tags, self._profile)
                    self._rule_of_digest[digest] = len(self.rules) if rule else _UNUSABLE
                    self.rules += [rule] if rule else []
        return np.array([self._rule_of_digest[one] for one in sets.tolist()], np.int32)[of_way]

    def _restrictions(
        self, block: PrimitiveBlock, messages: Messages, rows: TagRows
    ) -> list[Restriction]:
        suspects = rows.owner[block.among(self._restriction_keys)[rows.key]]
        tags = block.tags(rows.take(np.isin(rows.owner, suspects)))
        kinds = {one: rules.restriction_kind(tags[one], self._profile) for one in tags}
        binding = {one: kind for one, kind in kinds.items() if kind}
        roles, ids, types = (
            messages.lists(field, np.array(list(binding), np.int64))
            for field in (pbf.MEMBER_ROLES, pbf.MEMBER_IDS, pbf.MEMBER_KINDS)
        )
        if (ids.first != [roles.first, types.first]).any() or (types.items // _MEMBER_KINDS).any():
            raise ValueError("the members of a relation are malformed")
        block.require_strings(roles.items)
        members = np.column_stack([types.items, roles.items, ids.summed()]).tolist()
        restrictions = []
        for kind, start, stop in zip(binding.values(), ids.first[:-1], ids.first[1:], strict=True):
            restriction = Restriction(kind, [], [], [], [])
            places = {
                (_MEMBER_WAY, b"from"): restriction.from_ways,
                (_MEMBER_NODE, b"via"): restriction.via_nodes,
                (_MEMBER_WAY, b"via"): restriction.via_ways,
                (_MEMBER_WAY, b"to"): restriction.to_ways,
            }
            for member, role, number in members[start:stop]:
                places.get((member, block.strings[role]), []).append(number)
            restrictions.append(restriction)
        return restrictions
