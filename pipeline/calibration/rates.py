"""Fit a rates table to the freight that the orders say was paid: `depotwise calibrate rates`."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, log, progress
from ...config.scenario import Scenario
from ...geo.rates.reading import PRICES
from ...geo.tables import write_csv
from ...geo.tables.numbers import is_ambiguous
from ...optimize.model.arrays import Floats
from ..planning.needs import needs_of
from ..stages import Confirm, prepare
from .rate_fit import Paid, fit_rates, priced

HELD_OUT = 0.2
FEWEST_SHIPMENTS = 20


def calibrate_rates(scenario: Scenario, output: Path, *, confirm: Confirm | None = None) -> str:
    """Write the outbound rates in the scenario's units, and return a report of their errors.

    A fifth of the shipments are held out, and take no part in the table that is written.
    """
    paid = _paid_shipments(scenario, confirm)
    order = np.random.default_rng(scenario.seed).permutation(len(paid.price))
    held, used = map(paid.where, np.split(order, [round(HELD_OUT * len(order))]))
    with progress("Fitting the rates"):
        rates = fit_rates(used)
    rows = [[rate.max_load, rate.max_distance, *rate.prices.tolist()] for rate in rates]
    cells = [[*map(_limit, row[:2]), *(_written(x) if x else "" for x in row[2:])] for row in rows]
    write_csv(output, ["max_load", "max_distance", *PRICES], cells)

    one_rate = used.price.sum() / (used.load @ used.distance or 1)
    lines = [
        f"Fitted {counted(len(rates), 'rate')} to {counted(len(used.price), 'shipment')}, of loads "
        f"up to {used.load.max():,.6g} and up to {used.distance.max():,.0f} {scenario.units}.",
        f"{counted(len(held.price), 'held-out shipment'):<34}"
        f"{'total':>9}{'mean error':>13}{'median error':>15}",
        _errors("these rates", priced(rates, held), held.price),
        _errors(
            f"outbound_rate = {one_rate:.4g}", one_rate * held.load * held.distance, held.price
        ),
    ]
    return "\n".join(lines)


def _paid_shipments(scenario: Scenario, confirm: Confirm | None) -> Paid:
    """Measure each paid shipment from the site that sent it, or else from the nearest of today."""
    if scenario.orders is None:
        raise InputError(
            "Rates are fitted to the freight_paid of orders. Give --orders FILE.", key="orders"
        )
    # Only today's lanes are needed, and the rates that are named may be those to be written.
    plain = {"rates": None, "dc_sites": "candidates", "delivery": "direct"}
    scenario = scenario.model_copy(update={**plain, "variants": {}})
    prepared = prepare(scenario, confirm=confirm)
    sites, orders = prepared.sites.set_index("id", drop=False), prepared._tables.orders
    assert orders is not None
    needs = needs_of(sites, scenario, from_roads=False)
    km = prepared._survey.measurements.covering(needs).km.outward
    paid = orders.shipments.dropna(subset="paid")
    paid = paid.assign(retailer=orders.retailers[paid["retailer"]])
    paid = paid[paid["retailer"].isin(sites.index)]
    servers = paid["server"].astype(str)
    servers = servers.where(servers != "", paid["retailer"].map(sites["current_server"]))
    if (unknown := servers == "").any():
        servers[unknown] = paid["retailer"][unknown].map(_nearest_today(km, sites, scenario))
        log.warning(
            f"{orders.source}: no current_server is known for "
            f"{counted(int(unknown.sum()), 'shipment')}, so the nearest of today is assumed."
        )
    rows = km.index.get_indexer(pd.Index(servers))
    distance = km.to_numpy()[rows, km.columns.get_indexer(pd.Index(paid["retailer"]))]
    routed = (rows >= 0) & np.isfinite(distance)
    if len(lost := paid["row"][~routed]):
        log.warning(
            f"{orders.source}: left out {counted(len(lost), 'shipment')} with no route from a "
            f"server, from row {lost.min()} on."
        )
    if routed.sum() < FEWEST_SHIPMENTS:
        raise InputError(
            f"{orders.source}: has the freight of {counted(int(routed.sum()), 'shipment')}, and a "
            f"fit needs {FEWEST_SHIPMENTS}.\nExport more lines, or name the column with "
            "--column freight_paid=HEADER.",
            file=scenario.orders,
            key="freight_paid",
        )
    shipments = Paid(
        paid["load"].to_numpy(), distance / scenario.km_per_unit, paid["paid"].to_numpy()
    )
    return shipments.where(routed)


def _nearest_today(km: pd.DataFrame, sites: pd.DataFrame, scenario: Scenario) -> "pd.Series[str]":
    serves = sites["current_dc"] | ((sites["role"] == "facility") & scenario.facilities_serve)
    if not serves.any():
        raise InputError(
            "It is not known where the shipments came from.\nGive the orders a column "
            "current_server, or write `yes` in a column current_dc for each DC of today.",
            key="current_server",
        )
    return km.loc[sites.index[serves]].fillna(math.inf).idxmin().astype(str)


def _errors(name: str, modelled: Floats, paid: Floats) -> str:
    """The error of the total, the summed size of all errors beside it, and the median one."""
    errors = np.abs(modelled - paid)
    total, mean = modelled.sum() / paid.sum() - 1, errors.sum() / paid.sum()
    return f"{name:<34}{total:>+z9.1%}{mean:>13.1%}{np.median(errors / paid):>15.1%}"


def _limit(value: float) -> str:
    return _written(value) if value < math.inf else ""


def _written(value: float) -> str:
    """Write a number that reads the same under any decimal mark."""
    text = np.format_float_positional(value, trim="-")
    return text + "0" * is_ambiguous(text)
