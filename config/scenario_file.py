"""Read a scenario from TOML and flags, and say in plain words what is wrong with one."""

import codecs
import difflib
import os
import re
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from .errors import InputError
from .scenario import Scenario, Variant, Vehicle

MOST_BYTES = 1_000_000

#: These keys take a path, or else one of these words.
_KEYWORDS = {"profile": get_args(Vehicle), "roads": ("overpass",)}
_CHOICES = (
    *("method", "route", "engine", "geocoder", "layout", "avoid", "units", "matrix_unit"),
    *("dc_sites", "supply", "delivery", "current_supply", "decimal", "speeds", "period", "dates"),
)
#: Names that people try, which are too unlike ours for a spelling match.
_OTHER_NAMES = {"l": "max_round_trip", "limit": "max_round_trip", "p": "dcs", "map": "roads"}
_MARKS = {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}


def read_scenario(path: str | Path) -> Scenario:
    """Read and check a scenario file. The paths in it are relative to its folder."""
    return build_scenario(Path(path), {})


def build_scenario(path: Path | None, flags: Mapping[str, Any]) -> Scenario:
    """Join a scenario file, if there is one, with flags. A flag wins."""
    if path is None:
        return checked_scenario({}, flags, None)
    text = read_text(path)
    return checked_scenario(_tidy(_parse(text, path), path), flags, path, text)


def checked_scenario(
    keys: Mapping[str, Any], flags: Mapping[str, Any], path: Path | None, toml: str = ""
) -> Scenario:
    """Check the keys that the file at `path` gives, under flags.

    With the file's text as `toml`, a fault names the line of its key.
    """
    merged = {**keys, **flags}
    if isinstance(keys.get("column"), dict) and "column" in flags:
        merged["column"] = keys["column"] | flags["column"]
    try:
        scenario = Scenario.model_validate(merged)
    except ValidationError as error:
        raise _refusal(error, flags, path, toml) from None
    folder = path.parent if path else Path()
    moved = with_paths(scenario, lambda named: _resolved(named, folder))
    return moved.model_copy(update={key: getattr(scenario, key) for key in flags})


def _refusal(
    error: ValidationError, flags: Mapping[str, Any], path: Path | None, toml: str
) -> InputError:
    """One error that names each faulty key once, at its flag or its line."""
    faults: dict[tuple[str, ...], InputError] = {}
    for detail in error.errors():
        key = _key_of(detail)
        text = _fault(key, detail)
        if key[0] in flags:
            fault = InputError(f"--{key[0].replace('_', '-')}: {text}", key=key[-1])
        else:
            line = _line_of(key, toml)
            where = f"{path}, line {line}: " if line else f"{path}: " if path else ""
            fault = InputError(where + text, file=path, row=line, key=key[-1])
        faults.setdefault(key, fault)
    first = next(iter(faults.values()))
    message = "\n".join(map(str, faults.values()))
    return InputError(message, file=first.file, row=first.row, key=first.key)


def with_paths(scenario: Scenario, change: Callable[[Path], Path]) -> Scenario:
    """Return the scenario with every path in it changed."""

    def changed(settings: Scenario | Variant) -> dict[str, Any]:
        return {key: change(value) for key, value in settings if isinstance(value, Path)}

    update = changed(scenario)
    if scenario.sites:
        update["sites"] = tuple(map(change, scenario.sites))
    if isinstance(scenario.roads, tuple):
        update["roads"] = tuple(map(change, scenario.roads))
    if any(map(changed, scenario.variants.values())):
        update["variants"] = {
            name: one.model_copy(update=changed(one)) for name, one in scenario.variants.items()
        }
    return scenario.model_copy(update=update)


def _resolved(path: Path, folder: Path) -> Path:
    # A scenario written on Windows should open elsewhere.
    joined = folder / os.path.expanduser(str(path).replace("\\", "/"))  # noqa: PTH111 - never raises
    tidy = Path(os.path.normpath(joined))
    return tidy if os.path.realpath(tidy) == os.path.realpath(joined) else joined


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """Read a settings file as UTF-8, or as UTF-16 where it is marked so."""
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(
            f"{path}: cannot read it ({error.strerror}).\n"
            "Check the path; `depotwise init` writes a scenario to start from.",
            file=path,
        ) from None
    if len(data) > most_bytes:
        raise InputError(
            f"{path}: over {most_bytes:,} bytes, so this is no settings file.", file=path
        )
    try:
        text = data.decode(_MARKS.get(data[:2], "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.", file=path, row=line
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            f"{path}: its brackets are nested too deeply for a scenario.", file=path
        ) from None
    except ValueError as error:
        found = re.search(r" \(at line (\d+), column \d+\)", str(error))
        if not found:
            raise InputError(f"{path}: this is not valid TOML: {error}.", file=path) from None
        line = text.split("\n")[int(found[1]) - 1]
        raise InputError(
            f"{path}, line {found[1]}: this is not valid TOML ({str(error)[: found.start()]}):\n"
            f"    {line.strip()[:200]}\n{_syntax_remedy(line)}",
            file=path,
            row=int(found[1]),
        ) from None


def _syntax_remedy(line: str) -> str:
    if "\\" in line:
        return "Write a path with / between folders, or put it in 'single quotes'."
    if re.search("[“”„‘’\u00a0]", line):
        return 'Use plain quotes (") and plain spaces; a word processor may have changed them.'
    if re.search(r"=\s*\d+,\d", line):
        return "Write a decimal with a point (2.5), and a list in brackets ([200, 250])."
    return 'Write each key once, as key = value: text in quotes ("5..9"), numbers without a unit.'


def plain_key(key: str) -> str:
    """Return a key as the schema spells it."""
    return re.sub(r"[\s-]+", "_", key.strip().lower()).lstrip("_")


def _tidy(keys: dict[str, Any], path: Path) -> dict[str, Any]:
    """Let keys and choices be written in any case, with hyphens or underscores."""
    tidy: dict[str, Any] = {}
    for written, value in keys.items():
        key = plain_key(written)
        if key in tidy:
            raise InputError(
                f"{path}: {key} is set twice, in two spellings. Remove one.", file=path, key=key
            )
        is_keyword = str(value).strip().lower() in _KEYWORDS.get(key, ())
        if isinstance(value, str) and (key in _CHOICES or is_keyword):
            value = value.strip().lower()
        elif key == "variants" and isinstance(value, dict):
            value = {
                name: _tidy(variant, path) if isinstance(variant, dict) else variant
                for name, variant in value.items()
            }
        tidy[key] = value
    return tidy


def _key_of(detail: ErrorDetails) -> tuple[str, ...]:
    parts = tuple(map(str, detail["loc"]))
    return parts[:3] if parts[0] == "variants" else parts[:1]


def _line_of(key: tuple[str, ...], text: str) -> int | None:
    lines = text.split("\n")
    start = 0
    if len(key) > 1:
        start = next((n for n, line in enumerate(lines) if "[" in line and key[1] in line), 0)
    for number, line in enumerate(lines[start:], start + 1):
        if plain_key(re.split(r"[=.\]]", line.strip().lstrip("["))[0].strip("\"' ")) == key[-1]:
            return number
    return None


def _fault(key: tuple[str, ...], detail: ErrorDetails) -> str:
    name = key[-1]
    if detail["type"] == "extra_forbidden":
        known = (Variant if len(key) > 1 else Scenario).model_fields
        if name in Scenario.model_fields:
            return f"a variant cannot set {name}. Move it above the first [heading]."
        close = [_OTHER_NAMES[name]] if name in _OTHER_NAMES else []
        close += difflib.get_close_matches(name, known, n=1, cutoff=0.5)
        remedy = f"Did you mean {close[0]}?" if close else f"The keys are: {', '.join(known)}."
        return f"{name} is not a key. {remedy}"
    wanted = detail["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return f"{name} cannot be {str(detail['input'])[:80]!r}: {wanted.partition(', unable')[0]}."
