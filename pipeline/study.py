"""The result of a run, as a notebook or a script uses it."""

import html
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..config.messages import progress
from .distances.given_matrix import write_measures
from .export.plan_file import plan_document, plan_entry
from .export.publish import MATRIX_FILES, SUPERSEDED, whole_folder
from .planning.results import Results
from .views import Views

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Study:
    """The plans of a scenario. `run` or `solve` makes one; docs/outputs.md lists the columns."""

    def __init__(self, results: Results) -> None:
        self._results = results
        self._views = Views(results)

    @property
    def headline(self) -> str:
        """The answer, in a few sentences."""
        return " ".join(self._views.headline)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each plan, beside today."""
        return self._views.summary

    @property
    def plans(self) -> list[dict[str, Any]]:
        """Each plan, as in plan.json."""
        return [plan_entry(case) for case in self._results.plans]

    @property
    def km(self) -> pd.DataFrame:
        """The distances between the sites, by id.

        Where only the pairs that the model reads were measured, the rows are the possible servers.
        """
        return self._results.km.copy(deep=False)

    @property
    def minutes(self) -> pd.DataFrame | None:
        """The driving times, laid out as `km`, if the study has any."""
        minutes = self._results.measures.minutes
        return None if minutes is None else minutes.outward.copy(deep=False)

    @property
    def notices(self) -> tuple[str, ...]:
        """The warnings of this run, and of no other."""
        return self._results.notices

    @property
    def bands(self) -> pd.DataFrame:
        """The share of retailers and of demand within each band of km or minutes."""
        return self._views.bands

    @property
    def moves(self) -> pd.DataFrame:
        """What each further move gains, in a sweep of `max_moved`."""
        return self._views.moves

    @property
    def firmness(self) -> dict[str, pd.DataFrame]:
        """The tables that `alternatives`, `outages` and `regret` gave, by name."""
        return self._views.firmness.tables

    @property
    def sites(self) -> "GeoDataFrame":
        """Every site with its part in the plan, its cost to serve, and your own columns."""
        return self._views.sites

    @property
    def assignments(self) -> "GeoDataFrame":
        """The round trip of each retailer."""
        return self._views.assignments

    @property
    def tours(self) -> "GeoDataFrame":
        """Each truck's tour or lane, drawn in the direction in which it is driven."""
        return self._views.tours

    @property
    def supply(self) -> "GeoDataFrame":
        """The lane of each DC that is supplied directly, with its load and truckloads."""
        return self._views.layers(self._views.plan).supply

    @property
    def routes(self) -> "GeoDataFrame":
        """Each van route of one round, drawn in the direction in which it is driven."""
        return self._views.layers(self._views.plan).routes

    @property
    def service_areas(self) -> "GeoDataFrame":
        """An area for each site that serves retailers."""
        return self._views.service_areas

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the plan with matplotlib."""
        from .views.plot import plot

        return plot(self._views, ax)

    def write(self, folder: str | Path) -> list[Path]:
        """Write every output into a folder, all or none, and return their paths."""
        from .export.outputs import write_outputs

        folder, results = Path(folder), self._results
        superseded = SUPERSEDED if results.router is None else (*SUPERSEDED, *MATRIX_FILES)
        with progress("Writing the outputs"), whole_folder(folder, superseded) as scratch:
            text = json.dumps(plan_document(results, folder), indent=1, ensure_ascii=False)
            (scratch / "plan.json").write_text(text + "\n", encoding="utf-8")
            if results.router is not None:
                write_measures(scratch / "matrix.csv", results.measures)
            write_outputs(self._views, scratch)
            return sorted(folder / path.name for path in scratch.iterdir())

    def __repr__(self) -> str:
        return f"<Study: {self.headline}>"

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self.headline)}</p>{self.summary.to_html(index=False, na_rep='')}"
