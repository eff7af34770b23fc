"""Choose among the points of one street."""

import re

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from .index import Points

_STREET_GAP_KM = 1.5
_LONGEST_STREET_KM = 15


def middle_first(points: Points, rows: list[int]) -> list[int]:
    """Order the points with one house number, such as a block's shops: `7` before `5-9`."""
    if len(rows) == 1:
        return rows
    space = points.in_space[rows]
    from_middle = np.linalg.norm(space - np.median(space, axis=0), axis=1)
    lengths = [len(points.numbers[row]) for row in rows]
    return [rows[index] for index in np.lexsort((from_middle, lengths))]


def along_street(points: Points, rows: NDArray[np.int_], number: str) -> tuple[list[int], bool]:
    """Choose a point on each separate street of this name: the nearest number, else the middle.

    Also say whether the street is so long that its middle means nothing.
    """
    _, first, cell = np.unique(
        np.round(points.in_space[rows] * 4), axis=0, return_index=True, return_inverse=True
    )
    links = KDTree(points.in_space[rows[first]]).query_pairs(_STREET_GAP_KM, output_type="ndarray")
    graph = coo_array((np.ones(len(links)), tuple(links.T)), shape=(len(first), len(first)))
    count, street = connected_components(graph, directed=False)
    chosen, too_long = [], False
    for each in range(min(count, 50)):
        members = rows[street[cell.ravel()] == each]
        space = points.in_space[members]
        from_middle = np.linalg.norm(space - space.mean(axis=0), axis=1)
        gaps = [_number_gap(number, points.numbers[row]) for row in members]
        chosen.append(int(members[np.lexsort((from_middle, gaps))[0]]))
        too_long |= 2 * from_middle.max() > _LONGEST_STREET_KM and min(gaps) == np.inf
    return chosen, too_long


def _number_gap(wanted: str, mapped: str) -> float:
    one, other = re.match(r"\d{1,6}", wanted), re.match(r"\d{1,6}", mapped)
    return abs(int(one[0]) - int(other[0])) if one and other else np.inf
