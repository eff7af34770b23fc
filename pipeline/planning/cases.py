"""Turn sites and a scenario into what must be solved: regions, variants and sweeps."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import log
from ...config.scenario import DcCounts, Rules, Scenario, Variant
from ...optimize.model.given import filled
from ...optimize.model.model import Model
from ...optimize.rules.stock import Stock
from ..distances.pairs import TravelMatrices
from ..inputs.regions import known_region, split_regions
from ..inputs.tables import StudyTables
from .models import Matrices, has_demand, is_current_dc, model_of
from .rules import rule_sets

#: The most cases of one sweep. Each is solved and reported, so more is surely a slip.
MOST_CASES = 2000
#: These rules say where DCs may stand, so they leave today's network as it is.
_SITING = {"dcs", "max_moved", "dc_sites"}


class Case(NamedTuple):
    """One step of a sweep. `dcs` is None where the solver chooses the number."""

    limit_km: float | None
    dcs: int | None
    max_moved: int | None


@dataclass(frozen=True, eq=False)
class Sweep:
    """A region under one variant, with every number of DCs, limit and number of moves asked for.

    Attributes:
        sites: The region's rows, as the variant changes them.
        todays_sites: The same rows as the table has them.
        rules: As typed, so distances and rates are in the scenario's units.
        counts: The numbers of DCs; `(None,)` where the solver chooses.
        all_demand: Of every region, since stock is priced by a site's share of it.
        own_measures: Those of a variant that avoids areas of its own.

    Each `service_share` of a list has a sweep of its own, since today's best differs with it.
    """

    region: str
    variant: str | None
    sites: pd.DataFrame
    todays_sites: pd.DataFrame
    rules: Rules
    counts: tuple[int | None, ...]
    km_per_unit: float
    tables: StudyTables
    all_demand: float
    own_measures: TravelMatrices | None = None

    @property
    def tells_of_today(self) -> bool:
        sites = self.todays_sites
        return bool(sites["current_dc"].any() or (sites["current_server"] != "").any())

    @property
    def can_have_today(self) -> bool:
        """A variant may add the first facility, and today's DCs then have no supply to price."""
        return self.rules.supply == "none" or bool((self.todays_sites["role"] == "facility").any())

    @property
    def limits_km(self) -> tuple[float | None, ...]:
        """In the order given, since the first is the one that is wanted most."""
        return tuple(limit * self.km_per_unit for limit in self.rules.max_round_trip) or (None,)

    @property
    def cases(self) -> list[Case]:
        """Every step, tightest first, so that each plan is a valid start for a later one."""
        limits = sorted(set(self.limits_km), key=lambda limit: limit or np.inf)
        moves = self.rules.max_moved
        steps = product(limits, self.counts, moves if isinstance(moves, tuple) else [moves])
        return [Case(*step) for step in steps]

    def asks_the_same_as(self, other: "Sweep") -> bool:
        """Whether a variant leaves this region as it is, so that one solve serves both."""
        return (
            self.counts == other.counts
            and self.rules.model_dump() == other.rules.model_dump()
            and self.sites.equals(other.sites)
            and self.own_measures is other.own_measures
        )

    def today_key(self, limit_km: float | None) -> tuple[object, ...]:
        """Cases with equal keys measure today alike."""
        rules = self.rules.model_dump(exclude={*_SITING, "max_round_trip"})
        return self.region, limit_km, self.own_measures, *rules.values()

    def step_for(self, dcs: int) -> Case:
        """The step to hold a given design against: the first limit, and the most moves."""
        counts = [count for count in self.counts if count is not None]
        nearest = min(counts, key=lambda count: abs(count - dcs), default=None)
        return Case(self.limits_km[0], nearest, self.cases[-1].max_moved)

    def models(self, matrices: Matrices, steps: list[Case]) -> Iterator[tuple[Case, Model]]:
        base = model_of(self.sites, self.rules, matrices, self.km_per_unit, self.tables)
        for case in steps:
            number = {} if case.dcs is None else {"min_dcs": case.dcs, "max_dcs": case.dcs}
            yield case, self._limited(base, case.limit_km).but(max_moved=case.max_moved, **number)

    def todays_model(self, matrices: Matrices, limit_km: float | None) -> Model:
        """Today's sites under this sweep's prices and limits."""
        model = model_of(self.todays_sites, self.rules, matrices, self.km_per_unit, self.tables)
        return self._limited(model, limit_km)

    def _limited(self, model: Model, limit_km: float | None) -> Model:
        own = self.sites["max_round_trip"].to_numpy(np.float64, na_value=np.nan)
        model = model.but(all_demand=self.all_demand) if model.get(Stock) else model
        return model.but(max_round_trip_km=filled(own, limit_km))


def sweeps(sites: pd.DataFrame, scenario: Scenario, tables: StudyTables) -> list[Sweep]:
    """List what the scenario asks for, its own regions first. This needs no distances."""
    regions = split_regions(sites, ignore_borders=scenario.ignore_regions)
    for empty in [name for name, rows in regions.items() if (rows["role"] == "facility").all()]:
        log.warning("Region %s has only facilities, so there is nothing to plan there.", empty)
        del regions[empty]
    own = _asked(scenario.dcs, list(regions), sites, scenario)
    found = []
    for name, rules in rule_sets(scenario).items():
        variant = Variant() if name is None else scenario.variants[name]
        asked = own | _asked(variant.dcs, list(regions), sites, scenario)
        _check_products(rules, name, tables)
        total = _all_demand(sites, rules)
        for (region, rows), promised in product(regions.items(), _by_promise(rules)):
            counts, varied = _counts(asked.get(region), rows), vary(rows, variant)
            unit = scenario.km_per_unit
            found.append(Sweep(region, name, varied, rows, promised, counts, unit, tables, total))
            _check_size(found[-1])
    return found


def _by_promise(rules: Rules) -> list[Rules]:
    shares = dict.fromkeys(rules.service_share)
    return [rules.model_copy(update={"service_share": (share,)}) for share in shares] or [rules]


def _all_demand(sites: pd.DataFrame, rules: Rules) -> float:
    """The sum of `Network.weights` over all regions."""
    retailers = sites[has_demand(sites)]
    if demand := float(retailers["demand"].sum()):
        return demand * rules.demand_factor
    is_direct = rules.delivery == "direct"
    return float(retailers["trips"].sum()) * rules.demand_factor if is_direct else len(retailers)


def _check_products(rules: Rules, variant: str | None, tables: StudyTables) -> None:
    for key in ("supply", "current_supply") if tables.makers else ():
        if (value := getattr(rules, key)) != "direct":
            where = "" if variant is None else f"Variant {variant!r}: "
            raise InputError(
                f'{where}{key} is "{value}", and products that name their facility need "direct".\n'
                "Change it, or leave that column out with --column facility=.",
                key=key,
            )


def _check_size(sweep: Sweep) -> None:
    moves = sweep.rules.max_moved
    steps = {
        "dcs": len(sweep.counts),
        "max_round_trip": len(sweep.limits_km),
        "max_moved": len(moves) if isinstance(moves, tuple) else 1,
    }
    if (cases := math.prod(steps.values())) > MOST_CASES:
        key = max(steps, key=steps.__getitem__)
        raise InputError(
            f"{key}: the sweep has {cases:,} cases, and the limit is {MOST_CASES:,}.\n"
            "Give a shorter range or a list, such as 5,10,20. To find the best number of DCs, "
            "use --dcs auto.",
            key=key,
        )


def vary(rows: pd.DataFrame, variant: Variant) -> pd.DataFrame:
    """Return the sites with a variant's changes of role. Their demand stays where it is."""
    rows = rows.assign(has_demand=has_demand(rows))
    ids = rows["id"]
    rows.loc[ids.isin(variant.remove_facility), ["role", "dc"]] = ["candidate", "never"]
    rows.loc[ids.isin(variant.add_facility), "role"] = "facility"
    rows.loc[ids.isin(variant.close), "dc"] = "never"
    rows.loc[ids.isin(variant.open), "dc"] = "must"
    return rows


def _asked(
    dcs: DcCounts | dict[str, DcCounts] | None,
    regions: list[str],
    sites: pd.DataFrame,
    scenario: Scenario,
) -> dict[str, DcCounts]:
    """Return what `dcs` asks of each region that it speaks of."""
    if not isinstance(dcs, dict):
        return {} if dcs is None else dict.fromkeys(regions, dcs)
    if scenario.region is not None:
        wanted = scenario.region.strip().casefold()
        own = {name.casefold(): counts for name, counts in dcs.items()}.get(wanted)
        return {} if own is None else {regions[0]: own}
    apart = split_regions(sites)
    by_region = {known_region(name, list(apart), "dcs"): counts for name, counts in dcs.items()}
    if not scenario.ignore_regions:
        return by_region
    each = [_counts(by_region.get(name), rows) for name, rows in apart.items()]
    if any(len(counts) > 1 or counts == (None,) for counts in each):
        raise InputError(
            "dcs: ranges by region cannot be added up. Give one --dcs for all sites.", key="dcs"
        )
    return {regions[0]: (sum(counts[0] or 0 for counts in each),)}


def _counts(asked: DcCounts | None, rows: pd.DataFrame) -> tuple[int | None, ...]:
    if asked is None:
        return (int(is_current_dc(rows).sum()),)
    return (None,) if asked == "auto" else asked
