"""Turn OpenStreetMap's restrictions, which name ways, into forbidden sequences of links."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .arrays import Ints, matches
from .roads import Roads

Links = tuple[int, ...]

_MOST_VIA_LINKS = 200


class Restriction(NamedTuple):
    """A relation such as `no_left_turn`, by the ids of its members."""

    kind: str
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


def banned_sequences(roads: Roads, restrictions: Sequence[Restriction]) -> set[Links]:
    """Skip a restriction that is incomplete or ambiguous, or that cites a closed road."""
    ways = {way for one in restrictions for way in (*one.from_ways, *one.via_ways, *one.to_ways)}
    links = _Links(roads, np.array(list(ways), dtype=np.int64))
    banned: set[Links] = set()
    for restriction in restrictions:
        movements = list(_movements(restriction, links))
        if restriction.kind.startswith("no_"):
            banned.update(movements)
        elif len(movements) == 1:
            banned.update(_departures_from(movements[0], links))
    return banned


class _Links:
    """The open links of some ways, and those that follow them."""

    def __init__(self, roads: Roads, ways: Ints) -> None:
        self.roads, self.head = roads, roads.head
        is_open = roads.is_open
        own = np.flatnonzero(np.repeat(np.isin(roads.way_id, ways), 2) & is_open)
        self.of_way: defaultdict[int, list[int]] = defaultdict(list)
        for link in own.tolist():
            self.of_way[self.way(link)].append(link)
        before, after = matches(self.head[own], np.where(is_open, roads.tail, -1))
        self.after: defaultdict[int, list[int]] = defaultdict(list)
        for link, following in zip(own[before].tolist(), after.tolist(), strict=True):
            self.after[link].append(following)

    def way(self, link: int) -> int:
        return int(self.roads.way_id[link >> 1])

    def end_id(self, link: int) -> int:
        return int(self.roads.node_id[self.head[link]])


def _movements(restriction: Restriction, links: _Links) -> Iterator[Links]:
    for from_way in restriction.from_ways:
        approaches = list(_approaches(from_way, restriction, links))
        for to_way in restriction.to_ways:
            found = [
                (*approach, link)
                for approach in approaches
                for link in links.after[approach[-1]]
                if links.way(link) == to_way
            ]
            if from_way == to_way and not restriction.via_ways:
                turns_round = restriction.kind.endswith("u_turn")
                found = [pair for pair in found if (pair[0] == pair[1] ^ 1) == turns_round]
                yield from found if turns_round or len(found) == 1 else ()
            elif len(found) == 1:
                yield found[0]


def _approaches(from_way: int, restriction: Restriction, links: _Links) -> Iterator[Links]:
    """Yield the links that lead from a way to where the last turn is made."""
    via_ways = set(restriction.via_ways)
    for start in links.of_way[from_way]:
        if not via_ways:
            if restriction.via_nodes == [links.end_id(start)]:
                yield (start,)
            continue
        # Relations often list their via ways out of order, so follow the roads instead.
        waiting: list[Links] = [(start,)]
        for _ in range(_MOST_VIA_LINKS):
            if not waiting:
                break
            path = waiting.pop()
            if via_ways.issubset(map(links.way, path[1:])):
                yield path
            waiting += [
                (*path, link)
                for link in links.after[path[-1]]
                if links.way(link) in via_ways and link not in path and link ^ 1 not in path
            ]


def _departures_from(movement: Links, links: _Links) -> Iterator[Links]:
    for step in range(1, len(movement)):
        for link in links.after[movement[step - 1]]:
            if link != movement[step]:
                yield (*movement[:step], link)
