"""Turn what a caller gives a `Problem` into checked arrays."""

from collections.abc import Callable, Mapping
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike

from ....config.errors import InputError
from ....config.scenario import Delivery, Supply
from ...model.arrays import Floats, HubMatrix, Ints, Matrix
from ...model.network import Network


def checked_fields(given: Mapping[str, Any], size: int) -> dict[str, Any]:
    """Check each value by its name, for a problem with so many sites, and give it its type."""
    checks = {name: check for names, check in _checks(size).items() for name in names.split()}
    if unknown := given.keys() - checks.keys():
        raise TypeError(f"a Problem has no field {sorted(unknown)}")
    checked = {}
    for name, value in given.items():
        is_unset = value is None and name in ("max_moved", "over_limit_rate", "minutes")
        try:
            checked[name] = None if is_unset else checks[name](name, value)
        except InputError:
            raise
        except (TypeError, ValueError):
            raise refusal(name, f"{value!r:.80} is not a number, or an array of them.") from None
    return checked


def _checks(size: int) -> dict[str, Callable[[str, Any], object]]:
    def matrix(name: str, values: ArrayLike | HubMatrix) -> Matrix:
        if len(checked := as_matrix(name, values)) != size:
            raise refusal(name, "the matrix must have the shape of km.")
        return checked

    def count(name: str, value: float) -> int:
        if (number := as_limit(name, value)) == np.inf:
            return size
        if number % 1:
            raise refusal(name, f"{value} is not a whole number.")
        return int(number)

    def assigned(name: str, values: ArrayLike) -> Ints:
        servers = np.asarray(values)
        if servers.shape != (size,):
            raise refusal(name, "give a server, or -1, for each site.")
        as_sites(name, servers[servers != -1], size)
        return servers.astype(np.int64)

    return {
        "km minutes": matrix,
        "assigned": assigned,
        "facilities retailers candidates must_open current_dcs": lambda n, v: as_sites(n, v, size),
        "trips fixed_cost demand handling_cost stop_minutes": lambda n, v: as_amounts(n, v, size),
        "capacity max_round_trip_km max_round_trip_minutes": lambda n, v: as_limits(n, v, size),
        # No facility can use more vehicles than there are sites, and more might overflow.
        "vehicles": lambda n, v: as_amounts(n, v, size).clip(max=size).astype(np.int64),
        "min_dcs max_dcs": count,
        "max_moved": lambda n, v: int(as_amount(n, v)),
        "retailer_rate tour_rate outbound_rate inbound_rate over_limit_rate rounds": as_amount,
        "retailer_hour_rate tour_hour_rate truck_cost van_cost open_cost close_cost": as_amount,
        "max_tour_km max_tour_minutes max_route_km max_route_minutes": as_limit,
        "truck_capacity van_capacity": as_limit,
        "supply": lambda n, v: as_choice(n, v, Supply),
        "delivery": lambda n, v: as_choice(n, v, Delivery),
        "facilities_serve": lambda _name, value: bool(value),
    }


def check_together(network: Network, must_open: Ints, inbound_rate: float, *, timed: bool) -> None:
    """Refuse fields that contradict each other. `timed` is whether any rule reads minutes."""
    if not len(network.facilities) and network.supply != "none":
        raise refusal("facilities", 'give at least one, or set supply to "none".')
    for name in ("retailers", "candidates", "current_dcs"):
        if np.isin(getattr(network, name), network.facilities).any():
            raise refusal(name, "a facility cannot be one of these too.")
    if not np.isin(must_open, network.candidates).all():
        raise refusal("must_open", "each of these must be among the candidates.")
    if inbound_rate and network.supply != "direct":
        fault = f'it needs supply "direct", and supply is "{network.supply}".'
        raise refusal("inbound_rate", fault)
    divisors = {"rounds": network.rounds, "van_capacity": network.van_capacity}
    if network.supply == "direct":
        divisors["truck_capacity"] = network.truck_capacity
    for name in (name for name, value in divisors.items() if not value):
        raise refusal(name, "must be above 0.")
    if network.minutes is None and timed:
        raise refusal("minutes", "hourly rates and limits in time need this matrix.")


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
