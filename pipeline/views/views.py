"""Everything that the outputs show of one run, each part worked out once and only on demand."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ..planning.results import Results
from .bands import Bands, band_table, choose_bands
from .comparison import Comparison, comparable, compare
from .design import DesignTables
from .firmness import FirmnessViews
from .flows import flow_table
from .freight import freight_table
from .headline import headline
from .own_columns import field_names, location_columns, user_columns
from .parts import at_its_best, baseline, planned
from .story import Story, tell
from .summary import summarise
from .sweeps import move_table
from .units import Units, choose_units
from .what_if import other_designs
from .wording import Wording

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from .maps.atlas import Atlas
    from .maps.layers import Layers


class Views:
    """Tables, map layers and sentences derived from `results`. docs/outputs.md lists the fields."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self._layers: dict[DesignTables, Layers] = {}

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
        """Every fact of the answer, with exact figures."""
        exact = replace(self.units, for_client=False)
        sentences = headline(self.results, self.overall, exact, self.freight)
        return (*sentences, *self.firmness.verdict)

    @cached_property
    def story(self) -> Story:
        """The short answer, for a client."""
        story = tell(self.results, self.overall, self.units, self.firmness.verdict)
        return story.reworded(self.wording.for_client)

    @cached_property
    def background(self) -> tuple[str, ...]:
        """What the headline adds to the story, for a client."""
        sentences = headline(self.results, self.overall, self.units, self.freight, whole=False)
        return tuple(map(self.wording.for_client, sentences))

    @cached_property
    def wording(self) -> Wording:
        return Wording(self.results)

    @cached_property
    def freight(self) -> pd.DataFrame:
        """What each service of the carriers' rates carries and costs, in the plan and today."""
        return freight_table(self.overall.cases)

    @cached_property
    def shared_flows(self) -> pd.DataFrame:
        """The plan's flows by product, and its deliveries to split retailers."""
        return flow_table([planned(case) for case in self.results.featured], self.results)

    @cached_property
    def firmness(self) -> FirmnessViews:
        return FirmnessViews(self.results, self.units)

    @cached_property
    def leeway(self) -> "GeoDataFrame":
        """The area in which each DC could stand for little more."""
        from .maps.firmness import leeway_areas

        return leeway_areas(self.firmness, self.atlas, self.layers(self.plan).colours)

    @cached_property
    def band_edges(self) -> Bands:
        return choose_bands(self.results)

    @cached_property
    def bands(self) -> pd.DataFrame:
        """The share of retailers and of demand within each band, in the plan and today."""
        return band_table(self.overall.cases, self.band_edges)

    @cached_property
    def moves(self) -> pd.DataFrame:
        """What each step of a sweep of `max_moved` gains."""
        return move_table(self.results)

    @cached_property
    def plan(self) -> DesignTables:
        return DesignTables("Plan", self.results.featured, self.results, self.band_edges)

    @cached_property
    def today(self) -> DesignTables | None:
        cases = [case for case in self.results.featured if case.today]
        return (
            DesignTables("Today", cases, self.results, self.band_edges, baseline) if cases else None
        )

    @cached_property
    def best(self) -> DesignTables | None:
        """Today's DCs at their best."""
        cases = [case for case in self.results.featured if case.today and case.today.best]
        name = "Today's DCs at their best"
        return (
            DesignTables(name, cases, self.results, self.band_edges, at_its_best) if cases else None
        )

    @cached_property
    def what_ifs(self) -> list[DesignTables]:
        return other_designs(self.results, self.band_edges)

    @property
    def has_map(self) -> bool:
        """Whether any site has a position."""
        return bool(self.results.sites["lat"].notna().any())

    @cached_property
    def atlas(self) -> "Atlas":
        from .maps.atlas import Atlas

        return Atlas(self.results)

    def layers(self, design: DesignTables) -> "Layers":
        """Give a design its geometry. Its DCs keep the colours that they have in the plan."""
        from .maps.layers import Layers

        if design not in self._layers:
            main = None if design is self.plan else self.layers(self.plan)
            self._layers[design] = Layers(design, self.atlas, main)
        return self._layers[design]

    @cached_property
    def user_fields(self) -> dict[str, str]:
        """The field of `sites` that holds each of the user's own columns, by its header."""
        ours = [*self.plan.sites, *location_columns(self.results), "colour"]
        return field_names(user_columns(self.results).columns, map(str, ours))

    @cached_property
    def sites(self) -> "GeoDataFrame":
        """Every site with its part in the plan, and with the user's own columns."""
        own = user_columns(self.results).rename(columns=self.user_fields)
        sites = self.layers(self.plan).sites.join([location_columns(self.results), own])
        return sites[[*sites.columns.drop("geometry"), "geometry"]]

    @property
    def assignments(self) -> "GeoDataFrame":
        """The round trip of each retailer."""
        return self.layers(self.plan).assignments

    @property
    def tours(self) -> "GeoDataFrame":
        """Each tour, drawn in the direction in which it is driven."""
        return self.layers(self.plan).tours

    @property
    def service_areas(self) -> "GeoDataFrame":
        """An area for each site that serves retailers. No two overlap."""
        return self.layers(self.plan).service_areas
