"""Give a region's rules its shipments, rates and products, by site number."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed, log
from ...config.scenario import Rules, Scenario
from ...geo.orders.shipments import Orders
from ...geo.rates.reading import PRICES
from ...optimize.model.arrays import SLACK, Floats, Ints
from ...optimize.model.freight import Carriers, RateCard, Shipments
from ..inputs.tables import Rates, StudyTables
from .rules import rule_sets

#: Beyond so many products, those with the same facilities become one, to save memory.
MOST_PRODUCTS = 200
#: Each leg of the rates, the choice under which it is used, and the rate that it replaces.
_LEGS = {"outbound": ("delivery", "retailer_rate"), "inbound": ("supply", "tour_rate")}


class ProductMix(NamedTuple):
    """`shares` of demand, site by product. A product's `makers` are site numbers, or None."""

    names: tuple[str, ...]
    shares: Floats
    makers: tuple[Ints | None, ...]


def with_rate_defaults(scenario: Scenario, tables: StudyTables, sites: pd.DataFrame) -> Scenario:
    """Where carriers price a leg, let its km cost nothing more, unless the scenario prices them."""
    if not scenario.rates_files:
        return scenario
    defaults: dict[str | None, dict[str, float]] = {}
    for name, rules in rule_sets(scenario).items():
        legs = _legs_used(rules, tables.rates(rules.rates, scenario, sites)) if rules.rates else ()
        given = (scenario.variants[name] if name else scenario).model_fields_set
        defaults[name] = {
            key: 0 if leg in legs else Rules.model_fields[key].default
            for leg, (_, key) in _LEGS.items()
            if key not in given | scenario.model_fields_set
        }
    variants = {
        name: variant.model_copy(update=dict(defaults[name].items() - defaults[None].items()))
        for name, variant in scenario.variants.items()
    }
    return scenario.model_copy(update={**defaults[None], "variants": variants})


def check_rates(scenario: Scenario, tables: StudyTables, sites: pd.DataFrame) -> None:
    """Refuse rates that cannot price what is shipped, and warn of those that no plan uses."""
    used: dict[object, set[str]] = {}
    for rules in rule_sets(scenario).values():
        if rules.rates:
            rates = tables.rates(rules.rates, scenario, sites)
            legs = _legs_used(rules, rates)
            used.setdefault(rules.rates, set()).update(legs)
            if "outbound" in legs:
                _check_shipments(rates.rows[rates.rows["leg"] == "outbound"], tables.orders, sites)
            if "inbound" in legs:
                _check_truckloads(rates.rows[rates.rows["leg"] == "inbound"], rules)
    for path in scenario.rates_files:
        rows = tables.rates(path, scenario, sites).rows
        for leg in sorted(set(rows["leg"]) - used.get(path, set())):
            log.warning(
                f'{path.name}: its {leg} rates need {_LEGS[leg][0]} = "direct", '
                "so they have no effect."
            )


def _legs_used(rules: Rules, rates: Rates) -> set[str]:
    return {leg for leg in rates.rows["leg"].unique() if getattr(rules, _LEGS[leg][0]) == "direct"}


def _check_shipments(rows: pd.DataFrame, orders: Orders | None, sites: pd.DataFrame) -> None:
    retailers = sites[sites["role"] == "retailer"]
    if _depends_on_load(rows) and len(unknown := retailers["source"][retailers["demand"].isna()]):
        raise InputError(
            f"The rates go by load, and these retailers have no demand: "
            f"{listed([*unknown], 5, '; ')}.\nGive --orders, or fill in a demand column.",
            key="demand",
        )
    most = rows["max_load"][np.isfinite(rows["per_shipment"])].max()
    if orders:
        heavy = orders.shipments[orders.shipments["load"] > most + SLACK]
        heavy = heavy[orders.retailers[heavy["retailer"]].isin(sites["id"])].sort_values("row")
        places, loads = [f"{orders.source}, row {row}" for row in heavy["row"]], heavy["load"]
    else:
        loads = retailers["demand"] / retailers["trips"].where(retailers["trips"] > 0)
        places, loads = (
            retailers["source"][loads > most + SLACK].tolist(),
            loads[loads > most + SLACK],
        )
    if places:
        examples = [f"{place} ({load:,g})" for place, load in zip(places, loads, strict=True)]
        raise InputError(
            f"No rate holds a load over {most:,g}, and so none prices "
            f"{counted(len(places), 'shipment')}: {listed(examples, 5, '; ')}.\nAdd a rate with a "
            "larger max_load, or with a blank one.",
            key="rates",
        )


def _check_truckloads(rows: pd.DataFrame, rules: Rules) -> None:
    is_linear = np.isinf(rows["max_load"]).all() and not rows["minimum"].any()
    is_linear &= rows["service"].nunique() == 1
    if rules.truck_capacity is None and _depends_on_load(rows) and not is_linear:
        raise InputError(
            f"{rows['source'].iloc[0]}: the inbound rates go by the load of a truck.\n"
            "Set truck_capacity.",
            key="truck_capacity",
        )
    if (rules.truck_capacity or 0) > rows["max_load"].max() + SLACK:
        raise InputError(
            f"{rows['source'].iloc[0]}: no inbound rate holds a truckload of "
            f"{rules.truck_capacity:,g}.\nLower truck_capacity, or add a rate for such loads.",
            key="truck_capacity",
        )


def _depends_on_load(rows: pd.DataFrame) -> bool:
    by_unit = rows["per_unit"].any() or rows["per_unit_distance"].any()
    return bool(by_unit or np.isfinite(rows["max_load"]).any())


def carriers_among(sites: pd.DataFrame, tables: StudyTables, rules: Rules) -> Carriers | None:
    """Number the rates, which `check_rates` has read, and the shipments for a region's sites."""
    if rules.rates is None:
        return None
    ids, rates, orders = sites["id"].tolist(), tables.rates_read[rules.rates], tables.orders
    numbers, services = pd.factorize(rates.rows["service"])
    rows = rates.rows.assign(service=numbers)
    rows[list(PRICES)] *= rules.freight_factor
    cards = [_card(rows[rows["leg"] == leg], ids, rates) for leg in _LEGS]
    shipments = None
    if orders:
        at = orders.retailers.get_indexer(pd.Index(ids))
        starts, ends = (np.where(at < 0, 0, orders.bounds[at + step]) for step in (0, 1))
        shipments = Shipments(orders.shipments["load"].to_numpy(), starts, ends)
    return Carriers(tuple(services), cards[0], cards[1], shipments)


def _card(rows: pd.DataFrame, ids: Sequence[str], rates: Rates) -> RateCard | None:
    """Rates that name more ends go first, then the smaller bands, then the narrower ends."""
    if rows.empty:
        return None
    named = rows[["from", "to"]]
    rows = rows.assign(
        blanks=(named == "").sum(axis=1),
        width=sum(_widths(named[end], fits) for end, fits in zip(named, rates[1:], strict=True)),
        length=-named.map(len).sum(axis=1),
    ).sort_values(["service", "blanks", "max_load", "max_distance", "width", "length"])
    origin, origins = pd.factorize(rows["from"])
    origin_class, starting = _classes(ids, rates.origins)
    destination_class, ending = _classes(ids, rates.destinations)
    by_end = rows.groupby("to").indices
    none = np.zeros(0, np.int64)
    rates_to = [np.sort(np.concatenate([by_end.get(end, none) for end in own])) for own in ending]
    floats = (np.array(rows[name], np.float64) for name in ("max_load", "max_distance", *PRICES))
    max_load, max_km, per_shipment, per_unit, per_km, per_unit_km, minimum = floats
    return RateCard(
        service=np.array(rows["service"], np.int64),
        max_load=max_load,
        max_km=max_km,
        per_shipment=per_shipment,
        per_unit=per_unit,
        per_km=per_km,
        per_unit_km=per_unit_km,
        minimum=minimum,
        origin=np.array(origin, np.int64),
        fits_origin=np.array([origins.isin(own) for own in starting]),
        origin_class=origin_class,
        destination_class=destination_class,
        class_starts=np.cumsum([0, *map(len, rates_to)], dtype=np.int64),
        rates_to=np.concatenate(rates_to).astype(np.int64),
    )


def _widths(ends: "pd.Series[str]", fits: dict[str, frozenset[str]]) -> "pd.Series[int]":
    """Count the sites that each end fits."""
    counts = Counter(end for own in fits.values() for end in own)
    return ends.map(counts.__getitem__)


def _classes(ids: Sequence[str], fits: dict[str, frozenset[str]]) -> tuple[Ints, list[list[str]]]:
    """Group the sites by the ends that fit them. A blank fits all."""
    seen: dict[frozenset[str], int] = {}
    classes = [seen.setdefault(fits.get(site, frozenset()), len(seen)) for site in ids]
    return np.array(classes, np.int64), [["", *own] for own in seen]


def products_among(sites: pd.DataFrame, tables: StudyTables) -> ProductMix | None:
    """Return None unless some product names its facilities."""
    orders = tables.orders
    if not tables.makers or orders is None or (loads := orders.product_loads) is None:
        return None
    ids = pd.Index(sites["id"])
    rows = ids.get_indexer(orders.retailers)[loads["retailer"]]
    loads, rows = loads[rows >= 0], rows[rows >= 0]
    columns, products = pd.factorize(loads["product"], sort=True)
    names = list(map(str, products))
    makers = [frozenset(tables.makers.get(name, ())) for name in names]
    if len(names) > MOST_PRODUCTS:
        groups, alike = pd.factorize(pd.Series(makers))
        names = [listed([*products[groups == group]], 3) for group in range(len(alike))]
        columns, makers = groups[columns], list(alike)
    shares = np.zeros((len(ids), len(names)))
    np.add.at(shares, (rows, columns), loads["load"].to_numpy())
    totals = shares.sum(axis=1, keepdims=True)
    is_facility = (sites["role"] == "facility").to_numpy()
    return ProductMix(
        tuple(names),
        shares / np.where(totals > 0, totals, 1),
        tuple(np.flatnonzero(ids.isin(own) & is_facility) if own else None for own in makers),
    )
