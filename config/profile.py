"""Vehicle profiles: who may drive where, and how fast."""

import difflib
import os
import tomllib
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError
from .scenario import Positive
from .scenario_file import read_text

BUILT_IN = ("car", "truck")
AVOIDABLE = ("ferries", "tolls")
#: Keys that even a profile without `based_on` may leave out. It gets the car's.
_OPTIONAL = ("last_resort", "smoothness_kmh", "tracktype_kmh")
#: A laden two-axle lorry carries about this share on its rear axle, up to the usual legal limit.
_SHARE_ON_AXLE, _LEGAL_AXLE_T = 0.64, 11.5

Speed = Annotated[Positive, Field(ge=1, le=300)]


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

    @property
    def heaviest_axle_t(self) -> float:
        """`axle_load_t`, or else an estimate from the weight."""
        return self.axle_load_t or min(_SHARE_ON_AXLE * self.weight_t, _LEGAL_AXLE_T)


def read_profile(name: str | os.PathLike[str], avoid: Iterable[str] = ()) -> Profile:
    """Read `car`, `truck` or a file, and add to what it avoids."""
    keys = _keys(name)
    if (base := keys.pop("based_on", None)) is not None:
        if base not in BUILT_IN:
            raise InputError(f'{name}: based_on cannot be {base!r}. Write "car" or "truck".')
        inherited = read_profile(base).model_dump()
        for key, value in keys.items():
            tables = isinstance(value, dict) and isinstance(inherited.get(key), dict)
            inherited[key] = inherited[key] | value if tables else value
        keys = inherited
    elif name != "car":
        keys = {key: value for key, value in _keys("car").items() if key in _OPTIONAL} | keys
    try:
        profile = Profile.model_validate(keys)
    except ValidationError as error:
        raise InputError("\n".join(f"{name}: {_fault(one)}" for one in error.errors())) from None
    avoided = {*profile.avoid, *([avoid] if isinstance(avoid, str) else avoid)}
    if unknown := avoided.difference(AVOIDABLE):
        raise InputError(f"Cannot avoid {unknown.pop()!r}. Choose among {', '.join(AVOIDABLE)}.")
    return profile.model_copy(update={"avoid": tuple(sorted(avoided))})


def _keys(name: str | os.PathLike[str]) -> dict[str, Any]:
    if name in BUILT_IN:
        text = resources.files(__package__).joinpath(f"{name}.toml").read_text(encoding="utf-8")
    elif Path(name).is_file():
        text = read_text(Path(name))
    else:
        raise InputError(f"{name}: there is no such profile.\nUse car, truck or a TOML file.")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: this is not valid TOML: {error}.") from None


def _fault(detail: ErrorDetails) -> str:
    key = ".".join(map(str, detail["loc"]))
    if detail["type"] == "missing":
        return f'{key} is missing. Add it, or start the file with based_on = "car".'
    if detail["type"] == "extra_forbidden":
        close = difflib.get_close_matches(key, [*Profile.model_fields, "based_on"], 1, cutoff=0)
        return f"{key} is not a key. Did you mean {close[0]}?"
    return f"{key} cannot be {str(detail['input'])[:80]!r}. {detail['msg']}."
