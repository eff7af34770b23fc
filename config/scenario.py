"""The settings of a study. Every field is a scenario key and, with hyphens, a flag."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from .files import file_and_sheet

Method = Literal["auto", "search", "exact", "paper", "genetic"]
Route = Literal["shortest", "fastest"]
Engine = Literal["auto", "networkx", "compiled"]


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


def _ids(value: Any) -> Any:
    return [str(part) if isinstance(part, int) else part for part in _as_list(value)]


Positive = Annotated[float, BeforeValidator(_number), Field(gt=0, allow_inf_nan=False)]
Amount = Annotated[float, BeforeValidator(_number), Field(ge=0, allow_inf_nan=False)]
Count = Annotated[int, BeforeValidator(_number), Field(ge=0)]
Ids = Annotated[tuple[str, ...], BeforeValidator(_ids)]
DcCounts = tuple[int, ...] | Literal["auto"]
Dcs = Annotated[DcCounts | dict[str, DcCounts], BeforeValidator(_dcs)]
Limits = Annotated[tuple[Positive, ...], BeforeValidator(_limits)]
File = Annotated[Path, AfterValidator(_path)]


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
    max_moved: Count | None = None
    retailer_rate: Amount = 1
    tour_rate: Amount = 1
    fixed_cost: Amount = 0
    open_cost: Amount = 0
    close_cost: Amount = 0
    capacity: Amount | None = None
    vehicles: Count = 1
    max_tour: Positive | None = None
    truck_capacity: Positive | None = None


class Variant(Rules):
    """A named what-if: the scenario with some sites or rules changed."""

    close: Ids = ()
    open: Ids = ()
    add_facility: Ids = ()
    remove_facility: Ids = ()


class Scenario(Rules, SolverSettings):
    """Everything that defines a run. docs/scenario.md describes each key."""

    title: str | None = None
    notes: Annotated[tuple[str, ...], BeforeValidator(_as_list)] = ()

    sites: Annotated[tuple[File, ...], BeforeValidator(_as_list)] = ()
    facilities: File | None = None
    destinations: File | None = None
    column: dict[str, str] = {}
    sheet: str | None = None
    encoding: str | None = None
    crs: str | None = None
    skip_invalid: bool = False

    geocoder: Literal["map", "nominatim", "photon"] = "map"
    geocoder_url: str | None = None

    roads: Literal["overpass"] | File | None = Field(None, union_mode="left_to_right")
    roads_layer: str | None = None
    oneway_column: str | None = None
    speed_column: str | None = None
    yes: bool = False
    extracts_url: str = "https://download.geofabrik.de/index-v1.json"
    overpass_url: str = "https://overpass-api.de/api"

    matrix: File | None = None
    profile: Literal["car", "truck"] | File = Field("car", union_mode="left_to_right")
    avoid: Annotated[tuple[Literal["ferries", "tolls"], ...], BeforeValidator(_comma_list)] = ()
    route: Route = "shortest"
    engine: Engine = "auto"
    max_snap: Positive = 2
    snap_legs: bool = True
    layout: Literal["square", "long"] = "square"
    minutes: bool = False

    region: str | None = None
    ignore_regions: bool = False
    variants: dict[str, Variant] = {}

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
    def input_files(self) -> list[Path]:
        """The files that the scenario names."""
        named = [self.facilities, self.destinations, self.roads, self.matrix, self.profile]
        return [file_and_sheet(path)[0] for path in [*self.sites, *named] if isinstance(path, Path)]
