"""Measure windows and mixed vans through the command line, beside best known costs and PyVRP.

python -m benchmarks.routes.fleets vrptw|hfvrp|large [--cases FOLDER/NAME ...] [--seconds S]
python -m benchmarks.routes.fleets porto [--seeds N ...]
"""

import argparse
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import numpy as np
import pandas as pd
import pyvrp
from pyvrp.stop import MaxRuntime

from .fleet_cases import CLOSES, OPENS, Study, best_known, porto, published

#: For each set: the seconds, and a sample. It has one case of each of Solomon's six classes, and
#: every fourth mixed fleet by name.
SAMPLES = {
    "vrptw": (20, [f"vrptw/{kind}06" for kind in ("C1", "C2", "R1", "R2", "RC1", "RC2")]),
    "hfvrp": (
        20,
        [f"hfvrp/{name}" for name in ("HVRP14", "HVRP19", "vfmpfv05", "vfmpfv16", "vfmpfv20")],
    ),
    "large": (60, ["vrptw/RC2_10_1", "mdvrptw/PR12A"]),
    "porto": (60, []),
}
#: Bare PyVRP counts thousandths of a km and of a minute, and money in these parts of a unit.
THOUSAND, MONEY = 1000, 600_000
CORES = 2


def run(study: Study, seconds: float, *flags: str, vans: bool = True) -> dict:
    """Return the plan of `depotwise run`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        command = [sys.executable, "-m", "depotwise.pipeline", "run", *study.write(folder)]
        command += [*study.flags, "--supply", "none", "--time-limit", str(seconds), *flags]
        command += ["--delivery", "routes", "--fleet", str(folder / "fleet.csv")] * vans
        done = subprocess.run([*command, "-o", folder / "out"], capture_output=True, text=True)
        if done.returncode:
            raise SystemExit(done.stdout + done.stderr)
        return json.loads((folder / "out" / "plan.json").read_text())["plans"][0]


def bare(study: Study, homes: list[str], seconds: float, seed: int = 0) -> float:
    """Return the cost of the routes that PyVRP finds with its defaults, on one core."""
    sites, is_priced = study.sites, "van_cost" in study.fleet
    rows = sites.index[sites["id"].isin(homes)].tolist()
    shops = sites[sites["role"] == "retailer"]

    def whole(amounts):
        return np.rint(THOUSAND * np.asarray(amounts)).astype(np.int64)

    def window(site: pd.Series) -> dict:
        return {"tw_early": int(whole(site[OPENS])), "tw_late": int(whole(site[CLOSES]))}

    # A second load, which only the small van can carry, keeps the others from a narrow street.
    narrow = [] if "vans" not in sites else [(sites["vans"] == "small").astype(int)]
    clients = [
        pyvrp.Client(
            row,
            delivery=[int(whole(shop["demand"])), *(int(whole(each[row])) for each in narrow)],
            service_duration=int(whole(shop["stop_minutes"])),
            **window(shop),
        )
        for row, shop in shops.iterrows()
    ]
    money = MONEY if is_priced else THOUSAND
    types = [
        pyvrp.VehicleType(
            int(van.get("count", len(shops) // 10)),
            capacity=[
                int(whole(van["van_capacity"])),
                *[10**6 * (van["van"] == "small")] * len(narrow),
            ],
            start_depot=depot,
            end_depot=depot,
            fixed_cost=round(van.get("van_cost", 0) * money),
            unit_distance_cost=round(van.get("retailer_rate", 1) * money / THOUSAND),
            unit_duration_cost=round(van.get("retailer_hour_rate", 0) / 60 * money / THOUSAND),
            shift_duration=int(whole(np.nan_to_num(van["max_route_minutes"], nan=1e9))),
            **window(sites.loc[row]),
        )
        for depot, row in enumerate(rows)
        for _, van in study.fleet.iterrows()
        if van.get("site", sites["id"][row]) == sites["id"][row]
    ]
    places = [pyvrp.Location(0, 0) for _ in sites.index]
    depots = [pyvrp.Depot(row) for row in rows]
    data = pyvrp.ProblemData(
        places, clients, depots, types, [whole(study.km)], [whole(study.minutes)]
    )
    return pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).cost() / money


def side_by_side(jobs: list[tuple]) -> list[float]:
    with ProcessPoolExecutor(CORES, get_context("spawn")) as pool:
        return list(pool.map(bare, *zip(*jobs, strict=True)))


def against_best_known(names: list[str], seconds: float, *, with_peer: bool) -> None:
    studies, ours = [published(*name.split("/")) for name in names], []
    excess = []
    for name, study in zip(names, studies, strict=True):
        ours.append(run(study, seconds)["objective"])
        excess.append(ours[-1] / best_known(*name.split("/")) - 1)
        print(f"{name}: {ours[-1]:,.2f}, {excess[-1]:+.2%} against the best known", flush=True)
    print(f"{len(names)} cases: {mean(excess):+.2%} on average")
    if with_peer:
        homes = (study.sites.query("role == 'facility'")["id"].tolist() for study in studies)
        peers = side_by_side([(*pair, seconds) for pair in zip(studies, homes, strict=True)])
        for name, cost, peer in zip(names, ours, peers, strict=True):
            print(f"{name}: bare PyVRP {peer:,.2f}; ours is {cost / peer - 1:+.2%}")


def against_sites_first(seconds: float, seeds: list[int]) -> None:
    """The rival's sites are the best for trips weighted by each shop's share of a large van."""
    study = porto()
    ours = [run(study, seconds, "--seed", str(seed)) for seed in seeds]
    for seed, plan in zip(seeds, ours, strict=True):
        print(f"Seed {seed}: {plan['objective']:,.2f} from {plan['open_dcs']}", flush=True)
    van = study.fleet.iloc[-1]
    weighted = study.sites.assign(trips=study.sites["demand"] / van["van_capacity"])
    rates = (
        "--retailer-rate",
        van["retailer_rate"],
        "--retailer-hour-rate",
        van["retailer_hour_rate"],
    )
    dcs = run(study._replace(sites=weighted), seconds, *map(str, rates), vans=False)["open_dcs"]
    fixed = study.sites.set_index("id")["fixed_cost"][dcs].sum()
    rival = fixed + min(side_by_side([(study, dcs, seconds, seed) for seed in range(CORES)]))
    costs = [plan["objective"] for plan in ours]
    print(f"Sites first, then PyVRP on each core: {rival:,.2f} from {dcs}")
    print(
        f"Our worst is {max(costs) / rival - 1:+.2%}; seeds span {max(costs) / min(costs) - 1:.2%}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SAMPLES)
    parser.add_argument("--cases", nargs="+", help="such as vrptw/R101, in place of the sample")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2], help="for Porto")
    options = parser.parse_args()
    seconds, sample = SAMPLES[options.set]
    seconds = options.seconds or seconds
    if options.set == "porto":
        against_sites_first(seconds, options.seeds)
    else:
        against_best_known(options.cases or sample, seconds, with_peer=options.set == "large")


if __name__ == "__main__":
    main()
