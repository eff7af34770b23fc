"""The settings of a study. Every field is a scenario key and, with hyphens, a flag."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from .files import file_and_sheet
from .rule_settings import COSTS, RULES

Method = Literal["auto", "search", "exact", "paper", "genetic"]
Route = Literal["shortest", "fastest"]
Speeds = Literal["typical", "free-flow"]
Vehicle = Literal["car", "van", "truck", "cargo-bike"]
Engine = Literal["auto", "networkx", "compiled"]
ExtraColumn = Literal["toll", "ferry", "snap"]
Supply = Literal["tours", "direct", "none"]
Delivery = Literal["direct", "routes"]

KM_PER_MILE = 1.609344


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("write a number")
    return value


def _comma_list(value: Any) -> Any:
    parts = _as_list(value)
    return [
        piece.strip() if isinstance(piece, str) else piece
        for part in parts
        for piece in (part.split(",") if isinstance(part, str) else [part])
    ]


def _limits(value: Any) -> Any:
    """Read `250`, `[200, 250]` or `"200,250"`, but do not take a decimal comma for a list."""
    limits = _comma_list(value)
    for part in _as_list(value):
        if isinstance(part, str) and re.fullmatch(r"\s*\d+,(\d|0\d*)\s*", part):
            raise ValueError(
                "write a decimal with a point, or a list with a space after each comma"
            )
    return limits


def _percentages(value: Any) -> Any:
    """Read `95`, `"95%"` or a list of them."""
    return [part.rstrip("% ") if isinstance(part, str) else part for part in _limits(value)]


def _percentage(value: float) -> float:
    if 0 < value < 1 or value > 100:
        raise ValueError("write a percentage up to 100, such as 95")
    return value


def _path(value: Path) -> Path:
    if any(letter < " " for letter in str(value)):
        raise ValueError("it holds a control character; write / between folders, not \\")
    return value


def _dc_counts(value: Any) -> Any:
    """Read `7`, `"5..9"`, `[5, 7]` or `"auto"`."""
    if isinstance(value, str) and value.strip().lower() == "auto":
        return "auto"
    counts: list[int] = []
    for part in _comma_list(list(value) if isinstance(value, range) else value):
        found = re.fullmatch(r"(\d{1,6})(?:\s*\.\.\s*(\d{1,6}))?", str(part))
        if not found or int(found[2] or found[1]) < int(found[1]):
            raise ValueError("write a whole number, a rising range such as 5..9, or auto")
        counts.extend(range(int(found[1]), int(found[2] or found[1]) + 1))
    if not counts:
        raise ValueError("give at least one number")
    return tuple(sorted(set(counts)))


def _dcs(value: Any) -> Any:
    if isinstance(value, dict):
        return {region: _dc_counts(counts) for region, counts in value.items()}
    return _dc_counts(value)


def _moves(value: Any) -> Any:
    """Read `3`, `"0..3"` or `[1, 3]`. One number stays a number."""
    if not isinstance(value, str | list | tuple | range):
        return value
    counts = _dc_counts(value)
    if counts == "auto":
        raise ValueError("write a whole number, or a rising range such as 0..3")
    return counts if len(counts) > 1 else counts[0]


def _maps(value: Any) -> Any:
    """A list of one map is that map."""
    return value[0] if isinstance(value, list | tuple) and len(value) == 1 else value or None


def _ids(value: Any) -> Any:
    return [str(part) if isinstance(part, int) else part for part in _as_list(value)]


Positive = Annotated[float, BeforeValidator(_number), Field(gt=0, allow_inf_nan=False)]
Amount = Annotated[float, BeforeValidator(_number), Field(ge=0, allow_inf_nan=False)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=0)]
Ids = Annotated[tuple[str, ...], BeforeValidator(_ids)]
DcCounts = tuple[int, ...] | Literal["auto"]
Dcs = Annotated[DcCounts | dict[str, DcCounts], BeforeValidator(_dcs)]
Limits = Annotated[tuple[Positive, ...], BeforeValidator(_limits)]
Shares = Annotated[
    tuple[Annotated[Amount, AfterValidator(_percentage)], ...], BeforeValidator(_percentages)
]
Moves = Annotated[Count | tuple[Count, ...], BeforeValidator(_moves)]
File = Annotated[Path, AfterValidator(_path)]
Maps = Annotated[
    Literal["overpass"] | File | tuple[File, ...] | None,
    Field(union_mode="left_to_right"),
    BeforeValidator(_maps),
]


class _Checked(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class SolverSettings(_Checked):
    """How one plan is solved."""

    method: Method = "auto"
    time_limit: Positive = 30
    seed: Annotated[Count, Field(lt=2**32)] = 0
    replications: Annotated[Count, Field(ge=1)] = 30


class Rules(_Checked):
    """What a plan must obey and what it costs. A variant may change any of these."""

    dcs: Dcs | None = None
    max_round_trip: Limits = ()
    over_limit_rate: Amount | None = None
    max_moved: Moves | None = None
    retailer_rate: Amount = 1
    tour_rate: Amount = 1
    fixed_cost: Amount = 0
    open_cost: Amount = 0
    close_cost: Amount = 0
    horizon: Positive = 1
    capacity: Amount | None = None
    vehicles: Count = 1
    max_tour: Positive | None = None
    truck_capacity: Positive | None = None

    dc_sites: Literal["any", "candidates"] = "any"
    facilities_serve: bool = True
    supply: Supply = "tours"
    delivery: Delivery = "direct"
    current_supply: Literal["direct", "tours"] = "direct"
    demand_factor: Positive = 1
    freight_factor: Positive = 1
    fixed_cost_factor: Positive = 1

    rates: File | None = None
    outbound_rate: Amount = 0
    inbound_rate: Amount = 0
    handling_cost: Amount = 0
    retailer_hour_rate: Amount = 0
    tour_hour_rate: Amount = 0
    truck_cost: Amount = 0
    van_cost: Amount = 0

    van_capacity: Positive | None = None
    max_route: Positive | None = None
    rounds: Positive = 1
    fleet: File | None = None
    reload_minutes: Amount | None = None

    max_round_trip_minutes: Positive | None = None
    max_tour_minutes: Positive | None = None
    max_route_minutes: Positive | None = None
    stop_minutes: Amount = 0

    sourcing: Literal["single", "split"] = "single"
    stock_cost: Amount = 0
    current_stock_cost: Amount | None = None
    stock_exponent: Annotated[Positive, Field(le=1)] = 0.5
    service_share: Shares = ()
    service_distance: Positive | None = None
    service_minutes: Positive | None = None

    @property
    def uses_minutes(self) -> bool:
        """Whether a limit or a price here depends on driving times."""
        return any(getattr(self, each.key) for each in RULE_SETTINGS if each.needs_minutes)


#: The description of each field of `Rules`.
RULE_SETTINGS = tuple(each for each in (*RULES, *COSTS) if each.key in Rules.model_fields)


class Variant(Rules):
    """A named what-if: the scenario with some sites or rules changed."""

    close: Ids = ()
    open: Ids = ()
    add_facility: Ids = ()
    remove_facility: Ids = ()
    avoid_areas: File | None = None


class Scenario(Rules, SolverSettings):
    """Everything that defines a run. docs/scenario.md describes each key."""

    title: str | None = None
    notes: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()

    sites: Annotated[tuple[File, ...], BeforeValidator(_as_list)] = ()
    facilities: File | None = None
    candidates: File | None = None
    corrections: File | None = None
    destinations: File | None = None
    column: dict[str, str] = {}
    sheet: str | None = None
    encoding: str | None = None
    crs: str | None = None
    decimal: Literal["point", "comma"] | None = None
    skip_invalid: bool = False

    orders: File | None = None
    products: File | None = None
    period: Literal["day", "week", "month", "quarter", "year"] | None = None
    periods: Positive | None = None
    demand_unit: str | None = None
    dates: Literal["day-first", "month-first"] | None = None

    geocoder: Literal["map", "nominatim", "photon"] = "map"
    geocoder_url: str | None = None
    lexicon: File | None = None
    gazetteer: bool = False
    postcodes: File | None = None
    country: str | None = None
    postcodes_url: str = "https://download.geonames.org/export/zip"

    roads: Maps = None
    roads_layer: str | None = None
    oneway_column: str | None = None
    speed_column: str | None = None
    yes: bool = False
    extracts_url: str = "https://download.geofabrik.de/index-v1.json"
    overpass_url: str = "https://overpass-api.de/api"

    matrix: File | None = None
    matrix_unit: Literal["km", "m", "miles"] | None = None
    symmetric: bool = False
    profile: Vehicle | File = Field("car", union_mode="left_to_right")
    avoid: Annotated[tuple[Literal["ferries", "tolls"], ...], BeforeValidator(_comma_list)] = ()
    avoid_areas: File | None = None
    route: Route = "shortest"
    speeds: Speeds | None = None
    speed_factor: Positive = 1
    engine: Engine = "auto"
    max_snap: Positive = 2
    snap_legs: bool = True
    layout: Literal["square", "long"] = "square"
    minutes: bool = False
    pairs: File | None = None
    nearest: Annotated[Count, Field(ge=1)] | None = None
    cutoff: Positive | None = None
    cutoff_minutes: Positive | None = None
    extra_columns: Annotated[tuple[ExtraColumn, ...], BeforeValidator(_comma_list)] = ()

    region: str | None = None
    ignore_regions: bool = False
    variants: dict[str, Variant] = {}
    alternatives: Annotated[Count, Field(le=100)] = 0
    outages: bool = False
    regret: bool = False

    units: Literal["km", "miles"] = "km"
    bands: Limits = ()
    bands_minutes: Limits = ()
    reach: Limits = ()
    reach_minutes: Limits = ()
    currency: str | None = None
    retailer_co2: Amount | None = None
    tour_co2: Amount | None = None
    background: bool = False
    cache_dir: File | None = None

    @field_validator("sheet", "crs", "region", mode="before")
    @classmethod
    def _number_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    @property
    def solver(self) -> SolverSettings:
        """The part of the scenario that the solver needs."""
        return SolverSettings(**{key: getattr(self, key) for key in SolverSettings.model_fields})

    @property
    def asked_speeds(self) -> Speeds | None:
        """`speeds`, or free-flow where a `speed_factor` is given. None leaves it to the profile.

        Such a factor was found for free-flow speeds, and would slow typical ones a second time.
        """
        given = self.model_fields_set & {"speeds", "speed_factor"}
        has_factor = self.speed_factor != 1 or given == {"speed_factor"}
        return self.speeds or ("free-flow" if has_factor else None)

    @property
    def input_files(self) -> list[Path]:
        """The files that the scenario names."""
        tables = [*self.sites, self.facilities, self.candidates, self.destinations]
        tables += [self.orders, self.products, *self.rates_files, *self.fleet_files]
        tables += [self.corrections, self.pairs]
        tables += [one.avoid_areas for one in self.variants.values()] + [self.avoid_areas]
        named = [*tables, *self.road_files, self.matrix, self.profile, self.lexicon, self.postcodes]
        return [file_and_sheet(path)[0] for path in named if isinstance(path, Path)]

    @property
    def rates_files(self) -> list[Path]:
        """The rates tables of the scenario and of its variants."""
        return list(
            dict.fromkeys(one.rates for one in (self, *self.variants.values()) if one.rates)
        )

    @property
    def fleet_files(self) -> list[Path]:
        """The fleet tables of the scenario and of its variants."""
        return list(
            dict.fromkeys(one.fleet for one in (self, *self.variants.values()) if one.fleet)
        )

    @property
    def road_files(self) -> tuple[Path, ...]:
        """The maps that `roads` names; none where one is to be fetched."""
        if isinstance(self.roads, tuple):
            return self.roads
        return (self.roads,) if isinstance(self.roads, Path) else ()

    @property
    def km_per_unit(self) -> float:
        """Multiply a typed distance by this to get km, and divide a typed rate by it."""
        return KM_PER_MILE if self.units == "miles" else 1.0
