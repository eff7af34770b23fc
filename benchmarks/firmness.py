"""Alternatives, outages and regret beside known values: the carrier study, and Daskin's capitals.

python -m benchmarks.firmness [carrier] [daskin]
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.matrices.processes import measured_depotwise, show
from depotwise.config import Scenario
from depotwise.pipeline import prepare

CARRIER = DATA / "carrier"
#: From a plain program on HiGHS that shares no code with depotwise.
NEXT_BEST = 23_650_361, 23_666_965, 23_667_165
OUTAGES = {"Allentown": 891_513, "Stockton": 256_153}
#: Cui, Ouyang and Shen (2010): the transport cost after the loss of site 3, with these open.
OPEN, LOST, PUBLISHED = ["1", "3", "5", "6", "22"], "3", 636_858
EARTH_MILES = 3956


def carrier(folder: Path) -> None:
    """All three analyses, with demand, freight and fixed costs each a fifth up and down."""
    for file in CARRIER.iterdir():
        (folder / file.name).write_bytes(file.read_bytes())
    with (folder / "scenario.toml").open("a") as scenario:
        for key, now in {"demand_factor": 400, "freight_factor": 1, "fixed_cost_factor": 1}.items():
            for factor in (0.8, 1.2):
                print(f'variants."{key} {factor}".{key} = {now * factor}', file=scenario)
    flags = "--alternatives", "3", "--outages", "--regret"
    cost = measured_depotwise("run", folder / "scenario.toml", *flags, "-o", folder / "out")
    document = json.loads((folder / "out" / "plan.json").read_text())
    plan, names = document["plans"][0], pd.read_csv(CARRIER / "sites.csv", index_col="id")["name"]
    for other, known in zip(plan["alternatives"], NEXT_BEST, strict=True):
        print(f"Next best: {other['objective']:,.0f} against {known:,}")
    for town, known in OUTAGES.items():
        (lost,) = (one for one in plan["outages"] if town in names[one["dc"]])
        print(f"Without {town}: +{lost['objective'] - plan['objective']:,.0f} against +{known:,}")
    rows = [*plan["alternatives"], *plan["stand_ins"], *plan["outages"], *document["regret"]]
    show(f"{sum(row['proven'] for row in rows)} of {len(rows)} figures proven", cost)


def daskin(_folder: Path) -> None:
    sites = pd.read_csv(DATA / "benchmarks" / "daskin" / "daskin49.csv", dtype={"id": str})
    lat, lon = (np.radians(sites[name].to_numpy()) for name in ("lat", "lon"))
    across = np.cos(lat[:, None]) * np.cos(lat) * np.sin((lon[:, None] - lon) / 2) ** 2
    miles = 2 * EARTH_MILES * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))
    study = prepare(
        Scenario(supply="none", retailer_rate=0, outbound_rate=1, outages=True),
        sites=sites[["id", "demand", "fixed_cost"]],
        km=pd.DataFrame(miles, sites["id"], sites["id"]),
    )
    (plan,) = study.evaluate({"open_dcs": OPEN}).plans
    (lost,) = (one for one in plan["outages"] if one["dc"] == LOST)
    transport = lost["objective"] - plan["costs"]["fixed"]
    print(f"Transport without site {LOST}: {transport:,.0f} against {PUBLISHED:,}")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["carrier", "daskin"]:
        with tempfile.TemporaryDirectory() as scratch:
            {"carrier": carrier, "daskin": daskin}[name](Path(scratch))
