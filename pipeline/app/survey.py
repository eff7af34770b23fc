"""Prepare a study as far as it goes, and say how it was read and what stands in the way."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import ATTRIBUTION, counted, noting, remarking
from ...config.scenario import Scenario
from ...geo import Router
from ...geo.geocoding.doubt import accuracy_km, distance_text, is_uncertain, site_weights
from ...geo.routing.audit import TooFarError
from ...geo.sites.faults import RowsError
from ...geo.tables.columns_read import ColumnsRead, watching_columns
from ..distances.measure import open_router
from ..inputs.corrections import read_corrections
from ..inputs.sites import load_sites
from ..stages import PreparedStudy, prepare
from ..views.maps.atlas import Atlas
from .questions import question
from .sites_map import sites_data

_MOST_ROWS = 200
_SAMPLES = 3


@dataclass
class Survey:
    """What is known of a study's inputs. It is also the `Ground` of their map.

    Attributes:
        sites: Every row that could be read, placed or not.
        faults: What is wrong, by position in `sites`.
        error: Why there is no `prepared` study. None too where it only lacks a map.
        download: The download that awaits the user's consent, as a question.
    """

    scenario: Scenario
    sites: pd.DataFrame = field(default_factory=pd.DataFrame)
    faults: Mapping[int, Sequence[str]] = field(default_factory=dict)
    router: Router | None = None
    road_files: tuple[Path, ...] = ()
    prepared: PreparedStudy | None = None
    error: InputError | None = None
    download: str | None = None
    tables: list[ColumnsRead] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def description(self) -> dict[str, Any]:
        """What the page shows of the inputs."""
        has_rows = isinstance(self.error, RowsError)
        message = str(self.error)
        if isinstance(self.error, RowsError):
            message = (
                f"{counted(len(self.faults), 'row')} cannot be used as "
                f"{'it is' if len(self.faults) == 1 else 'they are'}.\n{self.error.remedy}."
            )
        return {
            "is_ready": self.prepared is not None,
            "needs_map": self.prepared is None and self.error is None,
            "download": self.download,
            "problem": self.error and question(message, None if has_rows else self.error.key),
            "left_out": len(self.sites.attrs.get("skipped", ())),
            "tables": [_table(read) for read in self.tables],
            "notices": [question(text) for text in self.notices],
            "remarks": [question(text)["text"] for text in self.remarks],
            "corrected": self._corrected(),
            **self._rows(),
        }

    @cached_property
    def map(self) -> dict[str, Any] | None:
        """The data of the report's map, for the sites alone. Faulty rows do not set its frame."""
        if self.sites.empty:
            return None
        sound = self.sites.drop(index=self.sites.index[list(self.faults)])
        sound = sound if sound["lat"].notna().any() else self.sites
        sound = sound.dropna(subset=["lat", "lon"]).drop_duplicates("id")
        if sound.empty:
            return None
        ground = Survey(self.scenario, sound, router=self.router, road_files=self.road_files)
        if not self.prepared and self.road_files:
            with suppress(InputError):
                lenient = self.scenario.model_copy(update={"max_snap": np.inf})
                ground.router = open_router(lenient, sound, self.road_files)
        try:
            data = sites_data(Atlas(ground))
        except (InputError, OSError):  # The fault of the road map is shown elsewhere.
            data = sites_data(Atlas(Survey(self.scenario, sound)))
        return {"data": data, "shown": 0, "credit": ATTRIBUTION if self.road_files else ""}

    def _corrected(self) -> list[str]:
        with suppress(InputError):
            return list(read_corrections(self.scenario.corrections))
        return []

    def _rows(self) -> dict[str, Any]:
        """The faulty rows, and then the doubtful ones by their doubt times their demand."""
        sites = self.sites
        if sites.empty:
            return {"rows": [], "tally": {}, "faulty": 0, "doubtful": 0, "sites": 0}
        doubt = accuracy_km(sites) * site_weights(sites)
        uncertain = np.flatnonzero(is_uncertain(sites))
        doubtful = [n for n in uncertain[np.argsort(-doubt[uncertain])] if n not in self.faults]
        rows = [self._row(int(n)) for n in [*sorted(self.faults), *doubtful][:_MOST_ROWS]]
        roles = sites["role"].value_counts()
        kinds = {"Retailers": "retailer", "Facilities": "facility", "Candidates": "candidate"}
        tally = {words: int(roles.get(role, 0)) for words, role in kinds.items()}
        tally["DCs today"] = int(sites["current_dc"].sum())
        counts = {
            "tally": tally,
            "faulty": len(self.faults),
            "doubtful": len(doubtful),
            "sites": len(sites),
        }
        return {"rows": rows, **counts}

    def _row(self, number: int) -> dict[str, Any]:
        site, faults = self.sites.iloc[number], self.faults.get(number, ())
        if faults:
            text = question("; ".join(faults))["text"]
        else:
            radius = distance_text(
                site["accuracy_km"], self.scenario.units, self.scenario.km_per_unit
            )
            text = f"placed at {site['matched'] or 'its position'}, to within {radius}"
        keys = {getattr(fault, "key", None) for fault in faults}
        return {
            **{name: site[name] for name in ("id", "name", "address", "source")},
            "place": None if pd.isna(site[["lat", "lon"]]).any() else [site["lat"], site["lon"]],
            "text": text,
            "is_faulty": bool(faults),
            "is_far": any("from the main body" in fault for fault in faults),
            "may_place": bool(site["id"]) and (not faults or bool(keys & {None, "lat", "lon"})),
        }


def take_survey(scenario: Scenario, *, may_search: bool, agreed: Callable[[str], bool]) -> Survey:
    """Read, locate and measure.

    Args:
        may_search: Whether the index of published maps may be fetched, if the study has no map.
        agreed: Whether the user has agreed to a download.
    """
    survey = Survey(scenario, road_files=scenario.road_files)

    def confirm(asked: str) -> bool:
        survey.download = survey.download or (None if agreed(asked) else asked)
        return agreed(asked)

    with noting() as survey.notices, remarking() as survey.remarks, watching_columns() as tables:
        try:
            if scenario.roads or scenario.matrix or scenario.yes or may_search:
                survey.prepared = prepare(scenario, confirm=confirm)
                survey.sites, survey.road_files, survey.router, _ = survey.prepared._survey
            else:
                survey.sites = load_sites(scenario)
        except TooFarError as error:  # The router knows only where its sites are.
            placed = error.sites.set_index("id")[["lat", "lon"]]
            sites = load_sites(scenario).set_index("id").loc[placed.index]
            sites[["lat", "lon"]] = placed
            survey.error, survey.sites, survey.faults = error, sites.reset_index(), error.faults
        except RowsError as error:
            survey.error, survey.sites, survey.faults = error, error.sites, error.faults
        except InputError as error:
            survey.error = error
            with suppress(InputError):
                survey.sites = load_sites(scenario)
    survey.tables = list(tables.values())
    return survey


def _table(read: ColumnsRead) -> dict[str, Any]:
    columns = [
        {
            "header": header,
            "field": read.meanings.get(index, ""),
            "samples": [cell[:60] for cell in dict.fromkeys(cells) if cell][:_SAMPLES],
        }
        for index, (header, cells) in enumerate(read.first_cells.items())
    ]
    return {"source": read.source, "fields": read.fields, "columns": columns}
