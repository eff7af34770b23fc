"""A study from its scenario to its plans: the job of `depotwise run`.

prepare   sites ─► locate ─► snap ─► distance matrix
solve     regions, variants and sweeps ─► today ─► optimise ─► evaluate
"""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..config.files import checksum
from ..config.messages import noting, remarking
from ..config.scenario import Scenario, Variant
from ..geo import Router
from ..optimize.engines.location_routing.warm_up import compile_ahead
from .distances.given_matrix import given_measures
from .distances.measure import measure_study
from .distances.pairs import TravelMatrices
from .export.plan_file import plan_entry, start_entries
from .inputs.locating import locate_sites, locate_without_map
from .inputs.maps import find_maps
from .inputs.regions import EVERYWHERE, known_region, only_region
from .inputs.sites import load_inputs
from .inputs.tables import StudyTables
from .planning.borders import plan_regions_apart
from .planning.carriers import check_rates, with_rate_defaults
from .planning.cases import Sweep, sweeps, vary
from .planning.cautions import warn_of_plans
from .planning.doubt import warn_of_doubt
from .planning.firmness import with_firmness
from .planning.fleets import check_fleet, is_timed
from .planning.known_todays import KnownTodays
from .planning.needs import Measurements, needs_of
from .planning.notices import warn_of_interruption, warn_of_regions, warn_of_settings
from .planning.paid_freight import paid_freight, warn_of_gap
from .planning.proposals import checked_proposal
from .planning.request import check_request
from .planning.results import RegionPlan, Results
from .planning.rules import alone, with_changes
from .planning.solving import evaluate_sweeps, solve_sweeps
from .planning.stock import with_stock_costs
from .planning.variant_routes import VariantRoutes
from .planning.window_cost import with_window_costs
from .planning.workers import Workers
from .study import Study

OnPlan = Callable[[dict[str, Any]], None]
Confirm = Callable[[str], bool]
#: The cases that were asked for, and the regions planned apart.
_Found = tuple[tuple[RegionPlan, ...], tuple[RegionPlan, ...]]


def run(
    scenario: Scenario,
    *,
    sites: pd.DataFrame | None = None,
    km: pd.DataFrame | None = None,
    minutes: pd.DataFrame | None = None,
    executor: Executor | None = None,
    confirm: Confirm | None = None,
    stop: threading.Event | None = None,
    on_plan: OnPlan | None = None,
) -> Study:
    """Plan every region, sweep and variant of a scenario.

    This is `prepare` and then `PreparedStudy.solve`, which describe the arguments.
    """
    prepared = _prepare(scenario, sites, km, minutes, confirm, check_first=True)
    return prepared.solve(executor=executor, stop=stop, on_plan=on_plan)


def prepare(
    scenario: Scenario,
    *,
    sites: pd.DataFrame | None = None,
    km: pd.DataFrame | None = None,
    minutes: pd.DataFrame | None = None,
    confirm: Confirm | None = None,
) -> "PreparedStudy":
    """Read, locate and measure a scenario's sites once, to solve it as often as you like.

    Args:
        scenario: Its rules are those that `solve` starts from. They are checked only there.
        sites: A sites table, in place of the scenario's file.
        km: Distances by site id, in place of the scenario's map or matrix file.
        minutes: Driving times, laid out as `km`.
        confirm: Asked before a map or postcodes are downloaded, unless the scenario says `yes`.

    Raises:
        InputError: A file or a site cannot be used.
    """
    return _prepare(scenario, sites, km, minutes, confirm, check_first=False)


def _prepare(
    scenario: Scenario,
    sites: pd.DataFrame | None,
    km: pd.DataFrame | None,
    minutes: pd.DataFrame | None,
    confirm: Confirm | None,
    *,
    check_first: bool,
) -> "PreparedStudy":
    compile_ahead(scenario)
    with noting() as notices, remarking() as remarks:
        scenario, sites, tables = load_inputs(scenario, sites)
        if scenario.region is not None:
            sites = only_region(sites, scenario.region)
        if check_first:  # A fault in the settings should not wait for the map.
            check_request(sites, scenario)
            check_rates(scenario, tables, sites)
            check_fleet(scenario, tables, sites)
        if km is None and scenario.matrix is None:
            survey = _on_roads(scenario, sites, confirm)
        else:
            survey = _by_matrix(scenario, sites, km, minutes, confirm)
    files = dict.fromkeys([*scenario.input_files, *survey.road_files])
    checksums = {str(path): checksum(path) for path in files if path.is_file()}
    return PreparedStudy(scenario, survey, tables, _Record(notices, remarks, checksums))


class _Survey(NamedTuple):
    """The located sites, and the ways between them."""

    sites: pd.DataFrame
    road_files: tuple[Path, ...]
    router: Router | None
    measurements: Measurements


class _Record(NamedTuple):
    """What every solve repeats of the preparation."""

    notices: list[str]
    remarks: list[str]
    checksums: dict[str, str]


def _on_roads(scenario: Scenario, sites: pd.DataFrame, confirm: Confirm | None) -> _Survey:
    roads = find_maps(scenario, sites, confirm=confirm)
    sites = locate_sites(scenario, sites, roads, confirm=confirm)
    hubs, minutes = needs_of(sites, scenario, from_roads=True)
    router, measures = measure_study(scenario, sites, roads, hubs=hubs, minutes=minutes)

    def measure(*, hubs: list[str] | None, minutes: bool) -> TravelMatrices:
        return measure_study(scenario, sites, roads, hubs=hubs, minutes=minutes)[1]

    return _Survey(router.sites, roads, router, Measurements(measures, measure))


def _by_matrix(
    scenario: Scenario,
    sites: pd.DataFrame,
    km: pd.DataFrame | None,
    times: pd.DataFrame | None,
    confirm: Confirm | None,
) -> _Survey:
    roads = scenario.road_files
    if roads or scenario.geocoder != "map":
        sites = locate_sites(scenario, sites, roads or None, confirm=confirm)
    else:
        sites = locate_without_map(scenario, sites, confirm=confirm)

    def measure(*, hubs: list[str] | None, minutes: bool) -> TravelMatrices:
        return given_measures(scenario, sites, km, times, hubs=hubs, needs_minutes=minutes)

    hubs, minutes = needs_of(sites, scenario, from_roads=False)
    return _Survey(sites, roads, None, Measurements(measure(hubs=hubs, minutes=minutes), measure))


class PreparedStudy:
    """Sites that are read, located and measured. `prepare` makes one; solving never changes it."""

    def __init__(
        self, scenario: Scenario, survey: _Survey, tables: StudyTables, record: _Record
    ) -> None:
        self._scenario, self._survey, self._record = scenario, survey, record
        self._tables = tables
        self._variants = VariantRoutes(survey.sites, survey.road_files if survey.router else None)
        self._todays: defaultdict[tuple[int, bool], KnownTodays] = defaultdict(KnownTodays)
        self._variant: Variant | None = None

    @property
    def scenario(self) -> Scenario:
        """The settings that each `solve` starts from."""
        return self._scenario

    @property
    def sites(self) -> pd.DataFrame:
        """A copy of the located sites table."""
        return self._survey.sites.copy()

    def solve(
        self,
        *,
        start: Study | Mapping[str, Any] | list[dict[str, Any]] | None = None,
        stop: threading.Event | None = None,
        on_plan: OnPlan | None = None,
        executor: Executor | None = None,
        **changed_rules: Any,
    ) -> Study:
        """Plan every region, sweep and variant, under the scenario's rules or changed ones.

        Args:
            start: An earlier `Study`, or plans as plan.json has them. Each region sets out from
                its closest one, and ends no worse than it if it keeps the rules.
            stop: Once this is set, each case ends with the best plan that it has.
            on_plan: Called with each better plan of each case, as plan.json would have it. Calls
                come one at a time, from other threads.
            executor: Where plans are solved. By default, in threads on this machine. Workers in
                other processes report only their last plan, and end what they have begun.
            **changed_rules: Scenario keys, such as `dcs=4`, for this solve alone. None restores a
                default. Minutes or pairs that they need are measured, and kept.

        Raises:
            InputError: A rule is unknown, contradicts another, or would change the sites or roads.
        """
        scenario, sites = with_changes(self._scenario, changed_rules), self._survey.sites
        starts = start_entries(start.plans if isinstance(start, Study) else start)
        report = None if on_plan is None else lambda case: on_plan(plan_entry(case))

        def work(wanted: list[Sweep], measures: TravelMatrices, workers: Workers) -> _Found:
            known = self._todays[id(measures), scenario.ignore_regions]
            plans = solve_sweeps(
                wanted,
                measures,
                scenario.solver,
                workers,
                starts=starts,
                on_plan=report,
                known=known,
            )
            priced = with_rate_defaults(scenario, self._tables, sites)
            return plans, plan_regions_apart(priced, sites, self._tables, measures, workers)

        return self._study(scenario, work, executor, stop)

    def evaluate(
        self,
        design: Mapping[str, Any],
        *,
        stop: threading.Event | None = None,
        executor: Executor | None = None,
        **changed_rules: Any,
    ) -> Study:
        """Price a design of your own beside today, and list the rules that it breaks.

        Args:
            design: `open_dcs`, and any of `served_by`, `tours`, `supply` and `routes`, as a plan
                in plan.json has them. What it leaves out is chosen at its best. With a `region`,
                as in a plan, only that region is priced.
            stop: As for `solve`.
            executor: As for `solve`.
            **changed_rules: Scenario keys for this call alone. The number of DCs is a rule only
                where `dcs` is set. Of several limits the first counts, and variants are left out.

        Returns:
            A study with a plan for each region. Its status is `violates` if it has `violations`.

        Raises:
            InputError: The design names an unknown site or contradicts itself.
        """
        design = checked_proposal(design, self._survey.sites["id"].tolist())
        scenario = with_changes(self._scenario, changed_rules)
        firsts = {key: getattr(scenario, key)[:1] for key in ("max_round_trip", "service_share")}
        changes = {"variants": {}, **firsts}
        scenario = scenario.model_copy(update=changes | {"dcs": scenario.dcs or "auto"})

        def work(wanted: list[Sweep], measures: TravelMatrices, workers: Workers) -> _Found:
            regions = [sweep.region for sweep in wanted]
            if design.get("region") not in (None, EVERYWHERE) and regions != [EVERYWHERE]:
                regions = [known_region(str(design["region"]), regions, "region")]
            own = [sweep for sweep in wanted if sweep.region in regions]
            known = self._todays[id(measures), scenario.ignore_regions]
            return evaluate_sweeps(own, design, measures, scenario.solver, workers, known), ()

        return self._study(scenario, work, executor, stop, hubs=design["open_dcs"])

    def _under(self, scenario: Scenario, variant: str | None = None) -> "PreparedStudy":
        """The same sites and measures, under a scenario that differs only as `solve` allows.

        With the name of one of its variants, that variant stands in the scenario's place.
        """
        other = copy(self)
        other._scenario = scenario
        if variant is not None:
            check_request(self._survey.sites, scenario)
            other._scenario, other._variant = alone(scenario, variant), scenario.variants[variant]
        return other

    def _study(
        self,
        scenario: Scenario,
        work: Callable[[list[Sweep], TravelMatrices, Workers], _Found],
        executor: Executor | None,
        stop: threading.Event | None,
        hubs: Iterable[str] = (),
    ) -> Study:
        """Check and measure what the scenario asks for, do the work, and gather its warnings."""
        sites, road_files, router, measurements = self._survey
        with noting() as notices, remarking() as remarks:
            check_request(sites, scenario)
            check_rates(scenario, self._tables, sites)
            check_fleet(scenario, self._tables, sites)
            scenario = with_rate_defaults(scenario, self._tables, sites)
            wanted = sweeps(sites, scenario, self._tables)
            if variant := self._variant:
                wanted = [replace(one, sites=vary(one.todays_sites, variant)) for one in wanted]
                hubs = [*hubs, *variant.open, *variant.add_facility]
            warn_of_settings(wanted, scenario)
            needs = needs_of(sites, scenario, from_roads=router is not None, hubs=hubs)
            needs = needs._replace(minutes=needs.minutes or is_timed(scenario, self._tables))
            measures = measurements.covering(needs)
            wanted, variant_routers = self._variants.measured(wanted, scenario, needs)
            if variant and variant.avoid_areas:
                router, measures = self._variants.around(variant.avoid_areas, scenario, needs)
            wanted = with_stock_costs(wanted, measures)
            with Workers(executor, stop or threading.Event()) as workers:
                plans, within_borders = work(wanted, measures, workers)
                plans = with_firmness(plans, scenario, workers)
                plans = with_window_costs(plans, scenario.solver, workers)
            warn_of_interruption([*plans, *within_borders])
            paid = paid_freight(plans, self._tables.orders)
            cautions = (*warn_of_gap(paid), *warn_of_plans(plans, scenario))
            warn_of_regions(plans, sites)
            warn_of_doubt(scenario, sites, plans)

        return Study(
            Results(
                scenario=scenario,
                sites=sites,
                skipped=tuple(sites.attrs.get("skipped", ())),
                measures=measures,
                router=router,
                road_files=road_files,
                plans=plans,
                within_borders=within_borders,
                notices=tuple(dict.fromkeys([*self._record.notices, *notices])),
                remarks=tuple(dict.fromkeys([*self._record.remarks, *remarks])),
                cautions=cautions,
                paid=paid,
                checksums=self._record.checksums,
                variant_routers=variant_routers,
            )
        )

    def __repr__(self) -> str:
        return f"<PreparedStudy: {len(self._survey.sites):,} sites>"
