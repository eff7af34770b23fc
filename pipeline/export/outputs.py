"""Write every output of a study."""

from pathlib import Path

from ..views import Views
from .report.report import write_report
from .workbook import write_workbook


def write_outputs(views: Views, folder: Path) -> None:
    """Write into an existing scratch folder. Without positions there are no files for GIS."""
    # A long sheet goes first, and gives its memory back before the views hold every shape.
    write_workbook(views, folder / "plan.xlsx")
    if views.has_map:
        from .gis.contents import gis_layers
        from .gis.geopackage import write_geopackage
        from .gis.plan_project import write_project

        layers = gis_layers(views)
        write_geopackage(layers, folder / "plan.gpkg")
        write_project(views, layers, folder / "plan.qgz", geopackage="plan.gpkg")
    write_report(views, folder / "report.html")
