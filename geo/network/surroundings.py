"""How built-up the surroundings of each road are, judged by the density of streets around it.

The radius and the thresholds are Valhalla's, by which the table of typical speeds is classed.
Lengths are summed on a grid that is fixed to the Earth, so part of a map gives the whole's result.
"""

import numpy as np

from . import earth
from .arrays import Bools, Floats, Ints
from .roads import PER_DEGREE

SURROUNDINGS = ("rural", "suburban", "urban")
#: The km of street in a square km from which surroundings are suburban, and urban.
_DENSITIES = (8, 15)
_RADIUS_M = 2000
_CELLS_IN_A_DEGREE = 200
#: No street farther than this from a point bears on its class: the radius, and two cells.
REACH_M = 3200

#: A cell's number is its row times this, plus its column. The gap keeps discs from wrapping.
_ROW = 1 << 20


def classify(points: Ints, along_m: Floats, first: Ints, is_street: Bools, corners: Ints) -> Ints:
    """Return each edge's index in `SURROUNDINGS`, by the mean density along it.

    The arrays are those of `Roads`. Only edges that are streets add to the density. `corners` are
    the least and the greatest point of the whole map: what lies beyond is unknown, not empty.
    """
    if len(first) < 2:
        return np.empty(0, np.int8)
    # By point: the cell and the length of the segment that ends there.
    column, row = _cells(points).T
    cell, metres = row * _ROW + column, np.diff(along_m, prepend=0)
    # Most points lie in the cell of the one before, so each run of them is looked up once.
    is_new = np.append(True, cell[1:] != cell[:-1])
    is_new[first[:-1]] = True
    starts = np.flatnonzero(is_new)
    first_run = np.searchsorted(starts, first)
    cells, of_run = np.unique(cell[starts], return_inverse=True)

    # A map of highways has segments of many km, of which only a part lies near their end.
    near_m = np.add.reduceat(np.minimum(metres, _RADIUS_M), starts)
    street_m = np.bincount(of_run, near_m * np.repeat(is_street, np.diff(first_run)))
    weight = np.add.reduceat(metres, starts) + 1e-6
    weighted = _density(cells, np.rint(street_m), _cells(corners))[of_run] * weight
    mean = np.add.reduceat(weighted, first_run[:-1]) / np.add.reduceat(weight, first_run[:-1])
    return np.searchsorted(_DENSITIES, mean, "right").astype(np.int8)


def _cells(points: Ints) -> Ints:
    """Return rows of column and row. Columns count from well west of the antimeridian."""
    cells: Ints = (points // (PER_DEGREE // _CELLS_IN_A_DEGREE)).astype(np.int64)
    cells[:, 0] += _ROW // 2
    return cells


def _density(cells: Ints, street_m: Floats, corners: Ints) -> Floats:
    """Return the km of street in a square km of the disc around each cell. `cells` is sorted."""
    (left, bottom), (right, top) = corners
    own_row, column = np.divmod(cells, _ROW)
    latitude = np.clip((own_row + 0.5) / _CELLS_IN_A_DEGREE, -89, 89)
    width_m, height_m = earth.metres_per_degree(latitude).T / _CELLS_IN_A_DEGREE
    before = np.append(0, np.cumsum(street_m))
    total_m, covered = np.zeros((2, len(cells)))
    rows = int(_RADIUS_M / height_m.min())
    for row in range(-rows, rows + 1):
        half = (np.sqrt(_RADIUS_M**2 - (row * height_m) ** 2) // width_m).astype(np.int64)
        west, east = np.searchsorted(cells, cells + row * _ROW + [-half, half + 1])
        total_m += before[east] - before[west]
        columns = np.minimum(column + half, right) - np.maximum(column - half, left) + 1
        covered += columns * ((bottom <= own_row + row) & (own_row + row <= top))
    return np.asarray(1000 * total_m / (covered * width_m * height_m))
