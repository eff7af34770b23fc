"""The routes of the variants that avoid areas of their own."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.messages import log, noting
from ...config.scenario import Scenario
from ...geo import Router
from ..distances.measure import measure_study
from ..distances.pairs import TravelMatrices
from .cases import Sweep
from .needs import Needs


class VariantRoutes:
    """Measures the sites again for each file of areas, and keeps what it has measured."""

    def __init__(self, sites: pd.DataFrame, roads: Sequence[Path] | None) -> None:
        """`roads` is None where the distances are those of a given matrix."""
        self._sites, self._roads = sites, roads
        self._kept: dict[Path, tuple[Router, TravelMatrices, list[str]]] = {}
        self._lock = threading.Lock()

    def measured(
        self, sweeps: Sequence[Sweep], scenario: Scenario, needs: Needs
    ) -> tuple[list[Sweep], dict[str, Router]]:
        """Give the sweeps of such variants their own measures. Also return each one's router."""
        routers, measures = {}, {}
        for name, variant in scenario.variants.items():
            if (path := variant.avoid_areas) and path != scenario.avoid_areas:
                routers[name], measures[name] = self.around(path, scenario, needs)
        own = [replace(one, own_measures=measures.get(one.variant or "")) for one in sweeps]
        return own, routers

    def around(self, path: Path, scenario: Scenario, needs: Needs) -> tuple[Router, TravelMatrices]:
        """Return the routes that avoid one file's areas, and give their warnings."""
        if self._roads is None:
            raise InputError(
                f"{path.name}: a variant's avoid_areas needs a road map, and the distances are "
                "those of a given matrix.\nGive --roads in place of --matrix, or leave it out.",
                key="avoid_areas",
            )
        with self._lock:
            if path in self._kept and needs.met_by(self._kept[path][1]):
                for notice in self._kept[path][2]:
                    log.warning(notice)
            else:
                log.info(f"Measuring again, for a variant that avoids {path.name}.")
                changed = scenario.model_copy(update={"avoid_areas": path})
                with noting() as notices:
                    router, (km, minutes) = measure_study(
                        changed, self._sites, self._roads, hubs=needs.hubs, minutes=needs.minutes
                    )
                by_hub = TravelMatrices(km.by_hub(), minutes and minutes.by_hub())
                self._kept[path] = router, by_hub, notices
            return self._kept[path][:2]
