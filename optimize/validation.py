"""Turn what a caller gives a `Problem` into checked arrays."""

from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from ..config.errors import InputError
from .arrays import Floats, HubMatrix, Ints, Matrix


def as_matrix(name: str, values: ArrayLike | HubMatrix) -> Matrix:
    """Copy a square matrix, with infinity for no route and 0 on the diagonal."""
    if isinstance(values, HubMatrix):
        return values
    matrix = np.array(values, dtype=np.float64, order="C")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise refusal(name, f"the matrix must be square, and its shape is {matrix.shape}.")
    matrix[np.isnan(matrix)] = np.inf
    np.fill_diagonal(matrix, 0)
    if (matrix < 0).any():
        row, column = np.argwhere(matrix < 0)[0]
        raise refusal(name, f"the distance from site {row} to site {column} is negative.")
    return matrix


def as_dc_range(dcs: int | tuple[int, int] | None, candidates: int) -> tuple[int, int]:
    """Return the fewest and the most DCs."""
    if dcs is None:
        return 0, candidates
    fewest, most = dcs if isinstance(dcs, tuple) else (dcs, dcs)
    if not 0 <= fewest <= most or fewest % 1 or most % 1:
        raise refusal("dcs", f"{dcs} is not a whole number from 0 up, or a rising pair of them.")
    return int(fewest), int(max(fewest, min(most, candidates)))


def as_sites(name: str, values: ArrayLike, size: int) -> Ints:
    """Sort site numbers, each once."""
    sites = np.unique(np.asarray(values))
    if sites.size and (sites.dtype.kind not in "iu" or sites[0] < 0 or sites[-1] >= size):
        raise refusal(name, f"give row numbers of the matrix, from 0 to {size - 1}.")
    return sites.astype(np.int64)


def as_limits(name: str, values: ArrayLike | None, size: int) -> Floats:
    """Give each site a limit; None is infinity."""
    given = np.asarray(np.inf if values is None else values, dtype=np.float64)
    if given.shape not in ((), (size,)) or not (given >= 0).all():
        raise refusal(name, "give one number from 0 up, or one for each site.")
    return np.broadcast_to(given, size).copy()


def as_amounts(name: str, values: ArrayLike, size: int) -> Floats:
    """Give each site a finite amount."""
    amounts = as_limits(name, values, size)
    if np.isinf(amounts).any():
        raise refusal(name, "must be finite.")
    return amounts


def as_limit(name: str, value: float | None) -> float:
    return float(as_limits(name, value, 1)[0])


def as_amount(name: str, value: float) -> float:
    return float(as_amounts(name, value, 1)[0])


def as_choice(name: str, value: str, choices: Any) -> str:
    """Hold a word against those of a `Literal`."""
    if value not in get_args(choices):
        raise refusal(name, f"{value!r} is none of {', '.join(get_args(choices))}.")
    return value


def refusal(name: str, fault: str) -> InputError:
    return InputError(f"{name}: {fault}", key=name)
