"""Everything that the outputs show of one run, each part worked out once and only on demand."""

from functools import cached_property

import pandas as pd

from ..results import Results
from .comparison import Comparison, comparable, compare
from .headline import headline
from .summary import summarise
from .units import Units, choose_units


class Views:
    """Tables, map layers and sentences derived from `results`."""

    def __init__(self, results: Results) -> None:
        self.results = results

    @cached_property
    def units(self) -> Units:
        return choose_units(self.results)

    @cached_property
    def overall(self) -> Comparison:
        """The featured plans together, beside today."""
        return compare(comparable(self.results.featured), self.results.scenario)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each case."""
        return summarise(self.results.plans, self.results.scenario)

    @cached_property
    def headline(self) -> tuple[str, ...]:
        """The answer, in a few sentences."""
        return headline(self.results, self.overall, self.units)
