"""Turn the `fleet` table, the sites' windows and `reload_minutes` into a region's `Fleet`."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed, log
from ...config.scenario import Rules, Scenario
from ...geo.fleet.reading import FIGURES
from ...geo.fleet.site_columns import read_admitted, read_windows, van_columns
from ...geo.tables.words import fold
from ...optimize.model.fleet import Fleet, VanKinds
from ...optimize.model.given import limit
from ..inputs.tables import StudyTables
from .rules import rule_sets

_PRICES = ("van_cost", "retailer_rate", "retailer_hour_rate")


def check_fleet(scenario: Scenario, tables: StudyTables, sites: pd.DataFrame) -> None:
    """Read all that the scenario's vans need into `tables`, and warn of what has no effect."""
    sets = [rules for rules in rule_sets(scenario).values() if rules.delivery == "routes"]
    fleets = [tables.fleet(rules.fleet, scenario, sites) for rules in sets if rules.fleet]
    for header, field in van_columns(sites, scenario.column).items():
        if not (fleets if field == "vans" else sets):
            needs = "a fleet" if sets else 'delivery = "routes"'
            log.warning(f'The column "{header}" has no effect without {needs}.')
    if sets:
        tables.windows.update(read_windows(sites, scenario.column))
    if fleets:
        names = dict.fromkeys(name for fleet in fleets for name in fleet["van"])
        tables.admitted.update(read_admitted(sites, scenario.column, names))
    unknown = (sites["role"] == "retailer") & sites["demand"].isna()
    if unknown.any() and any(np.isfinite(fleet["van_capacity"]).any() for fleet in fleets):
        raise InputError(
            "The fleet has capacities, so demand counts, and these retailers have no demand: "
            f"{listed([*sites['source'][unknown]], 5, '; ')}.\n"
            "Fill in a demand column (0 is allowed), or name one with --column demand=HEADER.",
            key="demand",
        )


def is_timed(scenario: Scenario, tables: StudyTables) -> bool:
    """Whether the windows or a fleet that `check_fleet` has read depend on driving times."""
    sets = [rules for rules in rule_sets(scenario).values() if rules.delivery == "routes"]
    fleets = [tables.fleets_read[rules.fleet] for rules in sets if rules.fleet]
    figures = (fleet[["retailer_hour_rate", "max_route_minutes"]].to_numpy() for fleet in fleets)
    return bool(sets and tables.windows) or any(((f > 0) & (f < np.inf)).any() for f in figures)


def fleet_among(sites: pd.DataFrame, tables: StudyTables, settings: Rules) -> Fleet | None:
    """Return None where vans have no windows, kinds or second trips. `settings` are in km."""
    ids = sites["id"].tolist()
    has_windows = any(site in tables.windows for site in ids)
    is_asked = has_windows or settings.fleet or settings.reload_minutes is not None
    if settings.delivery != "routes" or not is_asked:
        return None
    rows = _rows(tables.fleets_read, settings)
    own = rows[rows["site"].isin(["", *ids])]
    rows = own if len(own) else rows.assign(count=0)
    # Rows that differ only in their site and count are one kind.
    kind_of = rows.groupby(["key", *FIGURES], sort=False).ngroup().to_numpy()
    kinds = rows.iloc[np.unique(kind_of, return_index=True)[1]]
    count = np.zeros((len(ids), len(kinds)))
    for at in np.argsort(rows["site"].to_numpy() != "", kind="stable"):
        row = rows.iloc[at]
        based = (sites["id"] == row["site"]).to_numpy() | (row["site"] == "")
        count[np.ix_(based, kinds["key"] == row["key"])] = 0
        count[based, kind_of[at]] = row["count"]
    keys, admitted = kinds["key"].tolist(), tables.admitted if settings.fleet else {}
    opens, closes = np.array([tables.windows.get(site, (0, np.inf)) for site in ids], float).T
    return Fleet(
        kinds=VanKinds(tuple(kinds["van"]), *(kinds[field].to_numpy(float) for field in FIGURES)),
        count=count,
        admits=np.array([[key in admitted.get(site, keys) for key in keys] for site in ids]),
        opens=opens,
        closes=closes,
        reload_minutes=settings.reload_minutes,
    )


def _rows(read: Mapping[Path, pd.DataFrame], settings: Rules) -> pd.DataFrame:
    """The fleet with the scenario's figures in its gaps. Without a table it has one plain van."""
    plain = pd.DataFrame(
        {"van": ["van"], "count": np.inf, "site": "", **dict.fromkeys(FIGURES, np.nan)}
    )
    rows = read[settings.fleet] if settings.fleet else plain
    rows = rows.assign(**{field: rows[field] * settings.freight_factor for field in _PRICES})
    rows = rows.fillna({field: limit(getattr(settings, field)) for field in FIGURES})
    return rows.assign(key=rows["van"].map(fold))
