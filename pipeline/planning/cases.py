"""Turn sites and a scenario into what must be solved: regions, variants and sweeps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed
from ...config.scenario import DcCounts, Rules, Scenario, Variant
from ...optimize.arrays import Floats, Ints
from ...optimize.problem import Problem
from .regions import known_region, split_regions


@dataclass(frozen=True)
class Sweep:
    """A region under one variant, with every number of DCs and every limit asked for.

    `counts` is `(None,)` where the solver chooses the number.
    """

    region: str
    variant: str | None
    sites: pd.DataFrame
    rules: Rules
    counts: tuple[int | None, ...]

    @property
    def limits_km(self) -> tuple[float | None, ...]:
        return self.rules.max_round_trip or (None,)

    def asks_the_same_as(self, other: "Sweep") -> bool:
        """Whether a variant leaves this region as it is, so that one solve serves both."""
        return (
            self.counts == other.counts
            and self.rules.model_dump(exclude={"dcs"}) == other.rules.model_dump(exclude={"dcs"})
            and self.sites.equals(other.sites)
        )

    def problems(self, km: pd.DataFrame) -> Iterator[tuple[int | None, float | None, Problem]]:
        """Yield each number of DCs and limit, tightest first, with its problem."""
        base = self._problem(km)
        for limit in sorted(set(self.limits_km), key=lambda limit: limit or np.inf):
            limits = _filled(self.sites["max_round_trip"], limit)
            for dcs in self.counts:
                number = {} if dcs is None else {"min_dcs": dcs, "max_dcs": dcs}
                yield dcs, limit, base.but(max_round_trip_km=limits, **number)

    def _problem(self, km: pd.DataFrame) -> Problem:
        sites, rules = self.sites, self.rules
        is_facility = sites["role"] == "facility"
        return Problem(
            km.loc[sites["id"], sites["id"]].to_numpy(),
            facilities=_where(is_facility),
            dcs=None,
            retailers=_where(sites["role"] == "retailer"),
            candidates=_where(~is_facility & (sites["dc"] != "never")),
            must_open=_where(~is_facility & (sites["dc"] == "must")),
            current_dcs=_where(_is_current_dc(sites)),
            max_moved=rules.max_moved if isinstance(rules.max_moved, int) else None,
            trips=sites["trips"].to_numpy(),
            over_limit_rate=rules.over_limit_rate,
            retailer_rate=rules.retailer_rate,
            tour_rate=rules.tour_rate,
            fixed_cost=_filled(sites["fixed_cost"], rules.fixed_cost),
            open_cost=rules.open_cost,
            close_cost=rules.close_cost,
            demand=_filled(sites["demand"], 0),
            capacity=np.where(
                is_facility,
                _filled(sites["capacity"], None),
                _filled(sites["capacity"], rules.capacity),
            ),
            vehicles=_filled(sites["vehicles"], rules.vehicles),
            max_tour_km=rules.max_tour,
            truck_capacity=rules.truck_capacity,
        )


def sweeps(sites: pd.DataFrame, scenario: Scenario) -> list[Sweep]:
    """List what the scenario asks for, its own regions first. This needs no distances."""
    regions = split_regions(sites, ignore_borders=scenario.ignore_regions)
    _check_variants(sites, scenario)
    own = Rules(**{key: getattr(scenario, key) for key in Rules.model_fields if key != "dcs"})
    found = []
    for name, variant in [(None, Variant()), *scenario.variants.items()]:
        changes = {key: getattr(variant, key) for key in variant.model_fields_set}
        rules = own.model_copy(update={k: v for k, v in changes.items() if k in Rules.model_fields})
        for region, rows in regions.items():
            asked = _asked(variant.dcs, region, sites, scenario) or _asked(
                scenario.dcs, region, sites, scenario
            )
            varied = _varied(rows, variant)
            _check_rules(varied, rules, name)
            found.append(Sweep(region, name, varied, rules, _counts(asked, rows, sites)))
    return found


def _asked(
    dcs: DcCounts | dict[str, DcCounts] | None, region: str, sites: pd.DataFrame, scenario: Scenario
) -> DcCounts | None:
    if not isinstance(dcs, dict):
        return dcs
    if scenario.region is not None:
        return next((n for name, n in dcs.items() if name.casefold() == region.casefold()), None)
    regions = split_regions(sites)
    by_region = {known_region(name, list(regions), "dcs"): counts for name, counts in dcs.items()}
    if not scenario.ignore_regions:
        return by_region.get(region)
    each = [_counts(by_region.get(name), rows, sites) for name, rows in regions.items()]
    if any(len(counts) > 1 or counts == (None,) for counts in each):
        raise InputError("dcs: ranges by region cannot be added up. Give one --dcs for all sites.")
    return (sum(counts[0] or 0 for counts in each),)


def _counts(
    asked: DcCounts | None, rows: pd.DataFrame, sites: pd.DataFrame
) -> tuple[int | None, ...]:
    if asked is not None:
        return (None,) if asked == "auto" else asked
    if not sites["current_dc"].any():
        raise InputError(
            "How many DCs should open? Give --dcs (a number, a range such as 3..8, or auto), "
            "or write `yes` in a current_dc column for each DC of today."
        )
    return (int(_is_current_dc(rows).sum()),)


def _varied(rows: pd.DataFrame, variant: Variant) -> pd.DataFrame:
    rows = rows.copy()
    ids = rows["id"]
    rows.loc[ids.isin(variant.remove_facility), ["role", "dc"]] = ["candidate", "never"]
    rows.loc[ids.isin(variant.add_facility), "role"] = "facility"
    rows.loc[ids.isin(variant.close), "dc"] = "never"
    rows.loc[ids.isin(variant.open), "dc"] = "must"
    return rows


def _check_variants(sites: pd.DataFrame, scenario: Scenario) -> None:
    roles = dict(zip(sites["id"], sites["role"], strict=True))
    for name, variant in scenario.variants.items():
        named = [*variant.close, *variant.open, *variant.add_facility]
        twice = [site for site in set(named) if named.count(site) > 1]
        unknown = [site for site in [*named, *variant.remove_facility] if site not in roles]
        faults = {
            "is named twice; say one thing of it": twice,
            # With --region, a variant may well speak of sites elsewhere.
            "is not an id in the sites table; add its row": [] if scenario.region else unknown,
            "is a facility; use remove_facility to close it": [
                site for site in named if roles.get(site) == "facility"
            ],
            "is no facility; use close for a DC": [
                site
                for site in variant.remove_facility
                if roles.get(site, "facility") != "facility"
            ],
        }
        for fault, ids in faults.items():
            if ids:
                raise InputError(f"Variant {name!r}: {listed(ids)} {fault}.")


def _check_rules(rows: pd.DataFrame, rules: Rules, variant: str | None) -> None:
    if not (rows["role"] == "facility").any():
        raise InputError(f"Variant {variant!r} leaves a region without a facility. Add one.")
    has_limit = rules.capacity is not None or rules.truck_capacity is not None
    unknown = rows["source"][(rows["role"] == "retailer") & rows["demand"].isna()]
    if len(unknown) and (has_limit or rows["capacity"].notna().any()):
        raise InputError(
            "There are capacities, and these retailers have no demand: "
            f"{listed([*unknown], 5, '; ')}.\n"
            "Fill in a demand column (0 is allowed), or name one with --column demand=HEADER."
        )


def _is_current_dc(sites: pd.DataFrame) -> "pd.Series[bool]":
    return sites["current_dc"] & (sites["role"] != "facility")


def _where(chosen: "pd.Series[bool]") -> Ints:
    return np.flatnonzero(chosen.to_numpy())


def _filled(values: "pd.Series[float]", default: float | None) -> Floats:
    return np.asarray(values.fillna(np.inf if default is None else default), dtype=np.float64)
