"""Put depotwise's messages in the form's words: fields for flags, and layers for files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from .form import Entry
from .layers import LOCATED, Copy

_COMMANDS = {
    "geocode": "Geocode a table",
    "matrix": "Build a distance matrix",
    "run": "Run a study",
}
#: What follows a flag as its value or placeholder, where the sentence reads as well without it.
_PLACEHOLDER = r"(?: (?:FILE|DIR|URL|NAME|KM|N)\b)?"


class Wording:
    """Rewrites one run's messages. What a message quotes is the user's text, and stays as it is."""

    def __init__(self, form: Sequence[Entry], copies: Sequence[Copy], scenario: Path) -> None:
        self._settings = {
            entry.key: _short(entry) for entry in reversed(form) if not entry.is_picker
        }
        self._pickers = {entry.key: entry.label for entry in form if entry.is_picker}
        self._settings["variants"] = "What-ifs"
        self._copies = {copy.path.name: copy for copy in copies}
        spellings = (name for copy in copies for name in (str(copy.path), copy.path.name))
        self._pattern = re.compile(
            r'"[^"\n]*"'
            rf"|{re.escape(str(scenario))}(?:, line \d+)?: (?:(?P<faulty>\w+)(?= cannot be))?"
            rf"|(?<![\w/\\.-])(?P<file>{'|'.join(map(re.escape, spellings))})"
            r"(?:, (?:row|line) (?P<row>\d+)(?P<name> \(.*?\)(?=:))?)?"
            r'|--column (?P<quote>")?(?P<column>[a-z_]+)='
            r'(?P<header>(?(quote)[^"\n]*|(?:\.{3}|\w*)))(?(quote)")'
            rf"|(?<![\w-])--(?P<flag>[a-z][a-z0-9-]*){_PLACEHOLDER}"
            r"|(?<![\w-])(?P<output>-o)\b"
            r"|`depotwise (?P<command>geocode|matrix|run)`"
            r"|(?<![\w/\\.-])`?(?P<key>[a-z]+(?:_[a-z0-9]+)+)\b`?(?![/\\-]|\.\w| \")"
        )

    def __call__(self, message: str) -> str:
        message = message.replace(f" in {LOCATED},", " in “Located sites”,")
        return self._pattern.sub(self._replace, message)

    def _replace(self, found: re.Match[str]) -> str:
        if found["file"]:
            return self._layer(found)
        if found["column"]:
            return self._column(found["column"], found["header"])
        if found["key"] and self._is_about_a_layer(found):
            return found[0]  # It is a column's name there.
        if found["command"]:
            return f"“{_COMMANDS[found['command']]}”"
        if found["output"]:
            return "output"
        if name := found["flag"] or found["key"] or found["faulty"]:
            key = name.replace("-", "_")
            if label := self._settings.get(key):
                return f"“{label}”"
            if label := self._settings.get(key.removeprefix("no_")):
                return f"“{label}” switched off"
            return f"“What-ifs”: {name}" if found["faulty"] else found[0]
        return found[0] if found[0].startswith('"') else "“What-ifs”: "

    def _column(self, column: str, header: str) -> str:
        picker = self._pickers.get(column)
        if not (picker and header):
            return f"“{self._settings['column']}”: {column}={header}"
        return f"“{picker}”" if header in ("HEADER", "...") else f"“{picker}”: {header}"

    def _is_about_a_layer(self, found: re.Match[str]) -> bool:
        line = found.string[: found.start()].rpartition("\n")[2]
        return found["key"] in self._pickers and any(name in line for name in self._copies)

    def _layer(self, found: re.Match[str]) -> str:
        copy = self._copies[Path(found["file"]).name]
        before = found.string[: found.start()]
        layer = f"{'Layer' if not before or before.endswith(chr(10)) else 'layer'} “{copy.layer}”"
        if not found["row"]:
            return layer
        feature = copy.features.get(int(found["row"]))
        return layer if feature is None else f"{layer}, feature {feature.id()}{found['name'] or ''}"


def _short(entry: Entry) -> str:
    """A label without its unit or its aside."""
    return re.split(r" \(|, ", entry.label)[0]
