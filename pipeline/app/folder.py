"""A study's folder: its scenario, which is edited in place, and the files that it may name."""

import filecmp
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.scenario import Scenario
from ...config.scenario_file import checked_scenario, plain_key, read_scenario, read_text
from .studies import SCENARIO, unused_path

CASES = "cases.json"
OUT = "out"


class StudyFolder:
    """Reads and changes one study on disk. Nothing is kept in memory, so other programs may too.

    Args:
        root: No path that the page sends may lead out of this.
    """

    def __init__(self, path: Path, root: Path) -> None:
        self.path, self._root = path, root
        self.file = path / SCENARIO
        self._lock = threading.RLock()

    def scenario(self) -> Scenario:
        return read_scenario(self.file)

    def written(self) -> dict[str, Any]:
        """Return the keys as the file has them, unchecked; none if it is no TOML."""
        try:
            return {plain_key(key): value for key, value in self._document().unwrap().items()}
        except InputError:
            return {}

    def change(self, changes: Mapping[str, Any], *, trusted: bool = False) -> None:
        """Check and write some keys, and keep the comments. None removes a key.

        Only `trusted` changes, which the page did not word, may name a path outside the root.
        """
        checked = self.checked({k: v for k, v in changes.items() if v is not None}, trusted=trusted)
        with self._editing() as document:
            spelled = {plain_key(key): key for key in document}
            for key, value in changes.items():
                if value is None:
                    document.pop(spelled.get(key, key), None)
                elif key in checked.model_fields_set:
                    document[spelled.get(key, key)] = _inline(value)

    def set_variant(self, name: str, keys: Mapping[str, Any] | None) -> None:
        """Write a variant under its own heading, or remove it."""
        self.checked({"variants": {name: keys or {}}})
        with self._editing() as document:
            variants = document.setdefault("variants", tomlkit.table(is_super_table=True))
            if keys is None:
                variants.pop(name, None)
            else:
                variants[name] = {key: _inline(value) for key, value in keys.items()}

    def checked(self, keys: Mapping[str, Any], *, trusted: bool = False) -> Scenario:
        """Check keys by themselves, so that a fault elsewhere in the file does not block them."""
        try:
            scenario = checked_scenario(keys, {}, self.file)
        except InputError as error:
            raise InputError(str(error).replace(f"{self.file}: ", ""), key=error.key) from None
        for path in () if trusted else _paths(scenario.model_dump()):
            self.inside(path)
        return scenario

    def inside(self, path: str | Path) -> Path:
        """Resolve a path from the study's folder, and refuse it if it leads out of the root."""
        with suppress(OSError, ValueError):
            if (resolved := (self.path / path).resolve()).is_relative_to(self._root):
                return resolved
        raise InputError(f"{path} lies outside {self._root}.\nDrop the file on the page instead.")

    def files(self) -> list[Path]:
        """The files beside the scenario that may be inputs."""
        return sorted(
            path
            for path in self.path.iterdir()
            if path.is_file()
            and path.name not in (SCENARIO, CASES)
            and not re.search(r"^[.~]|\.md$", path.name)
            and path.resolve().is_relative_to(self._root)
        )

    def take(self, upload: Path) -> Path:
        """Move an upload in. It never replaces a file: a different one gets a number."""
        with self._lock:
            path = self.path / upload.name
            if path.is_file() and filecmp.cmp(path, upload, shallow=False):
                return path
            return upload.rename(unused_path(path))

    def _document(self) -> tomlkit.TOMLDocument:
        try:
            return tomlkit.parse(read_text(self.file))
        except TOMLKitError as error:
            self.scenario()  # This words the fault, with its line.
            raise InputError(f"{self.file}: {error}", file=self.file) from None

    @contextmanager
    def _editing(self) -> Iterator[tomlkit.TOMLDocument]:
        with self._lock:
            document = self._document()
            yield document
            with whole_file(self.file) as scratch:
                scratch.write_text(tomlkit.dumps(document), encoding="utf-8")


def _inline(value: Any) -> Any:
    """Write a mapping on its key's line: a heading would take in the keys that follow it."""
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | tuple | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _paths(part)
