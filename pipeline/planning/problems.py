"""Turn a region's sites and rules into the arrays of a `Problem`, in km whatever was typed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.scenario import Rules
from ...optimize.arrays import Floats, HubMatrix, Ints, Matrix
from ...optimize.problem import Problem
from ...optimize.today import Links
from ...optimize.validation import as_matrix
from ..distances.pairs import Measures


class Matrices(NamedTuple):
    """The km and minutes among a region's sites. All its problems share these arrays."""

    km: Matrix
    minutes: Matrix | None


def matrices_among(ids: Sequence[str], measures: Measures) -> Matrices:
    km, minutes = measures
    return Matrices(
        as_matrix("km", km.among(ids)),
        None if minutes is None else as_matrix("minutes", minutes.among(ids)),
    )


def build_problem(
    sites: pd.DataFrame, rules: Rules, matrices: Matrices, *, km_per_unit: float
) -> Problem:
    """Leave open what a sweep varies: the number of DCs, the scenario's limit L, and the moves."""
    is_facility = sites["role"] == "facility"
    # A Problem would copy a square matrix, so it gets an empty one first and the shared one after.
    empty = HubMatrix(np.zeros(0, np.int64), *np.zeros((2, 0, len(sites))))

    def column(name: str) -> Floats:
        return filled(sites[name], getattr(rules, name))

    def km(typed: float | None) -> float | None:
        return None if typed is None else typed * km_per_unit

    soft_rate = rules.over_limit_rate
    return Problem(
        empty,
        minutes=None if matrices.minutes is None else empty,
        facilities=_where(is_facility),
        dcs=None,
        retailers=_where(sites["role"] == "retailer"),
        candidates=_where(may_have_dc(sites, rules)),
        must_open=_where(~is_facility & (sites["dc"] == "must")),
        current_dcs=_where(is_current_dc(sites)),
        supply=rules.supply,
        delivery=rules.delivery,
        facilities_serve=rules.facilities_serve,
        trips=sites["trips"].to_numpy() * rules.demand_factor,
        demand=filled(sites["demand"], 0) * rules.demand_factor,
        rounds=rules.rounds,
        over_limit_rate=None if soft_rate is None else soft_rate / km_per_unit,
        retailer_rate=rules.retailer_rate / km_per_unit,
        tour_rate=rules.tour_rate / km_per_unit,
        outbound_rate=rules.outbound_rate / km_per_unit if rules.delivery == "direct" else 0,
        inbound_rate=rules.inbound_rate / km_per_unit,
        retailer_hour_rate=rules.retailer_hour_rate,
        tour_hour_rate=rules.tour_hour_rate,
        truck_cost=rules.truck_cost,
        van_cost=rules.van_cost,
        handling_cost=column("handling_cost"),
        fixed_cost=column("fixed_cost"),
        open_cost=rules.open_cost / rules.horizon,
        close_cost=rules.close_cost / rules.horizon,
        capacity=np.where(is_facility, filled(sites["capacity"], None), column("capacity")),
        vehicles=column("vehicles"),
        truck_capacity=rules.truck_capacity,
        van_capacity=rules.van_capacity,
        max_tour_km=km(rules.max_tour),
        max_route_km=km(rules.max_route),
        max_round_trip_minutes=column("max_round_trip_minutes"),
        max_tour_minutes=rules.max_tour_minutes,
        max_route_minutes=rules.max_route_minutes,
        stop_minutes=column("stop_minutes"),
    ).but(**matrices._asdict())


def may_have_dc(sites: pd.DataFrame, rules: Rules) -> "pd.Series[bool]":
    allowed = (sites["role"] != "facility") & (sites["dc"] != "never")
    return allowed if rules.dc_sites == "any" else allowed & is_dc_site(sites)


def is_dc_site(sites: pd.DataFrame) -> "pd.Series[bool]":
    """The sites that `dc_sites = "candidates"` means."""
    return (sites["role"] == "candidate") | is_current_dc(sites) | (sites["dc"] == "must")


def is_current_dc(sites: pd.DataFrame) -> "pd.Series[bool]":
    return sites["current_dc"] & (sites["role"] != "facility")


def todays_links(sites: pd.DataFrame) -> Links:
    """Number the servers and facilities that the table names. One outside `sites` is unknown."""
    is_facility = sites["role"] == "facility"

    def numbers(column: str, eligible: "pd.Series[bool]") -> Ints:
        number = pd.Series(_where(eligible), index=sites["id"][eligible].to_numpy())
        return np.asarray(sites[column].map(number).fillna(-1), dtype=np.int64)

    return Links(
        servers=numbers("current_server", is_facility | sites["current_dc"]),
        facilities=numbers("current_facility", is_facility),
    )


def filled(values: "pd.Series[float]", default: float | None) -> Floats:
    """Fill a column's gaps with the scenario's value, or with infinity for no limit."""
    return np.asarray(values.fillna(np.inf if default is None else default), dtype=np.float64)


def _where(chosen: "pd.Series[bool]") -> Ints:
    return np.flatnonzero(chosen.to_numpy())
