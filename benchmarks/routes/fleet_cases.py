"""Published cases with windows or mixed vans, and shops in Porto, as a user's tables."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from benchmarks import DATA
from depotwise.geo import Router, load_network

SETS = DATA / "benchmarks"
OPENS, CLOSES = "window_open (min)", "window_close (min)"


class Study(NamedTuple):
    """`flags` are for `depotwise run`. Loads are whole numbers, and every fleet row is complete."""

    sites: pd.DataFrame
    fleet: pd.DataFrame
    km: np.ndarray
    minutes: np.ndarray
    flags: tuple[str, ...] = ("--dcs", "0")

    def write(self, folder: Path) -> list[str]:
        """Write the tables, and return the flags that name them."""
        ids = self.sites["id"].to_numpy()
        self.sites.to_csv(folder / "sites.csv", index=False)
        self.fleet.to_csv(folder / "fleet.csv", index=False)
        for name, table in (("matrix", self.km), ("matrix-minutes", self.minutes)):
            pd.DataFrame(table, ids, ids).to_csv(folder / f"{name}.csv", index_label="id")
        files = {"sites": "sites.csv", "matrix": "matrix.csv"}
        return [part for key, name in files.items() for part in (f"--{key}", str(folder / name))]


def best_known(folder: str, name: str) -> float:
    return float(pd.read_csv(SETS / folder / "optima.csv", index_col="instance")["value"][name])


def published(folder: str, name: str) -> Study:
    if folder == "hfvrp":
        return _mixed(SETS / folder / f"{name}.txt")
    text = (SETS / folder / f"{name}.vrp").read_text()
    head = dict(re.findall(r"(?m)^(\w+) ?: *(.+)$", text))
    parts = {
        key: np.array([line.split() for line in body.strip().splitlines()], float)
        for key, body in re.findall(r"(?m)^(\w+)_SECTION\s*\n([^A-Z]+)", text)
    }
    points, depots = parts["NODE_COORD"][:, 1:], parts["DEPOT"][parts["DEPOT"] > 0].astype(int)
    km = cdist(points, points)
    km = np.floor(10 * km) / 10 if folder == "vrptw" else km.round(3)
    sites = _sites(parts["DEMAND"][:, 1], len(depots))
    stopping = parts["SERVICE_TIME"][:, 1] if folder == "mdvrptw" else float(head["SERVICE_TIME"])
    sites["stop_minutes"] = stopping * (sites["role"] == "retailer")
    sites[[OPENS, CLOSES]] = parts["TIME_WINDOW"][:, 1:]
    homes = parts["VEHICLES_DEPOT"][:, 1] if folder == "mdvrptw" else np.ones(int(head["VEHICLES"]))
    fleet = pd.DataFrame(
        {
            "van": "van",
            "site": [f"s{depot}" for depot in depots],
            "count": [(homes == depot).sum() for depot in depots],
            "van_capacity": int(head["CAPACITY"]),
            "max_route_minutes": float(head.get("VEHICLES_MAX_DURATION", "nan")),
        }
    )
    return Study(sites, fleet, km, km)


def _mixed(path: Path) -> Study:
    lines = (line for line in path.read_text().splitlines() if line.strip() and "//" not in line)
    head, *rows = ([float(word) for word in line.split()] for line in lines)
    kinds = int(head[1])
    fleet = pd.DataFrame(
        rows[:kinds], columns=["count", "van_capacity", "van_cost", "retailer_rate"]
    )
    table = np.array([[*rows[kinds][:2], 0], *rows[kinds + 1 : kinds + 1 + int(head[0])]])
    km = cdist(table[:, :2], table[:, :2])
    return Study(_sites(table[:, 2], 1), fleet.assign(van=list("ABCDEFGH"[:kinds])), km, km)


def _sites(demand: np.ndarray, depots: int) -> pd.DataFrame:
    rows = np.arange(len(demand))
    roles = np.where(rows < depots, "facility", "retailer")
    return pd.DataFrame({"id": [f"s{row + 1}" for row in rows], "role": roles, "demand": demand})


def porto(seed: int = 0) -> Study:
    """300 shops and 10 candidates on Porto's roads. Their demand, windows and prices are invented.

    Half of the shops are due before ten, and a fifth admit only the small van.
    """
    rng = np.random.default_rng(seed)
    sites = pd.read_csv(DATA / "osrm" / "porto-1000-sites.csv").sample(310, random_state=seed)
    sites, is_shop = sites.reset_index(drop=True), np.arange(310) >= 10
    is_early = rng.random(310) < 0.5
    sites["role"] = np.where(is_shop, "retailer", "candidate")
    sites["demand"] = rng.integers(1, 10, 310) * is_shop
    sites["stop_minutes"] = 8 * is_shop
    sites["fixed_cost"] = rng.integers(80, 160, 310) * ~is_shop
    sites[OPENS] = np.where(is_shop, np.where(is_early, 420, 540), 360)
    sites[CLOSES] = np.where(is_shop, np.where(is_early, 600, 1020), 1140)
    sites["vans"] = np.where(is_shop & (rng.random(310) < 0.2), "small", "")
    fleet = pd.DataFrame(
        {
            "van": ["small", "large"],
            "van_capacity": [50, 120],
            "van_cost": [35, 60],
            "retailer_rate": [0.25, 0.4],
            "retailer_hour_rate": 18,
            "max_route_minutes": 480,
        }
    )
    network = load_network(DATA / "roads" / "porto.osm.pbf")
    km, minutes = Router(network, sites).distances(minutes=True)
    flags = ("--dcs", "3", "--dc-sites", "candidates")
    return Study(sites, fleet, km.to_numpy().round(3), minutes.to_numpy().round(3), flags)
