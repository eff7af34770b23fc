"""Turn a region's sites and rules into a `Model`, in km whatever was typed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.scenario import RULE_SETTINGS, Rules
from ...optimize.analysis.outline import Outline
from ...optimize.engines.location_routing.validation import as_matrix
from ...optimize.model.arrays import Ints, Matrix
from ...optimize.model.given import Given, filled, limit
from ...optimize.model.model import Model
from ...optimize.model.network import Network
from ...optimize.rules import build_model
from ..distances.pairs import TravelMatrices
from ..inputs.tables import StudyTables
from .carriers import carriers_among, products_among
from .fleets import fleet_among
from .rules import in_km, with_freight_factor


class Matrices(NamedTuple):
    """The km and minutes among a region's sites. All its models share these arrays."""

    km: Matrix
    minutes: Matrix | None


def matrices_among(ids: Sequence[str], measures: TravelMatrices) -> Matrices:
    km, minutes = measures
    return Matrices(
        as_matrix("km", km.among(ids)),
        None if minutes is None else as_matrix("minutes", minutes.among(ids)),
    )


def model_of(
    sites: pd.DataFrame, rules: Rules, matrices: Matrices, km_per_unit: float, tables: StudyTables
) -> Model:
    """Allow any number of DCs. Of a sweep, take the first limit L and the most moves."""
    is_facility, settings = (
        sites["role"] == "facility",
        with_freight_factor(in_km(rules, km_per_unit)),
    )
    names = ["demand", "trips", *(each.key for each in RULE_SETTINGS if each.by_site)]
    columns = {name: sites[name].to_numpy(np.float64, na_value=np.nan) for name in names}
    trips = columns["trips"] * rules.demand_factor
    products = products_among(sites, tables)
    if fleet := fleet_among(sites, tables, settings):  # Each kind of van has its own limits.
        owned = fleet.count.any(axis=0) | (not fleet.count.any())
        largest = float(fleet.kinds.capacity[owned].max())
        own = {"van_capacity": largest, "max_route": None, "max_route_minutes": None}
        settings = settings.model_copy(update=own)
    network = Network(
        km=matrices.km,
        minutes=matrices.minutes,
        facilities=_where(is_facility),
        retailers=_where(has_demand(sites)),
        candidates=_where(may_have_dc(sites, rules)),
        current_dcs=_where(is_current_dc(sites)),
        demand=filled(columns["demand"], 0) * rules.demand_factor,
        trips=trips if rules.delivery == "direct" else np.ones(len(sites)),
        stop_minutes=filled(columns["stop_minutes"], rules.stop_minutes),
        supply=rules.supply,
        delivery=rules.delivery,
        truck_capacity=limit(rules.truck_capacity),
        van_capacity=limit(settings.van_capacity),
        rounds=rules.rounds,
        fleet=fleet,
        product_shares=products.shares if products else None,
        product_names=products.names if products else (),
    )
    must_open = _where(~is_facility & (sites["dc"] == "must"))
    carriers = carriers_among(sites, tables, rules)
    makers = products.makers if products else None
    return build_model(Given(network, settings, columns, must_open, carriers, makers))


def has_demand(sites: pd.DataFrame) -> "pd.Series[bool]":
    """The sites to serve. A variant that makes a retailer a facility leaves it among them."""
    if "has_demand" in sites:
        return sites["has_demand"]
    is_ordering = sites["demand"].notna() & bool(sites.attrs.get("demand_from_orders"))
    return (sites["role"] == "retailer") | is_ordering


def may_have_dc(sites: pd.DataFrame, rules: Rules) -> "pd.Series[bool]":
    allowed = (sites["role"] != "facility") & (sites["dc"] != "never")
    return allowed if rules.dc_sites == "any" else allowed & is_dc_site(sites)


def is_dc_site(sites: pd.DataFrame) -> "pd.Series[bool]":
    """The sites that `dc_sites = "candidates"` means."""
    return (sites["role"] == "candidate") | is_current_dc(sites) | (sites["dc"] == "must")


def is_current_dc(sites: pd.DataFrame) -> "pd.Series[bool]":
    return sites["current_dc"] & (sites["role"] != "facility")


def todays_links(sites: pd.DataFrame) -> Outline:
    """Number the servers and facilities that the table names. One outside `sites` is unknown."""
    is_facility = sites["role"] == "facility"

    def numbers(column: str, eligible: "pd.Series[bool]") -> Ints:
        number = pd.Series(_where(eligible), index=sites["id"][eligible].to_numpy())
        return np.asarray(sites[column].map(number).fillna(-1), dtype=np.int64)

    return Outline(
        open_dcs=_where(is_current_dc(sites)),
        servers=numbers("current_server", is_facility | sites["current_dc"]),
        facilities=numbers("current_facility", is_facility),
    )


def _where(chosen: "pd.Series[bool]") -> Ints:
    return np.flatnonzero(chosen.to_numpy())
