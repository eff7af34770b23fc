"""How far the saving of a van study depends on the time limit.

python -m benchmarks.van_savings [SHOPS ...] [--seconds S ...]
"""

import argparse
import logging
import time

import numpy as np
import pandas as pd

from benchmarks import DATA
from depotwise.config import Scenario
from depotwise.pipeline import prepare

CANDIDATES, DCS = 20, 6
#: A shop lies about this many degrees from its sub-district's centre, so that two may share one.
SCATTER = 0.01


def sites(shops: int) -> pd.DataFrame:
    """One plant, the candidates and the shops, at sub-districts drawn with a fixed seed."""
    rng = np.random.default_rng(0)
    places = pd.read_csv(DATA / "thailand" / "subdistricts.csv")[["lat", "lon"]]
    count = 1 + CANDIDATES + shops
    table = places.iloc[rng.permutation(max(count, len(places)))[:count] % len(places)]
    table = table.reset_index(drop=True) + rng.normal(0, SCATTER, (count, 2))
    role = np.array(["facility", *CANDIDATES * ["candidate"], *shops * ["retailer"]])
    return table.assign(
        id=[f"s{row}" for row in table.index],
        role=role,
        demand=np.where(role == "retailer", rng.integers(1, 20, count), np.nan),
        current_dc=table.index.isin(range(1, 1 + DCS)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", type=int, default=[500, 2000, 10_000])
    parser.add_argument("--seconds", nargs="+", type=float, default=[2, 30])
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    scenario = Scenario(
        roads=DATA / "thailand" / "roads.osm.pbf",
        max_snap=200,
        delivery="routes",
        van_capacity=100,
        supply="direct",
        truck_capacity=500,
        dc_sites="candidates",
    )
    for shops in options.shops:
        prepared = prepare(scenario, sites=sites(shops))
        for seconds in options.seconds:
            began = time.monotonic()
            row = prepared.solve(time_limit=seconds).summary.iloc[0]
            saving = row["saved_cost_percent"]
            said = "withheld" if pd.isna(saving) else f"{saving:.1f}%"
            print(f"{shops} shops, {seconds:g} s: {said}, in {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main()
