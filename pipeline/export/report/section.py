"""An optional section of the report. `SECTIONS` in report.py lists the functions that make them."""

from collections.abc import Sequence
from dataclasses import dataclass

from .cells import ReportTable
from .charts import Chart
from .timeline import Timeline


@dataclass(frozen=True)
class Section:
    """A heading, with sentences, tables and a chart below it. The menu links to it by its title.

    Attributes:
        tables: Each table under its subheading, which may be empty. One that is None is left out.
        chart: It stands beside the first table.
    """

    title: str
    sentences: Sequence[str] = ()
    tables: Sequence[tuple[str, ReportTable | None]] = ()
    chart: Chart | None = None
    timeline: Timeline | None = None

    @property
    def anchor(self) -> str:
        return "-".join(self.title.lower().split())
