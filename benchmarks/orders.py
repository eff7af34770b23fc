"""Time the carrier study, the same from its raw export, and five million order lines.

python -m benchmarks.orders [study] [export] [scale] [calibration]
"""

import json
import logging
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import DATA
from benchmarks.matrices.processes import measured, measured_depotwise, show
from depotwise.config import Scenario, read_scenario
from depotwise.geo.rates import read_rates
from depotwise.geo.records import ReadOptions
from depotwise.optimize.model.arrays import HubMatrix
from depotwise.pipeline import prepare
from depotwise.pipeline.calibration.rates import calibrate_rates
from depotwise.pipeline.inputs.sites import load_inputs
from depotwise.pipeline.planning.models import Matrices, model_of

CARRIER = DATA / "carrier"
#: From a plain program on HiGHS that shares no code with depotwise.
PUBLISHED = 20_605_670
LINES, PLACES, CANDIDATES = 5_000_000, 30_000, 100
ANY_PLANT = ("--column", "facility=")


def study(folder: Path) -> None:
    cost = measured_depotwise("run", CARRIER / "scenario.toml", *ANY_PLANT, "-o", folder)
    (plan,) = json.loads((folder / "plan.json").read_text())["plans"]
    show(f"The study: {plan['objective']:,.0f} against {PUBLISHED:,}, {plan['status']}", cost)


def export(folder: Path) -> None:
    """Start from the export as it is, with an empty cache."""
    kept = (CARRIER / "scenario.toml").read_text().partition("units =")
    (folder / "export.toml").write_text("".join(kept[1:]).replace("periods =", "# periods ="))
    cost = measured_depotwise(
        *("run", folder / "export.toml", "--sites", CARRIER / "sites.csv", *ANY_PLANT),
        *("--orders", CARRIER / "export.csv", "--products", CARRIER / "products.csv"),
        *("--rates", CARRIER / "rates.csv", "--postcodes", DATA / "postcodes" / "US.zip"),
        *("--roads", DATA / "roads" / "world-highways.osm.pbf", "--max-snap", "60"),
        *("--cache-dir", folder / "cache", "-o", folder / "out"),
    )
    document = json.loads((folder / "out" / "plan.json").read_text())
    (plan,) = document["plans"]
    show(f"The export: {plan['objective']:,.0f}, {plan['status']}, {plan['open_dcs']}", cost)
    print(*document["remarks"], *document["notices"], *document["skipped"], sep="\n")


def write_lines(folder: Path, lines: int, places: int) -> None:
    """Orders of two lines on average. Some places order far more often than others."""
    rng = np.random.default_rng(0)
    lat, lon = rng.uniform([30, -120], [48, -75], (places + CANDIDATES, 2)).round(4).T
    candidates = {"id": [f"D{n}" for n in range(CANDIDATES)], "role": "candidate"}
    pd.DataFrame(candidates | {"lat": lat[places:], "lon": lon[places:]}).to_csv(
        folder / "sites.csv", index=False
    )
    weights = rng.lognormal(0, 1, places)
    place = rng.choice(places, lines // 2, p=weights / weights.sum())
    place[:places] = np.arange(places)
    order = np.sort(np.r_[: lines // 2, rng.integers(0, lines // 2, lines - lines // 2)])
    days = pd.date_range("2024-01-01", "2024-12-31").strftime("%d.%m.%Y").to_numpy()
    table = {
        "Order No": 10_000_000 + order,
        "Order Date": days[order * len(days) // (lines // 2)],
        "Customer No": 100_000 + place[order],
        "Latitude": lat[place[order]],
        "Longitude": lon[place[order]],
        "Item": rng.choice(pd.read_csv(CARRIER / "products.csv")["product"], lines),
        "Qty": rng.geometric(0.25, lines),
        "Net value": rng.lognormal(4, 1, lines).round(2),
    }
    pd.DataFrame(table).to_csv(folder / "lines.csv", index=False)


def read_and_price(folder: Path) -> None:
    """Read the lines, and price every shipment from every candidate over straight lines."""
    logging.disable(logging.WARNING)
    scenario = Scenario(
        sites=folder / "sites.csv",
        orders=folder / "lines.csv",
        products=CARRIER / "products.csv",
        rates=CARRIER / "rates.csv",
        column={"facility": ""},
        units="miles",
        period="year",
        supply="none",
        dc_sites="candidates",
    )
    started = time.process_time()
    scenario, sites, tables = load_inputs(scenario)
    read = time.process_time()
    points = (85 * sites["lon"] + 111j * sites["lat"]).to_numpy()
    km = np.abs(points[:CANDIDATES, None] - points)
    matrices = Matrices(HubMatrix(np.arange(CANDIDATES), km, km), None)
    model = model_of(sites, scenario, matrices, scenario.km_per_unit, tables)
    cost = model.service(*np.ix_(model.network.candidates, model.network.retailers)).cost
    assert np.isfinite(cost).all()
    print(f"{cost.shape}: read {read - started:.1f}, priced {time.process_time() - read:.1f} CPU s")


def scale(folder: Path) -> None:
    program = [sys.executable, "-m", "benchmarks.orders", "--price", folder]
    plain = [sys.executable, "-c", "import pandas, sys; pandas.read_csv(sys.argv[1], dtype=str)"]
    tenth = None
    for share in (10, 1):
        measured(sys.executable, "-m", "benchmarks.orders", "--write", folder, str(share))
        cost = measured(*program)
        show(f"{LINES // share:,} lines, {cost.output.strip()}", cost, tenth)
        show("  pandas, reading them as text", measured(*plain, folder / "lines.csv"))
        tenth = cost


def calibration(folder: Path) -> None:
    """Pay the study's shipments by its rates, with 10% noise, and plan with the fitted rates."""
    logging.disable(logging.WARNING)
    scenario = read_scenario(CARRIER / "scenario.toml")
    scenario = scenario.model_copy(update={"column": {"facility": ""}})
    true = prepare(scenario)
    weights = pd.read_csv(CARRIER / "products.csv", index_col="product")["unit_weight"]
    lines = pd.read_csv(CARRIER / "orders.csv")
    lines["weight"] = lines["quantity"] * lines["product"].map(weights)
    orders = lines.groupby(["order", "customer"], as_index=False)["weight"].sum()
    best = true.solve()
    today = best.km.loc[true.sites["id"][true.sites["current_dc"]], orders["customer"]]
    km, load = today.min().to_numpy(), orders["weight"].to_numpy()
    paid = np.full(len(orders), np.inf)
    rates = read_rates(CARRIER / "rates.csv", ReadOptions(), km_per_unit=scenario.km_per_unit)
    for _, rows in rates.groupby("service"):
        price = np.full(len(orders), np.inf)
        for row in rows.sort_values(["max_load", "max_distance"], ascending=False).itertuples():
            holds = (load <= row.max_load) & (km <= row.max_distance)
            price[holds] = np.maximum(row.minimum, row.per_shipment + row.per_unit * load[holds])
        paid = np.minimum(paid, price)
    noise = np.random.default_rng(0).lognormal(-0.005, 0.1, len(paid))
    orders.assign(freight_paid=(paid * noise).round(2)).to_csv(folder / "paid.csv", index=False)
    books = scenario.model_copy(
        update={"orders": folder / "paid.csv", "products": None, "column": {}}
    )
    print(calibrate_rates(books, folder / "fitted.csv"))
    one_rate = {"rates": None, "retailer_rate": 0}
    one_rate["outbound_rate"] = paid.sum() / (load @ km) * scenario.km_per_unit
    changes = {"true": {}, "fitted": {"rates": folder / "fitted.csv"}, "unit-mile": one_rate}
    for name, change in changes.items():
        (plan,) = true.solve(**change).plans
        (real,) = true.evaluate({"open_dcs": plan["open_dcs"]}).plans
        claimed, got = (1 - p["objective"] / p["current"]["running_cost"] for p in (plan, real))
        print(f"{name} rates: {plan['dcs']} DCs claim {claimed:.1%}, and save {got:.1%}")


def main() -> None:
    if sys.argv[1:2] == ["--price"]:
        return read_and_price(Path(sys.argv[2]))
    if sys.argv[1:2] == ["--write"]:
        return write_lines(Path(sys.argv[2]), *(n // int(sys.argv[3]) for n in (LINES, PLACES)))
    for part in (study, export, scale, calibration):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            with tempfile.TemporaryDirectory() as folder:
                part(Path(folder))
    return None


if __name__ == "__main__":
    main()
