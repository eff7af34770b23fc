"""Warnings on idle settings, a solve cut short, and what planning regions apart hides."""

from collections.abc import Sequence

import pandas as pd

from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...optimize.model.arrays import SLACK
from .cases import Sweep
from .models import has_demand, todays_links
from .results import RegionPlan
from .rules import unused_settings


def warn_of_settings(sweeps: Sequence[Sweep], scenario: Scenario) -> None:
    """Warn of settings and columns that have no effect, and of links that regions cut."""
    for key, clause in unused_settings(scenario, strict=False):
        log.warning("%s, so %s has no effect.", clause, key)
    for sweep in sweeps:
        sites, rules = sweep.sites, sweep.rules
        has_trips = not scenario.orders and (sites["trips"][sites["role"] == "retailer"] != 1).any()
        if rules.delivery == "routes" and has_trips:
            log.warning(
                'The column trips has no effect with delivery = "routes": each retailer is called '
                "at once in each round. Use rounds for how often the vans go."
            )
            break
    has_stops = any(s.rules.supply == "tours" or s.rules.delivery == "routes" for s in sweeps)
    if scenario.stop_minutes and not has_stops:
        log.warning(
            'stop_minutes has no effect: only supply = "tours" and delivery = "routes" have stops.'
        )
    if scenario.region and any(s.rules.stock_cost or s.rules.current_stock_cost for s in sweeps):
        log.warning(
            "With --region, stock is priced as if this region had all the demand. Give the "
            "region's own stock_cost or current_stock_cost, or plan all regions."
        )
    if scenario.horizon != 1 and not any(s.rules.open_cost or s.rules.close_cost for s in sweeps):
        log.warning("horizon has no effect without an open_cost or a close_cost.")
    regions = [sweep.sites for sweep in sweeps if sweep.variant is None]
    _warn_of_idle_demand(regions)
    _warn_of_cut_links(regions)


def warn_of_interruption(plans: Sequence[RegionPlan]) -> None:
    if any(case.result.interrupted for case in plans):
        log.warning("The solve was interrupted; the plans are the best found until then.")


def warn_of_regions(plans: Sequence[RegionPlan], sites: pd.DataFrame) -> None:
    """Warn of sites that today's totals leave out, and of facilities that regions overload."""
    own = [case for case in plans if case.featured and case.variant is None]
    _warn_of_unreached(own)
    _warn_of_shared_facilities(own, sites)


def _warn_of_idle_demand(regions: Sequence[pd.DataFrame]) -> None:
    rows = pd.concat(regions).drop_duplicates("id")
    if ids := rows["id"][~has_demand(rows) & (rows["demand"] > 0)].tolist():
        log.warning(
            "The demand of %s is left out, since only retailers are served: %s. "
            "Give that demand a retailer's row of its own.",
            counted(len(ids), "facility or candidate", "facilities or candidates"),
            listed(ids),
        )


def _warn_of_cut_links(regions: Sequence[pd.DataFrame]) -> None:
    cut: list[str] = []
    for sites in regions:
        links, is_retailer = todays_links(sites), sites["role"] == "retailer"
        lost = is_retailer & (sites["current_server"] != "") & (links.servers < 0)
        lost |= sites["current_dc"] & (sites["current_facility"] != "") & (links.facilities < 0)
        cut += sites["id"][lost].tolist()
    if cut:
        log.warning(
            "Today's server or facility lies outside the region of %s: %s. Regions are planned "
            "apart, so today's figures use the nearest. Use --ignore-regions to keep them.",
            counted(len(cut), "site"),
            listed(cut),
        )


def _warn_of_unreached(cases: Sequence[RegionPlan]) -> None:
    for case in cases:
        if case.today and case.today.unreached:
            log.warning(
                "Today's totals for region %s leave out sites with no route to their supply: %s.",
                case.region,
                listed([case.site_ids[site] for site in case.today.unreached]),
            )


def _warn_of_shared_facilities(cases: Sequence[RegionPlan], sites: pd.DataFrame) -> None:
    """Each region keeps a facility's capacity, and together they may not."""
    loads: dict[str, float] = {}
    for case in cases:
        if case.plan:
            load = case.plan.activity.loads
            for facility in case.model.network.facilities:
                site = case.site_ids[facility]
                loads[site] = loads.get(site, 0) + load[facility]
    capacity = sites.set_index("id")["capacity"]
    for site, total in loads.items():
        if total > capacity[site] + SLACK:
            log.warning(
                "Facility %s keeps its capacity of %g in each region, but serves %g in all. "
                "Use --ignore-regions, or give it one row for each region with a share of it.",
                site,
                capacity[site],
                total,
            )
