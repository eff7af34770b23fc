"""Hold a scenario against its sites before any distance is known."""

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed
from ...config.scenario import RULE_SETTINGS, Rules, Scenario, Variant
from ...geo.sites.faults import describe, place_of, shown
from ..inputs.regions import check_supplied, known_region, split_regions
from .cases import vary
from .models import has_demand, may_have_dc
from .rules import check_settings, is_set, rule_sets

#: An error lists this many rows, and counts the rest.
_MOST_LINES = 10
_BY_DEMAND = [each.key for each in RULE_SETTINGS if each.counts_demand]


def check_request(sites: pd.DataFrame, scenario: Scenario) -> None:
    """Refuse settings that contradict each other or the sites."""
    check_settings(scenario)
    regions = split_regions(sites, ignore_borders=scenario.ignore_regions)
    if scenario.supply != "none":
        check_supplied(regions)
    regions = {name: rows for name, rows in regions.items() if (rows["role"] != "facility").any()}
    if not regions:
        raise InputError(f"{sites['source'].iloc[0]}: there are only facilities. Add shops.")
    _check_links(sites, scenario)
    _check_variants(sites, scenario)
    _check_counts(sites, scenario, list(regions))
    for name, rules in rule_sets(scenario).items():
        variant = Variant() if name is None else scenario.variants[name]
        varied = [vary(rows, variant) for rows in regions.values()]
        where = "" if name is None else f"Variant {name!r}: "
        for rows in varied:
            if rules.supply != "none" and not (rows["role"] == "facility").any():
                raise InputError(
                    f"Variant {name!r} leaves a region without a facility. Add one.", key="variants"
                )
            _check_demand(rows, rules)
        if rules.dc_sites == "candidates" and not any(may_have_dc(r, rules).any() for r in varied):
            raise InputError(
                f'{where}dc_sites is "candidates", and no site is one. Give a --candidates file, '
                "write `candidate` in the role column, or use --dc-sites any.",
                key="dc_sites",
            )
        if (variant.dcs or scenario.dcs) == (0,) and not rules.facilities_serve:
            raise InputError(
                f"{where}dcs is 0 and facilities_serve is false, so nothing could serve the "
                "retailers. Change one of the two.",
                key="facilities_serve",
            )


def _check_counts(sites: pd.DataFrame, scenario: Scenario, regions: list[str]) -> None:
    """Each region needs a number of DCs, which is today's unless `dcs` gives one."""
    given = regions if scenario.dcs else []
    if isinstance(scenario.dcs, dict):
        if scenario.region is None:
            apart = split_regions(sites)
            given = [known_region(name, list(apart), "dcs") for name in scenario.dcs]
            regions = [name for name, rows in apart.items() if (rows["role"] != "facility").any()]
        elif scenario.region.strip().casefold() not in map(str.casefold, scenario.dcs):
            given = []
    if set(regions) - set(given) and not sites["current_dc"].any():
        raise InputError(
            "How many DCs should open? Give --dcs (a number, a range such as 3..8, or auto), "
            "or write `yes` in a current_dc column for each DC of today.",
            key="dcs",
        )


def _check_links(sites: pd.DataFrame, scenario: Scenario) -> None:
    """Today's servers and facilities must be sites. With one region, they may lie in another."""
    is_facility = sites["role"] == "facility"
    links = {
        "current_server": (sites["role"] == "retailer", is_facility | sites["current_dc"], "site"),
        "current_facility": (sites["current_dc"] & ~is_facility, is_facility, "facility"),
    }
    for column, (concerned, eligible, kind) in links.items():
        named = sites[column]
        faulty = concerned & (named != "") & ~named.isin(sites["id"][eligible])
        if scenario.region is not None:
            faulty &= named.isin(sites["id"])
        if column == "current_facility" and scenario.supply == "none":
            continue
        if len(rows := np.flatnonzero(faulty)):
            lines = [
                f"{describe(sites, row)}: its {column} {shown(named.iloc[row])} is not the id or "
                f"the name of one {kind}."
                for row in rows[:_MOST_LINES].tolist()
            ]
            more = [f"and {len(rows) - len(lines):,} more"] if len(rows) > len(lines) else []
            remedy = f"Correct it, add a row for that {kind}, or leave the cell empty."
            file, row = place_of(sites, int(rows[0]))
            raise InputError("\n".join([*lines, *more, remedy]), file=file, row=row, key=column)


def _check_variants(sites: pd.DataFrame, scenario: Scenario) -> None:
    roles = dict(zip(sites["id"], sites["role"], strict=True)) if scenario.variants else {}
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
                raise InputError(f"Variant {name!r}: {listed(ids)} {fault}.", key="variants")


def _check_demand(rows: pd.DataFrame, rules: Rules) -> None:
    unknown = has_demand(rows) & rows["demand"].isna()
    counting = [
        key for key in _BY_DEMAND if is_set(rules, key) or (key in rows and rows[key].notna().any())
    ]
    if counting and unknown.any():
        file, row = place_of(rows, int(unknown.to_numpy().argmax()))
        raise InputError(
            f"With {' and '.join(counting)}, demand counts, and these retailers have no demand: "
            f"{listed([*rows['source'][unknown]], 5, '; ')}.\n"
            "Fill in a demand column (0 is allowed), or name one with --column demand=HEADER.",
            file=file,
            row=row,
            key="demand",
        )
