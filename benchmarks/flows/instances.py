"""The cases, each as a model with the best cost that is known for it."""

import csv
import gzip
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks import DATA
from depotwise.config import read_scenario
from depotwise.optimize import Problem
from depotwise.optimize.model.arrays import HubMatrix
from depotwise.optimize.model.model import Model
from depotwise.optimize.rules.products import Products
from depotwise.optimize.rules.service_share import ServiceShare
from depotwise.optimize.rules.split_sourcing import SplitSourcing
from depotwise.optimize.rules.stock import Stock
from depotwise.pipeline import prepare


class Case(NamedTuple):
    name: str
    model: Model
    known: float | None = None


def carrier() -> Iterator[Case]:
    prepared = prepare(read_scenario(DATA / "carrier" / "scenario.toml"))
    for name, changes, known in (
        ("as-it-stands", {}, 23_644_208),
        ("90%", {"service_share": 90, "service_distance": 400}, 23_706_870),
        ("95%", {"service_share": 95, "service_distance": 400}, 23_899_556),
        ("stock", {"stock_cost": 2_000_000}, 28_144_696),
    ):
        study = prepared.solve(method="search", time_limit=0.01, **changes)
        yield Case(name, study._results.plans[0].model, known)


def cflp(*, large: bool) -> Iterator[Case]:
    """OR-Library's capacitated warehouse location, in which demand may be split."""
    folder = DATA / "benchmarks" / "cflp"
    for name, optimum in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
        stem, _, capacity = name.partition("_")
        if bool(capacity) != large:
            continue
        file = folder / f"{stem}.txt{'.gz' * large}"
        text = (gzip.decompress(file.read_bytes()) if large else file.read_bytes()).decode()
        numbers = np.array(text.replace("capacity", capacity).split(), np.float64)
        dcs, retailers = numbers[:2].astype(int)
        sites = numbers[2 : 2 + 2 * dcs].reshape(dcs, 2)
        rows = numbers[2 + 2 * dcs :].reshape(retailers, dcs + 1)
        km = np.zeros((dcs + retailers, dcs + retailers))
        km[:dcs, dcs:] = rows[:, 1:].T
        problem = Problem(
            km,
            dcs=None,
            supply="none",
            candidates=np.arange(dcs),
            retailers=dcs + np.arange(retailers),
            capacity=np.pad(sites[:, 0], (0, retailers)),
            fixed_cost=np.pad(sites[:, 1], (0, retailers)),
            demand=np.pad(rows[:, 0], (dcs, 0)),
        )
        yield Case(name, problem.model.with_rules([SplitSourcing()]), float(optimum))


def generated(seed: int, retailers: int = 10_000, dcs: int = 200, products: int = 10) -> Case:
    """Towns on a plane of 3,000 by 2,000 km, and six plants. Plants and DCs have capacities."""
    rng, plants = np.random.default_rng(seed), 6
    towns = rng.uniform(0, (3000, 2000), (150, 2))
    sizes = rng.pareto(1.5, len(towns)) + 1
    size, hubs = plants + dcs + retailers, np.arange(plants + dcs)
    points = towns[rng.choice(len(towns), size, p=sizes / sizes.sum())]
    points += rng.normal(0, 70, points.shape)
    km = 1.25 * np.linalg.norm(points[hubs, None] - points, axis=2)
    demand = np.pad(rng.lognormal(0, 1, retailers), (len(hubs), 0)) * 1e6 / retailers
    total = demand.sum()
    capacity = rng.uniform(0.03, 0.09, size) * total
    capacity[:plants] = 0.25 * total
    problem = Problem(
        HubMatrix(hubs, km, km),
        dcs=None,
        facilities=hubs[:plants],
        candidates=hubs[plants:],
        retailers=np.arange(len(hubs), size),
        supply="direct",
        facilities_serve=False,
        demand=demand,
        capacity=capacity,
        fixed_cost=rng.uniform(2e5, 4e5, size) + 3 * capacity,
        retailer_rate=0,
        outbound_rate=0.08,
        truck_capacity=100,
    )
    makes = np.zeros((size, products), np.bool_)
    for product in range(products):
        makes[[product % plants, *rng.choice(plants, 2)], product] = True
    rules = [Products(makes), Stock(2e6, 0.5, total), ServiceShare(90, 250, np.inf)]
    shares = rng.dirichlet(np.ones(products), size)
    return Case(f"seed-{seed}", problem.model.but(product_shares=shares).with_rules(rules))
