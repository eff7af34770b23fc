"""Give routes their shape."""

from collections.abc import Iterable, Iterator

import numpy as np

from ..network.arrays import Floats
from ..network.roads import Roads
from .engines import Path
from .moves import Moves
from .stands import Ends, Stands, along_one_link


def shapes(
    roads: Roads, moves: Moves, origins: Ends, destinations: Ends, paths: Iterable[Path | None]
) -> Iterator[Floats | None]:
    """Yield the points of each route between, but without, the spots at its ends."""
    for pair, path in enumerate(paths):
        own = np.searchsorted(destinations.stands.site, [pair, pair + 1])
        ends = Stands._make(column[own[0] : own[1]] for column in destinations.stands)
        start, end, cost = along_one_link(origins.stands, ends, range(pair, pair + 1))
        if len(cost) and (path is None or cost.min() <= path.cost):
            link, begins = _place(origins.stands, int(start[cost.argmin()]))
            yield _within(roads, link, begins, float(ends.share[end[cost.argmin()]]))
        elif path is not None:
            first, begins = _place(origins.stands, _stand(origins, pair, path.first_state))
            last, stops = _place(destinations.stands, _stand(destinations, pair, path.last_state))
            middle = roads.lon_lat(roads.points_of(moves.link[path.arcs])[1])
            pieces = [_within(roads, first, begins, 1), middle, _within(roads, last, 0, stops)]
            yield np.concatenate(pieces)
        else:
            yield None


def _stand(ends: Ends, site: int, state: int) -> int:
    own = slice(ends.seeds.first[site], ends.seeds.first[site + 1])
    return int(ends.seeds.stand[own][ends.seeds.state[own] == state][0])


def _place(stands: Stands, stand: int) -> tuple[int, float]:
    return int(stands.link[stand]), float(stands.share[stand])


def _within(roads: Roads, link: int, start: float, stop: float) -> Floats:
    """Return the points of a link that lie between two shares of its length."""
    points = np.arange(*roads.first_point[link >> 1 : (link >> 1) + 2])[:: -1 if link & 1 else 1]
    along_m = np.abs(roads.along_m[points] - roads.along_m[points[0]])
    return roads.lon_lat(points[(start * along_m[-1] <= along_m) & (along_m <= stop * along_m[-1])])
