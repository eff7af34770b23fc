"""Distances that were made elsewhere, held against the sites."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, listed
from ...config.scenario import Scenario
from ...geo.matrix_files import read_matrix, write_matrix
from ..distances.pairs import Measures, Pairs


def given_measures(
    scenario: Scenario,
    sites: pd.DataFrame,
    km: pd.DataFrame | None = None,
    minutes: pd.DataFrame | None = None,
    *,
    hubs: Sequence[str] | None,
    needs_minutes: bool,
) -> Measures:
    """Return the km and minutes between `hubs` and all sites, or between all if that is None."""
    if minutes is None and needs_minutes:
        if km is not None or scenario.matrix is None:
            raise InputError("The scenario needs minutes.\nGive them with the km.", key="matrix")
        path = scenario.matrix
        minutes = read_matrix(path.with_name(path.name.replace(".", "-minutes.", 1)))

    def pairs(table: pd.DataFrame | None) -> Pairs:
        table = given_distances(scenario, sites, table)
        return Pairs.square(table) if hubs is None else Pairs(table.loc[hubs], table[hubs])

    return Measures(pairs(km), None if minutes is None else pairs(minutes))


def write_measures(path: Path, measures: Measures) -> list[Path]:
    """Write a study's km, and its minutes if it has any, and return the files."""
    km, minutes = measures
    return write_matrix(path, km.outward, minutes=minutes.outward if minutes else None)


def given_distances(
    scenario: Scenario, sites: pd.DataFrame, km: pd.DataFrame | None
) -> pd.DataFrame:
    origin = "km"
    if km is None:
        assert scenario.matrix is not None
        origin = str(scenario.matrix)
        path, sheet = file_and_sheet(scenario.matrix)
        km = read_matrix(path, sheet=sheet, encoding=scenario.encoding)
    km = km.rename(index=str, columns=str)
    ids = sites["id"]
    if km.index.has_duplicates or km.columns.has_duplicates:
        raise InputError(f"{origin}: an id heads two rows or two columns. Keep one of each.")
    absent = sites[~(ids.isin(km.index) & ids.isin(km.columns))]
    if len(absent):
        named = [
            f"{site} ({source})"
            for site, source in zip(absent["id"], absent["source"], strict=True)
        ]
        raise InputError(
            f"{origin}: no row or no column for {counted(len(absent), 'site')}: "
            f"{listed(named, 10, '; ')}.\nIds are compared as text, so 007 is not 7. "
            "Add these to the matrix, or remove them from the sites."
        )
    return km.loc[ids, ids].rename_axis(index=None, columns=None)
