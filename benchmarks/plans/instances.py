"""The public benchmark sets as Problems, each with its published value.

Every loader returns a list of cases. A case builds its problem only when asked, as some are large.
"""

import csv
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from benchmarks import DATA
from depotwise.optimize.engines.location_routing.problem import Problem
from depotwise.optimize.model.arrays import Floats

SETS = DATA / "benchmarks"
THAILAND = DATA / "thailand"


@dataclass(frozen=True)
class Case:
    """`published` is the best known objective, NaN where there is none. `size` counts points."""

    name: str
    size: int
    published: float
    proven: bool
    problem: Callable[[], Problem]


def thai_regions() -> list[Case]:
    """Eastern, Northern, Southern, Central and Northeastern."""
    return [case for case in _thai_cases("sites.csv") if case.name != "all as one"]


def thai_small() -> list[Case]:
    """The 21 cases of the sizes of the paper's S1 and S2."""
    return _thai_cases("small-1.csv") + _thai_cases("small-2.csv")


def thai_whole() -> list[Case]:
    """All 928 districts as one region."""
    return [case for case in _thai_cases("sites.csv") if case.name == "all as one"]


def thai_capacitated() -> list[Case]:
    """The five regions with population as demand, and tours of at most 800 km.

    A DC takes at most 1.2 times the mean load of the region's DCs and facilities, and a truck three
    such DCs. A facility has as many trucks as it needs, and where there are two, takes at most 60%.
    """
    return [
        Case(case.name, case.size, np.nan, False, partial(_with_population, case))
        for case in thai_regions()
    ]


def thai_subdistricts() -> list[Case]:
    """7,425 sub-districts on the Thai roads, with 7 facilities, 70 DCs and no limit L."""
    return [Case("sub-districts", 7425, np.nan, False, _subdistricts)]


def pmed() -> list[Case]:
    return _listed("pmed", _pmed)


def pmed_tsplib() -> list[Case]:
    def build(row: dict[str, str]) -> Problem:
        km = np.floor(_tsplib(SETS / "pmed-tsplib" / f"{row['instance']}.tsp"))
        return _without_depot(km, int(row["p"]))

    return _listed("pmed-tsplib", build, "{instance}-p{p}")


def atsp() -> list[Case]:
    def build(row: dict[str, str]) -> Problem:
        km = _tsplib(SETS / "atsp" / f"{row['instance']}.atsp")
        return Problem(km, facilities=[0], dcs=len(km) - 1, retailers=[])

    return _listed("atsp", build)


def ringstar() -> list[Case]:
    def build(row: dict[str, str]) -> Problem:
        km = np.floor(_tsplib(SETS / "ringstar" / f"{row['instance']}.tsp") + 0.5)
        alpha = int(row["alpha"])
        return Problem(
            km, facilities=[0], dcs=(2, len(km) - 1), tour_rate=alpha, retailer_rate=5 - alpha / 2
        )

    return _listed("ringstar", build, "{instance}-a{alpha}")


def uflp() -> list[Case]:
    return _listed("uflp", _uflp)


def pmedcap() -> list[Case]:
    return _listed("pmedcap", _pmedcap)


def cvrp() -> list[Case]:
    return _listed("cvrp", _cvrp)


def _listed(
    folder: str, build: Callable[[dict[str, str]], Problem], name: str = "{instance}"
) -> list[Case]:
    def size(row: dict[str, str]) -> int:
        return int(row.get("n") or row.get("customers") or row["instance"].split("-")[1][1:])

    return [
        Case(
            name.format(**row),
            size(row),
            float(row["value"]),
            row["proven"] == "yes",
            partial(build, row),
        )
        for row in _rows(SETS / folder / "optima.csv")
    ]


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def _thai_cases(file: str) -> list[Case]:
    def build(region: str, dcs: int, limit_km: float) -> Problem:
        sites = thai_sites(file, region)
        return Problem(
            _thai_matrix().loc[sites["id"], sites["id"]].to_numpy(),
            facilities=np.flatnonzero(sites["role"] == "facility"),
            dcs=dcs,
            max_round_trip_km=limit_km,
        )

    return [
        Case(
            row["region"] or f"{Path(file).stem}-p{row['dcs']}",
            len(thai_sites(file, row["region"])),
            float(row["best_km"]),
            row["proven"] == "yes",
            partial(build, row["region"], int(row["dcs"]), float(row["max_round_trip_km"])),
        )
        for row in _rows(THAILAND / "best-known.csv")
        if row["sites"] == file
    ]


@cache
def _thai_matrix() -> pd.DataFrame:
    return pd.read_csv(THAILAND / "matrix.csv.gz", index_col="id", dtype={"id": str})


@cache
def thai_sites(file: str, region: str) -> pd.DataFrame:
    """The rows of one region, or all of them."""
    sites = pd.read_csv(THAILAND / file, dtype={"id": str})
    if region in ("", "all as one"):
        return sites
    return sites[[region in regions.split(";") for regions in sites["region"]]]


def _with_population(case: Case) -> Problem:
    problem = case.problem()
    demand = thai_sites("sites.csv", case.name)["population"].to_numpy(float)
    total = demand[problem.retailers].sum()
    dc_capacity = np.ceil(1.2 * total / (problem.max_dcs + len(problem.facilities)))
    capacity = np.full(len(demand), dc_capacity)
    capacity[problem.facilities] = np.ceil(0.6 * total) if len(problem.facilities) > 1 else np.inf
    return problem.but(
        demand=demand,
        capacity=capacity,
        truck_capacity=3 * float(dc_capacity),
        vehicles=np.full(len(demand), problem.max_dcs),
        max_tour_km=800.0,
    )


def _subdistricts() -> Problem:
    from depotwise.geo import distance_matrix, load_network

    sites = pd.read_csv(THAILAND / "subdistricts.csv", dtype={"code": str})
    sites = sites.rename(columns={"code": "id"})[["id", "lat", "lon"]]
    districts = thai_sites("sites.csv", "")
    # A district's office stands in its first sub-district.
    homes = districts.loc[districts["role"] == "facility", "id"] + "01"
    km = distance_matrix(load_network(THAILAND / "roads.osm.pbf"), sites, max_snap_km=150)
    return Problem(km.to_numpy(), facilities=np.flatnonzero(sites["id"].isin(homes)), dcs=70)


def _without_depot(km: Floats, dcs: int, demand: Floats | None = None, most: float = 0) -> Problem:
    """Pose a p-median: tours are free, and the one facility is too far away to serve anyone."""
    size = len(km)
    km = np.pad(km, (0, 1), constant_values=20 * km.max())
    return Problem(
        km,
        facilities=[size],
        dcs=dcs,
        retailer_rate=0.5,
        tour_rate=0,
        demand=0 if demand is None else np.append(demand, 0),
        capacity=None if demand is None else np.append(np.full(size, most), np.inf),
    )


def _pmed(row: dict[str, str]) -> Problem:
    numbers = np.array((SETS / "pmed" / f"{row['instance']}.txt").read_text().split(), dtype=int)
    size, _, dcs = numbers[:3]
    edges = np.zeros((size, size))
    for start, end, km in numbers[3:].reshape(-1, 3):  # The last of repeated edges counts.
        edges[start - 1, end - 1] = edges[end - 1, start - 1] = km
    return _without_depot(shortest_path(edges), int(dcs))


def _pmedcap(row: dict[str, str]) -> Problem:
    numbers = np.array((SETS / "pmedcap" / "pmedcap1.txt").read_text().split()[1:], dtype=float)
    for _ in range(int(row["instance"].split("-")[1]) - 1):
        numbers = numbers[5 + 4 * int(numbers[2]) :]
    size, dcs, capacity = numbers[2:5]
    points = numbers[5 : 5 + 4 * int(size)].reshape(-1, 4)
    km = np.floor(cdist(points[:, 1:3], points[:, 1:3]))
    return _without_depot(km, int(dcs), points[:, 3], capacity)


def _uflp(row: dict[str, str]) -> Problem:
    words = (SETS / "uflp" / f"{row['instance']}.txt").read_text().split()
    sites, customers = int(words[0]), int(words[1])
    costs = np.array(words[2 + 2 * sites :], dtype=float).reshape(customers, 1 + sites)[:, 1:]
    first = 1 + sites  # The facility, then the sites, then the customers.
    km = np.full((first + customers, first + customers), np.inf)
    km[:first, :first] = 0
    km[first:, 1:first] = costs / 2
    km[1:first, first:] = costs.T / 2
    fixed_cost = np.zeros(len(km))
    fixed_cost[1:first] = np.array(words[3 : 2 + 2 * sites : 2], dtype=float)
    return Problem(
        km,
        facilities=[0],
        dcs=None,
        candidates=np.arange(1, first),
        retailers=np.arange(first, len(km)),
        fixed_cost=fixed_cost,
        tour_rate=0,
    )


def _cvrp(row: dict[str, str]) -> Problem:
    path = SETS / "cvrp" / f"{row['instance']}.vrp"
    km, text = np.floor(_tsplib(path) + 0.5), path.read_text()
    stops = len(km) - 1
    return Problem(
        km,
        facilities=[0],
        dcs=stops,
        must_open=np.arange(1, stops + 1),
        demand=_section(text, "DEMAND_SECTION")[1::2],
        truck_capacity=float(_field(text, "CAPACITY")),
        vehicles=stops,
    )


def _tsplib(path: Path) -> Floats:
    """Read the distances of a TSPLIB file, Euclidean ones unrounded."""
    text = path.read_text()
    size = int(_field(text, "DIMENSION"))
    if _field(text, "EDGE_WEIGHT_TYPE") == "EUC_2D":
        points = _section(text, "NODE_COORD_SECTION").reshape(size, 3)[:, 1:]
        return cdist(points, points)
    weights, layout = _section(text, "EDGE_WEIGHT_SECTION"), _field(text, "EDGE_WEIGHT_FORMAT")
    if layout == "FULL_MATRIX":
        return weights.reshape(size, size)
    triangles = {
        "LOWER_DIAG_ROW": np.tril_indices(size),
        "UPPER_DIAG_ROW": np.triu_indices(size),
        "UPPER_ROW": np.triu_indices(size, 1),
    }
    km = np.zeros((size, size))
    km[triangles[layout]] = weights
    return km + km.T


def _field(text: str, name: str) -> str:
    return text.split(name, 1)[1].lstrip(" \t:").split()[0]


def _section(text: str, name: str) -> Floats:
    numbers = re.split(r"[A-Z]{3}", text.split(name, 1)[1], maxsplit=1)[0]
    return np.array(numbers.split(), dtype=float)
