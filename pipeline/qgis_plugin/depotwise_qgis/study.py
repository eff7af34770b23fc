"""depotwise:study."""

from __future__ import annotations

import filecmp
import itertools
import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis import core

from .algorithm import Algorithm, Job
from .form import Entry, Parameters, parameter_for

_WHAT_IFS = Entry(
    name="VARIANTS",
    key="variants",
    kind="lines",
    label="What-ifs",
    help="as in a scenario: a line [variants.NAME], and below it the keys that change",
    advanced=True,
)
_FILES = {
    "PLAN": ("plan.json", "Plan file"),
    "WORKBOOK": ("plan.xlsx", "Workbook"),
    "GEOPACKAGE": ("plan.gpkg", "GeoPackage"),
    "PROJECT": ("plan.qgz", "QGIS project with print layouts"),
}
_LAYERS = {
    "PLAN_SITES": ("sites", "Sites of the plan"),
    "TOURS": ("tours", "Tours"),
    "ASSIGNMENTS": ("assignments", "Assignments"),
    "SERVICE_AREAS": ("service_areas", "Service areas"),
}
_OF_A_PLAN = {"status", "served_by", "served_by_name", "round_trip_km"}
_HEADING = (
    "# Saved by the depotwise plug-in for QGIS. Repeat it with: depotwise run {name} -o out\n"
)


class Study(Algorithm):
    """Plans a network, and saves the scenario and its layers beside the results."""

    identifier, command = "study", "run"
    title = "Run a study"
    keywords = "facility location,warehouse,depot,distribution,tour,vehicle routing,optimise"
    summary = (
        "Chooses where distribution centres (DCs) should stand, whom each serves and how they "
        "are supplied, on real roads. It says how far the plan can be from the best possible.\n"
        "<i>Sites</i> is a layer of points or a table of addresses. Fields with usual names are "
        "recognised, so pick only the others. Rest the pointer on a setting for its help.\n"
        "<i>Cancel</i> stops the search and keeps the best plan so far.\n"
        "The folder gets a report, a workbook, a project with print layouts, and a scenario "
        "that repeats the study at the command line."
    )

    def add_outputs(self) -> None:
        self.addParameter(parameter_for(_WHAT_IFS))
        self.add_load_switch()
        temporary = core.QgsProcessing.TEMPORARY_OUTPUT
        self.addParameter(
            core.QgsProcessingParameterFolderDestination(
                "OUTPUT", "Folder for the results", temporary
            )
        )
        self.addOutput(core.QgsProcessingOutputHtml("REPORT", "Report"))
        self.addOutput(core.QgsProcessingOutputNumber("OBJECTIVE", "Total cost of the plan"))
        self.addOutput(core.QgsProcessingOutputFile("SCENARIO", "Scenario"))
        for name, (_, label) in _FILES.items():
            self.addOutput(core.QgsProcessingOutputFile(name, label))
        for name, (_, label) in _LAYERS.items():
            self.addOutput(core.QgsProcessingOutputVectorLayer(name, label))

    def prepareAlgorithm(self, parameters: Parameters, context: Any, feedback: Any) -> bool:
        layers = context.project().mapLayers().values() if context.project() else ()
        self._open_files = {Path(layer.source().partition("|")[0]) for layer in layers}
        return super().prepareAlgorithm(parameters, context, feedback)

    def work(self, job: Job) -> dict[str, Any]:
        what_ifs = self._what_ifs(job)
        job.copy_layers()
        _refuse_results(job)
        folder = self._folder(job)
        # depotwise keeps a finished study, and writes one that was cut short below it.
        before = {place: _stamp(place) for place in (folder, folder / "unfinished")}
        made = _keep_layers(job, folder)
        written = None
        try:
            outcome = job.run(folder, what_ifs)
            written = next((place for place in before if _stamp(place) != before[place]), None)
        finally:
            if made and not written:
                shutil.rmtree(made, ignore_errors=True)
        if not written:
            if outcome.error:
                raise core.QgsProcessingException(outcome.error)
            job.feedback.pushInfo("Cancelled before there was a plan. Nothing was written.")
            return {}
        results = _results(written, _save_scenario(job, written, what_ifs))
        job.feedback.pushInfo(f"The report is {results['REPORT']}")
        if self.wants_loading(job):
            self.presenter.show_study(job.context.project(), written)
        if outcome.status:
            raise core.QgsProcessingException(outcome.error or "No plan was found in time.")
        if outcome.error:  # of a what-if, beside a plan that holds
            job.feedback.pushWarning(outcome.error)
        return results

    def _what_ifs(self, job: Job) -> str:
        text = self.parameterAsString(job.parameters, _WHAT_IFS.name, job.context).strip()
        if text and not re.match(r"(\s*#.*\n)*\s*\[\s*variants\b", text):
            raise core.QgsProcessingException(
                "“What-ifs” must begin with a line such as [variants.growth]."
            )
        return f"\n{text}\n" if text else ""

    def _folder(self, job: Job) -> Path:
        """Leave results alone that the project shows: Windows cannot replace an open file."""
        chosen = Path(self.parameterAsFileOutput(job.parameters, "OUTPUT", job.context)).absolute()
        if not {chosen / "plan.gpkg", chosen / "unfinished" / "plan.gpkg"} & self._open_files:
            return chosen
        folder = next(path for path in _numbered(chosen, "run", first=2) if not path.exists())
        job.feedback.pushInfo(f"The earlier results are open, so these go to {folder}.")
        return folder


def _refuse_results(job: Job) -> None:
    """A plan's own layer looks like sites, but would pass that plan off as today's network."""
    for copy in job.copies.values():
        if set(copy.header) >= _OF_A_PLAN:
            raise core.QgsProcessingException(
                f"The layer “{copy.layer}” is the result of a study, and lacks some of its input. "
                "Make your changes in the layer that the study started from, and choose that one."
            )


def _numbered(folder: Path, name: str, *, first: int = 1) -> Iterator[Path]:
    return (folder / (name if n == 1 else f"{name}-{n}") for n in itertools.count(first))


def _stamp(folder: Path) -> tuple[int, int] | None:
    """Tell one plan file from the next one at the same place."""
    path = folder / "plan.json"
    return (path.stat().st_ino, path.stat().st_mtime_ns) if path.is_file() else None


def _keep_layers(job: Job, folder: Path) -> Path | None:
    """Put the copies of the layers beside the results, and return their folder if it is new.

    Copies that differ stay as they are, since an earlier scenario may name them.
    """

    def holds_them(place: Path) -> bool:
        pairs = ((copy.path, place / copy.path.name) for copy in job.copies.values())
        return all(kept.is_file() and filecmp.cmp(new, kept, shallow=False) for new, kept in pairs)

    place = next(p for p in _numbered(folder, "layers") if not p.exists() or holds_them(p))
    is_new = not place.exists()
    place.mkdir(parents=True, exist_ok=True)
    for key, copy in job.copies.items():
        if is_new:
            shutil.copyfile(copy.path, place / copy.path.name)
        job.copies[key] = copy._replace(path=place / copy.path.name)
    return place if is_new else None


def _save_scenario(job: Job, folder: Path, what_ifs: str) -> Path:
    """Save it as scenario.toml, unless the user has a file of their own by that name."""
    for stem in _numbered(folder, "scenario"):
        path = stem.with_suffix(".toml")
        heading = _HEADING.format(name=path.name)
        if not path.exists() or path.read_bytes().startswith(heading.strip().encode()):
            break
    path.write_text(heading + job.scenario(folder, what_ifs), encoding="utf-8")
    return path


def _results(folder: Path, scenario: Path) -> dict[str, Any]:
    plans = json.loads((folder / "plan.json").read_text(encoding="utf-8"))["plans"]
    costs = [plan["objective"] for plan in plans if plan["featured"] and not plan["variant"]]
    results: dict[str, Any] = {
        "OUTPUT": str(folder),
        "REPORT": str(folder / "report.html"),
        "SCENARIO": str(scenario),
        "OBJECTIVE": None if None in costs else sum(costs),
    }
    for name, (file, _) in _FILES.items():
        if (folder / file).exists():  # Sites without positions have no map.
            results[name] = str(folder / file)
    if geopackage := results.get("GEOPACKAGE"):
        for name, (layer, _) in _LAYERS.items():
            results[name] = f"{geopackage}|layername={layer}"
    return results
