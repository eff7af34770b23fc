"""Read the tables of a scenario beside its sites: orders, products, rates and the fleet."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...geo.fleet.reading import FLEET, read_fleet
from ...geo.matrix_files.request import matrix_part
from ...geo.orders.lines import is_orders_column, read_lines
from ...geo.orders.loads import stated_unit
from ...geo.orders.products import PRODUCTS, Products, read_products
from ...geo.orders.shipments import Counting, Orders, sum_orders
from ...geo.rates import RATES, read_rates
from ...geo.rates.ends import ends_of_sites
from ...geo.records import ReadOptions
from ...geo.records.reading import sheet_read
from ...geo.sites.header_units import Stated
from ...geo.sites.headers import has_header
from ...geo.sites.meanings import OWN_NAMES
from ...geo.sites.references import ids_named
from ...geo.sites.vocabulary import SYNONYMS
from ...geo.tables import Table
from ...geo.tables.paths import naming
from ...geo.tables.words import fold


class Rates(NamedTuple):
    """A rates table, and by site id the `from` and the `to` values that fit that site."""

    rows: pd.DataFrame
    origins: dict[str, frozenset[str]]
    destinations: dict[str, frozenset[str]]


@dataclass(frozen=True, eq=False)
class StudyTables:
    """The orders, who makes what, and each table of rates or vans that has been asked for.

    Attributes:
        makers: By product, the ids of the facilities that make it. Any may make the others.
        windows: By site id, when it opens and closes. `admitted` has the vans that may call there.
    """

    orders: Orders | None = None
    makers: dict[str, tuple[str, ...]] = field(default_factory=dict)
    rates_read: dict[Path, Rates] = field(default_factory=dict)
    fleets_read: dict[Path, pd.DataFrame] = field(default_factory=dict)
    windows: dict[str, tuple[float, float]] = field(default_factory=dict)
    admitted: dict[str, set[str]] = field(default_factory=dict)

    def rates(self, path: Path, scenario: Scenario, sites: pd.DataFrame) -> Rates:
        """Read a rates table once. A variant or a later solve may name another."""
        if path not in self.rates_read:
            with naming([path]):
                rows = read_rates(
                    in_workbook(path, scenario),
                    read_options(scenario),
                    km_per_unit=scenario.km_per_unit,
                    demand_unit=scenario.demand_unit,
                )
            self.rates_read[path] = Rates(
                rows, *(_ends(rows, end, sites) for end in ("from", "to"))
            )
        return self.rates_read[path]

    def fleet(self, path: Path, scenario: Scenario, sites: pd.DataFrame) -> pd.DataFrame:
        """Read a fleet table once."""
        if path not in self.fleets_read:
            with naming([path]):
                self.fleets_read[path] = read_fleet(
                    in_workbook(path, scenario),
                    read_options(scenario),
                    sites,
                    km_per_unit=scenario.km_per_unit,
                    demand_unit=scenario.demand_unit,
                )
        return self.fleets_read[path]


class TableReader:
    """Opens the orders and products before the sites, and sums them once those are known.

    Attributes:
        sheets: By workbook, the sheets that hold no sites because they hold these tables.
    """

    def __init__(self, scenario: Scenario) -> None:
        if not scenario.orders and scenario.products:
            raise InputError(
                "products says what the lines of the orders weigh, and no orders are given.\n"
                "Add --orders FILE, or leave products out.",
                key="products",
            )
        self._scenario, options = scenario, read_options(scenario)
        self._products = self._lines = None
        self._heads: list[Table] = []
        self.sheets: dict[Path, list[str]] = {}
        if scenario.products:
            path = in_workbook(scenario.products, scenario)
            self._products = read_products(path, options)
            self._heads.append(self._products.head)
            self._take(path, self._products.head.sheet)
        if scenario.orders:
            path = in_workbook(scenario.orders, scenario)
            self._lines = read_lines(path, options, self._products)
            self._heads.append(self._lines.records.head)
            self._take(path, self._lines.records.head.sheet)
        if scenario.matrix:
            self._take(scenario.matrix, file_and_sheet(scenario.matrix)[1])
        for schema, files in ((RATES, scenario.rates_files), (FLEET, scenario.fleet_files)):
            for path in (in_workbook(named, scenario) for named in files):
                if file_and_sheet(path)[0] in scenario.sites:
                    self._take(path, sheet_read(path, schema))

    def _take(self, path: Path, sheet: str | None) -> None:
        self.sheets.setdefault(file_and_sheet(path)[0], []).append(sheet or "")

    def finish(
        self, sites: pd.DataFrame | None, stated: Stated, site_tables: list[Table]
    ) -> tuple[Scenario, pd.DataFrame, StudyTables]:
        """Return the scenario with the labels that headers state, all the sites, and the tables."""
        scenario, lines, products = self._scenario, self._lines, self._products
        unit = scenario.demand_unit or stated.load
        unit = unit or (stated_unit(lines.records, products) if lines else None)
        labels = {"demand_unit": unit, "period": scenario.period or stated.period}
        scenario = scenario.model_copy(update={k: v for k, v in labels.items() if v})
        orders = None
        if lines:
            counting = Counting(*(getattr(scenario, key) for key in Counting._fields))
            sites, orders = sum_orders(lines, products, sites, counting, scenario.crs)
        elif scenario.periods:
            log.warning("periods has no effect without orders.")
        assert sites is not None
        tables = StudyTables(orders, _makers(products, sites, scenario) if products else {})
        if tables.makers and "supply" not in scenario.model_fields_set:
            scenario = scenario.model_copy(update={"supply": "direct"})
        heads = [*self._heads, *site_tables]
        for path in scenario.rates_files:
            rows = tables.rates(path, scenario, sites).rows
            heads.append(Table("", rows.attrs["header"], []))
            if unit := rows.attrs["demand_unit"]:
                scenario = scenario.model_copy(update={"demand_unit": unit})
        for path in scenario.fleet_files:
            heads.append(Table("", tables.fleet(path, scenario, sites).attrs["header"], []))
        if lines or scenario.rates_files or scenario.fleet_files:
            _check_columns(scenario, heads)
        return scenario, sites, tables


def read_options(scenario: Scenario) -> ReadOptions:
    return ReadOptions(*(getattr(scenario, key) for key in ReadOptions._fields))


def table_files(scenario: Scenario) -> list[Path]:
    files = scenario.orders, scenario.products, *scenario.rates_files, *scenario.fleet_files
    return [path for path in files if path]


def in_workbook(path: Path, scenario: Scenario) -> Path:
    """Take a bare name that is no file, such as `Orders`, for a sheet of the sites' workbook."""
    books = [file_and_sheet(each)[0] for each in scenario.sites]
    books = [book for book in books if book.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")]
    if books and not path.suffix and not path.exists():
        return books[0].with_name(f"{books[0].name}#{path.name}")
    return path


def is_for_other_tables(name: str, scenario: Scenario) -> bool:
    """Say whether the left side of a `--column` is no column of the sites, but of these tables."""
    if fold(name) in OWN_NAMES or fold(name) in SYNONYMS:
        return False
    of_orders = is_orders_column(name) or PRODUCTS.field_named(name)
    return bool(
        (scenario.orders and of_orders)
        or (scenario.rates_files and RATES.field_named(name))
        or (scenario.fleet_files and FLEET.field_named(name))
    )


def _check_columns(scenario: Scenario, tables: list[Table]) -> None:
    for name, header in scenario.column.items():
        if header and not matrix_part(name) and not any(has_header(t, header) for t in tables):
            headers = list(dict.fromkeys(each for table in tables for each in table.header))
            raise InputError(
                f'--column {name}: no table has a column "{header}".\n'
                f"Their headers are {listed(headers, 40)}.",
                key="column",
            )


def _makers(
    products: Products, sites: pd.DataFrame, scenario: Scenario
) -> dict[str, tuple[str, ...]]:
    made = [product for product in products.by_key.values() if product.makers]
    names = list({name for product in made for name in product.makers})
    added = [site for variant in scenario.variants.values() for site in variant.add_facility]
    ids = ids_named(sites[(sites["role"] == "facility") | sites["id"].isin(added)], names, {})
    for product in made:
        if unknown := [name for name in product.makers if name not in ids]:
            raise InputError(
                f'{product.source}: its facility "{unknown[0]}" is not the id or the name of one.\n'
                "Correct it, and put ; between several. Or leave it blank, for any facility.",
                file=products.head.file,
                row=int(product.source.rpartition(" ")[2]),
                key="facility",
            )
    return {product.name: tuple(ids[name] for name in product.makers) for product in made}


def _ends(rows: pd.DataFrame, end: str, sites: pd.DataFrame) -> dict[str, frozenset[str]]:
    found = ends_of_sites(rows[end].tolist(), sites)
    idle = rows[~rows[end].isin({""}.union(*found.values()))].drop_duplicates(end)
    if len(idle):
        log.warning(
            f"{idle['source'].iloc[0]}: `{end}` is no site's id, and starts no site's postcode, so "
            f"the rate is not used. That holds for {counted(len(idle), 'value')}: "
            f"{listed(idle[end].tolist())}."
        )
    return found
