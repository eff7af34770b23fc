"""Distances that were made elsewhere, held against the sites."""

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, listed
from ...config.scenario import Scenario
from ...geo.matrix_files import read_matrix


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
