"""The public location-routing sets as Problems, each with its published value."""

import csv
import json
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks import DATA
from benchmarks.plans.instances import Case
from depotwise.optimize.engines.location_routing.problem import Problem
from depotwise.optimize.model.arrays import Floats

SETS = DATA / "benchmarks" / "lrp"


class Instance(NamedTuple):
    """`points` holds the main depot if there is one, then the depots, then the customers."""

    points: Floats
    capacity: Floats
    opening_cost: Floats
    demand: Floats
    van: tuple[float, float]  # Capacity and cost.
    truck: tuple[float, float] | None
    scale: float | None  # A van's leg is this times its length, rounded up. None: as it is.


def cases(name: str) -> list[Case]:
    """Return all cases of the set in this folder."""
    with (SETS / name / "optima.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    return [
        Case(
            Path(row["instance"]).stem.removeprefix("coord"),
            int(row["customers"]),
            float(row["value"]),
            row["proven"] == "yes",
            partial(read_problem, SETS / name / row["instance"]),
        )
        for row in rows
    ]


def read_problem(path: Path) -> Problem:
    reader = {".dat": _prodhon, ".txt": _nguyen, ".json": _schneider}[path.suffix]
    points, capacity, opening_cost, demand, van, truck, scale = reader(path)
    first, lengths = int(truck is not None), cdist(points, points)
    hubs = first + len(capacity)
    km = lengths if scale is None else np.ceil(scale * lengths)
    if truck and scale:  # Trucks and vans never share a leg, and a truck's costs double.
        km[:hubs, :hubs] = np.ceil(2 * scale * lengths[:hubs, :hubs])
    return Problem(
        km,
        facilities=np.arange(first),
        candidates=np.arange(first, hubs),
        retailers=np.arange(hubs, len(km)),
        dcs=None,
        delivery="routes",
        supply="tours" if truck else "none",
        facilities_serve=False,
        demand=np.pad(demand, (hubs, 0)),
        capacity=np.pad(capacity, (first, len(demand)), constant_values=np.inf),
        fixed_cost=np.pad(opening_cost, (first, len(demand))),
        van_capacity=van[0],
        van_cost=van[1],
        vehicles=len(capacity),
        truck_capacity=truck[0] if truck else None,
        truck_cost=truck[1] if truck else 0,
    )


def _numbers(path: Path) -> Iterator[float]:
    return map(float, path.read_text(encoding="utf-8").split())


def _take(numbers: Iterator[float], count: int) -> Floats:
    return np.fromiter(islice(numbers, count), float, count)


def _prodhon(path: Path) -> Instance:
    numbers, trucks = _numbers(path), int(path.stem.endswith("-2e"))
    customers, depots = map(int, _take(numbers, 2))
    points = _take(numbers, 2 * (trucks + depots + customers)).reshape(-1, 2)
    holds = _take(numbers, 1 + trucks)
    capacity, demand, opening_cost = (_take(numbers, n) for n in (depots, customers, depots))
    van, *truck = zip(holds, _take(numbers, 1 + trucks), strict=True)
    scale = None if next(numbers) else 100
    return Instance(points, capacity, opening_cost, demand, van, truck[0] if truck else None, scale)


def _nguyen(path: Path) -> Instance:
    numbers = _numbers(path)
    depots, customers = map(int, _take(numbers, 2))
    truck, van = zip(_take(numbers, 2), _take(numbers, 2), strict=True)
    main = _take(numbers, 2)
    sites = _take(numbers, 4 * depots).reshape(-1, 4)
    shops = _take(numbers, 3 * customers).reshape(-1, 3)
    points = np.vstack([main, sites[:, :2], shops[:, :2]])
    return Instance(points, sites[:, 2], sites[:, 3], shops[:, 2], van, truck, 10)


def _schneider(path: Path) -> Instance:
    data = json.loads(path.read_text(encoding="utf-8"))
    depots, customers = data["depots"], data["customers"]
    return Instance(
        np.array([(site["x"], site["y"]) for site in depots + customers], float),
        np.array([depot["capacity"] for depot in depots], float),
        np.array([depot["costs"] for depot in depots], float),
        np.array([customer["demand"] for customer in customers], float),
        (data["vehicle_capacity"], data["vehicle_costs"]),
        None,
        100,
    )
