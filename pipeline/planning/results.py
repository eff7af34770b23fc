"""What a run found: the data from which every output is made."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd

from ...config.scenario import Rules, Scenario
from ...geo import Router
from ...optimize.analysis.firmness import Firmness
from ...optimize.analysis.today import Today
from ...optimize.engines.engine import Result
from ...optimize.model.evaluation import Evaluation
from ...optimize.model.given import limit
from ...optimize.model.model import Model
from ...optimize.rules.carrier_rates import InboundRates, OutboundRates
from ...optimize.rules.service_share import ServiceShare
from ..distances.pairs import TravelMatrices


@dataclass(frozen=True)
class RegionPlan:
    """One solved case: a region, under one variant, number of DCs, limit and number of moves.

    Attributes:
        region: Its name; `all` where the sites have no regions or the borders are ignored.
        variant: The name of the what-if, or None for the scenario itself.
        dcs: The number asked for; with `auto`, the number chosen, or None without a plan.
        max_round_trip_km: The scenario's limit for this case. A site may have its own.
        max_moved: The most DCs that may open at new sites, or None for any number.
        dcs_chosen: Whether the solver chose the number of DCs.
        rules: The scenario's or the variant's, as typed.
        site_ids: The id of each site number that `model`, `result` and `today` use.
        today: Today's network, or None where the table marks no DC of today.
        reason: Why there is no plan, and what would help.
        featured: Whether this is the case that stands for its region and variant in a sweep.
        given: Whether the user gave the design, and no solver chose its DCs.
        km_per_unit: The km in the unit of distance that `rules` were typed in.
        firmness: Its alternatives, outages and regret, where they were asked for.
        without_windows: For a main plan with windows, the best that was found with none.
    """

    region: str
    variant: str | None
    dcs: int | None
    max_round_trip_km: float | None
    max_moved: int | None
    dcs_chosen: bool
    rules: Rules
    site_ids: tuple[str, ...]
    model: Model
    result: Result
    today: Today | None
    reason: str | None
    featured: bool
    given: bool = False
    km_per_unit: float = 1.0
    firmness: Firmness = field(default_factory=Firmness)
    without_windows: Evaluation | None = None

    @cached_property
    def plan(self) -> Evaluation | None:
        """The design that was found or given, with its costs."""
        return Evaluation(self.model, self.result.design) if self.result.design else None

    @property
    def service_share(self) -> float | None:
        """The percentage of the demand that is promised within the service limit."""
        return next(iter(self.rules.service_share), None)

    def served_within(self, network: Evaluation | None) -> float | None:
        """The percentage that a design reaches, where there is a service limit."""
        km, minutes = self.rules.service_distance, self.rules.service_minutes
        if network is None or not (km or minutes):
            return None
        return ServiceShare(0, limit(km) * self.km_per_unit, limit(minutes)).served_within(
            network.activity
        )

    @property
    def drives_to_retailers(self) -> bool:
        """Whether trips to retailers are given or priced. Otherwise no km can be told."""
        rules, network = self.rules, self.model.network
        are_given = (network.trips[network.retailers] != rules.demand_factor).any()
        are_given &= self.model.get(OutboundRates) is None  # A carrier's km are not ours.
        return bool(
            rules.delivery == "routes"
            or rules.retailer_rate
            or rules.retailer_hour_rate
            or are_given
        )

    @property
    def drives_to_dcs(self) -> bool:
        """The same for trucks. A lane with a price for each unit alone has no number of trips."""
        rules = self.rules
        per_truck = rules.truck_capacity, rules.tour_rate, rules.tour_hour_rate, rules.truck_cost
        is_bought = self.model.get(InboundRates) is not None
        return rules.supply != "direct" or any(per_truck[1:] if is_bought else per_truck)

    @property
    def leaves_work_undone(self) -> bool:
        """Whether a given design fails to reach some site, so that its cost is too low."""
        return bool(self.given and self.plan and self.plan.breaking("unserved", "no_route"))

    @property
    def is_rushed(self) -> bool:
        """Whether time was too short for the plan and today to be compared fairly."""
        return self.result.rushed or bool(self.today and self.today.rushed)


@dataclass(frozen=True)
class Results:
    """The inputs of a run, as it used them, and its plans.

    Attributes:
        sites: The located sites table.
        skipped: A sentence for each faulty row that was left out.
        measures: The km, and perhaps the minutes, between the sites.
        router: The source of snaps and road paths; None where the run had only a matrix.
        road_files: The maps that were used.
        plans: Every case that was asked for.
        within_borders: Where borders were ignored, each region planned apart, for comparison.
        notices: The warnings of the run.
        remarks: How its inputs were understood.
        cautions: The facts among the warnings that belong beside the answer.
        checksums: The SHA-256 of each input file, by path.
        paid: Modelled beside paid freight, for each shipment of the orders that states it.
        variant_routers: Those of the variants that avoid areas of their own, by name.
    """

    scenario: Scenario
    sites: pd.DataFrame
    skipped: tuple[str, ...]
    measures: TravelMatrices
    router: Router | None
    road_files: tuple[Path, ...]
    plans: tuple[RegionPlan, ...]
    within_borders: tuple[RegionPlan, ...]
    notices: tuple[str, ...]
    remarks: tuple[str, ...]
    cautions: tuple[str, ...]
    checksums: dict[str, str]
    paid: pd.DataFrame | None = None
    variant_routers: dict[str, Router] = field(default_factory=dict)

    @property
    def km(self) -> pd.DataFrame:
        """From each site that was measured as a possible server to every site, by id."""
        return self.measures.km.outward

    @cached_property
    def featured(self) -> tuple[RegionPlan, ...]:
        """The main answer: one case for each region, variants left out."""
        return tuple(case for case in self.plans if case.featured and case.variant is None)
