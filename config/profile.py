"""Vehicle profiles: who may drive where, and how fast."""

import difflib
import os
import tomllib
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError
from .scenario import Amount, Count, Positive, Route, Speeds, Vehicle
from .scenario_file import read_text

BUILT_IN = get_args(Vehicle)
_CHOICES = ", ".join(BUILT_IN)
AVOIDABLE = ("ferries", "tolls")
#: Keys that even a profile without `based_on` may leave out. It gets the car's.
_OPTIONAL = ("last_resort", "smoothness_kmh", "tracktype_kmh")
#: A laden two-axle lorry carries about this share on its rear axle, up to the usual legal limit.
_SHARE_ON_AXLE, _LEGAL_AXLE_T = 0.64, 11.5

Speed = Annotated[Positive, Field(ge=1, le=300)]


class Calibration(BaseModel):
    """What `depotwise calibrate speeds` fitted a profile to, and how well it fitted."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    trips: Count
    route: Route
    #: When the trips started, in words, if they were chosen by that.
    hours: str = ""
    #: Of the trips that were held out of the fit, as a share of their minutes.
    median_error: Amount


class Profile(BaseModel):
    """The keys of a profile file. car.toml has a comment on each."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    classes: tuple[str, ...]
    weight_t: Positive
    height_m: Positive
    width_m: Positive
    length_m: Positive
    axle_load_t: Positive | None = None
    avoid: tuple[Literal["ferries", "tolls"], ...]
    top_speed_kmh: Speed
    share_of_limit: Annotated[Positive, Field(le=2)]
    ferry_kmh: Speed
    closed: tuple[str, ...]
    trip_ends_only: tuple[str, ...]
    last_resort: tuple[str, ...]
    passable_barriers: tuple[str, ...]
    road_kmh: dict[str, Speed]
    by_permission_kmh: dict[str, Speed]
    surface_kmh: dict[str, Speed]
    smoothness_kmh: dict[str, Speed]
    tracktype_kmh: dict[str, Speed]
    #: The speeds that are used unless others are asked for.
    speeds: Speeds = "typical"
    #: By class of road: in rural, suburban and urban surroundings.
    typical_kmh: dict[str, tuple[Speed, Speed, Speed]]
    #: Added to each trip at typical speeds, for setting off and parking.
    trip_minutes: Amount = 0
    calibration: Calibration | None = None

    @property
    def heaviest_axle_t(self) -> float:
        """`axle_load_t`, or else an estimate from the weight."""
        return self.axle_load_t or min(_SHARE_ON_AXLE * self.weight_t, _LEGAL_AXLE_T)


def read_profile(name: str | os.PathLike[str], avoid: Iterable[str] = ()) -> Profile:
    """Read a built-in profile or a file, and add to what it avoids."""
    keys = stated_keys(name)
    if name not in BUILT_IN and _has_own_speeds(keys):
        keys.setdefault("speeds", "free-flow")
    if (base := keys.pop("based_on", None)) is None:
        inherited = _packaged("typical_speeds")
        keys = {key: value for key, value in _packaged("car").items() if key in _OPTIONAL} | keys
    elif base in BUILT_IN:
        inherited = read_profile(base).model_dump()
    else:
        raise InputError(
            f'{name}: based_on cannot be {base!r}. Write "car" or "truck", "van" or "cargo-bike".'
        )
    for key, value in inherited.items():
        stated = keys.get(key, value)
        keys[key] = (
            value | stated if isinstance(value, dict) and isinstance(stated, dict) else stated
        )
    try:
        profile = Profile.model_validate(keys)
    except ValidationError as error:
        raise InputError("\n".join(f"{name}: {_fault(one)}" for one in error.errors())) from None
    avoided = {*profile.avoid, *([avoid] if isinstance(avoid, str) else avoid)}
    if unknown := avoided.difference(AVOIDABLE):
        raise InputError(f"Cannot avoid {unknown.pop()!r}. Choose among {', '.join(AVOIDABLE)}.")
    return profile.model_copy(update={"avoid": tuple(sorted(avoided))})


def stated_keys(name: str | os.PathLike[str]) -> dict[str, Any]:
    """Return what a profile's own file says, unchecked."""
    if name in BUILT_IN:
        return _packaged(str(name))
    if not Path(name).is_file():
        raise InputError(f"{name}: there is no such profile.\nUse {_CHOICES}, or a TOML file.")
    text = read_text(Path(name))
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: this is not valid TOML: {error}.") from None


def _packaged(name: str) -> dict[str, Any]:
    file = resources.files(__package__).joinpath(f"{name}.toml")
    return tomllib.loads(file.read_text(encoding="utf-8"))


def _has_own_speeds(keys: dict[str, Any]) -> bool:
    """Say whether a file sets free-flow speeds, and no typical ones that would replace them."""
    # A whole copy of car.toml must state these keys, whether or not its owner changed them.
    usual = {} if "based_on" in keys else _packaged("car")
    is_set = any(keys.get(key) != usual.get(key) for key in ("road_kmh", "share_of_limit"))
    has_typical = "typical_kmh" in keys or "trip_minutes" in keys
    return is_set and not has_typical


def _fault(detail: ErrorDetails) -> str:
    key = ".".join(map(str, detail["loc"]))
    if detail["loc"][0] == "typical_kmh" and detail["type"] in ("missing", "tuple_type"):
        key = ".".join(map(str, detail["loc"][:2]))
        return f"{key} needs three speeds: [rural, suburban, urban]."
    if detail["type"] == "missing":
        return f'{key} is missing. Add it, or start the file with based_on = "car".'
    if detail["type"] == "extra_forbidden":
        close = difflib.get_close_matches(key, [*Profile.model_fields, "based_on"], 1, cutoff=0)
        return f"{key} is not a key. Did you mean {close[0]}?"
    return f"{key} cannot be {str(detail['input'])[:80]!r}. {detail['msg']}."
