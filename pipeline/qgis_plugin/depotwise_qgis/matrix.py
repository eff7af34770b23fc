"""depotwise:matrix."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import core

from .algorithm import Algorithm, Job

_FORMATS = "CSV (*.csv);;Excel (*.xlsx);;Parquet (*.parquet);;Open Matrix (*.omx)"
_LINES = "Routes as lines (*.gpkg)"
#: With any of these, depotwise writes a row for each pair, with its minutes.
_PAIR_KEYS = ("pairs", "nearest", "cutoff", "cutoff_minutes", "extra_columns")
#: GDAL reads no more columns of a CSV file.
_MOST_FIELDS = 2000


class Matrix(Algorithm):
    """Writes the road distances between sites to a file."""

    identifier = command = "matrix"
    title = "Build a distance matrix"
    keywords = "origin,destination,od,road,distance,time,network,openstreetmap"
    summary = (
        "TravelMatrices the road distance from each site to each other, or to each destination. "
        "One-way streets, turn restrictions and the vehicle's limits count, so the way back may "
        "differ from the way out.\n"
        "The <i>long</i> layout has a row for each pair, which suits joins in QGIS. A pair with "
        "no route is blank. Pairs, the nearest and the limits give that layout, and only what is "
        "wanted is measured.\n"
        "Save the matrix as a GeoPackage to get each pair's route as a line."
    )

    def add_outputs(self) -> None:
        self.add_load_switch()
        temporary = core.QgsProcessing.TEMPORARY_OUTPUT
        self.addParameter(
            core.QgsProcessingParameterFileDestination(
                "OUTPUT", "Matrix", f"{_FORMATS};;{_LINES}", temporary
            )
        )
        self.addOutput(core.QgsProcessingOutputFile("MINUTES_FILE", "File with the driving times"))

    def work(self, job: Job) -> dict[str, Any]:
        job.copy_layers()
        output = Path(self.parameterAsFileOutput(job.parameters, "OUTPUT", job.context)).absolute()
        if not job.succeeds(output):
            return {}
        is_drawn = output.suffix.lower() == ".gpkg"
        is_selected = any(key in job.keys or key in job.copies for key in _PAIR_KEYS)
        is_square = job.keys.get("layout") != "long" and not (is_drawn or is_selected)
        tables, results = {"Routes" if is_drawn else "Distances": output}, {"OUTPUT": str(output)}
        if job.keys.get("minutes"):
            # A square file that has no sheets holds only one table.
            if is_square and output.suffix.lower() not in (".xlsx", ".omx"):
                stem, suffix = output.name[: -len(_ending(output))], _ending(output)
                tables["Minutes"] = output.with_name(f"{stem}-minutes{suffix}")
            results["MINUTES_FILE"] = str(tables.get("Minutes", output))
        job.feedback.pushInfo(f"Wrote {' and '.join(map(str, tables.values()))}.")
        if self.wants_loading(job) and output.suffix.lower() in (".csv", ".tsv", ".xlsx", ".gpkg"):
            columns = len(job.copies.get("destinations", job.copies["sites"]).features)
            if is_square and columns >= _MOST_FIELDS:
                job.feedback.pushInfo("This grid is too wide for QGIS. The long layout opens.")
            else:
                self.presenter.show_tables(job.context.project(), "Distance matrix", tables)
        return results


def _ending(path: Path) -> str:
    return "".join(path.suffixes[-2:]) if path.suffix.lower() == ".gz" else path.suffix
