"""Turn a message into a question on the screen.

Each message names its remedies as flags, and tests/test_remedies.py holds them to be true. A flag
with its value becomes a button here, and any other becomes that setting's field.
"""

import re
from collections.abc import Mapping
from typing import Any

from .form import SETTINGS, entries, label, names_a_file, with_labels

_FLAG = re.compile(
    r'--column (?:"(?P<quoted>\w+=[^"\n]*)"|(?P<plain>\w+=[\w]*(?:\.\.\.?)?))'
    r'|(?<![\w-])--(?P<flag>[a-z][a-z0-9-]*)(?: (?P<value>"[^"\n]+"|[\w:.#-]*\w))?'
)
_RIVALS = re.compile(r'both "(.+?)" and ".+?" could hold (\w+)\.')
_SHEETS = re.compile(r"Choose one with --sheet: (.+?)\.(?:\s|$)")
#: What only a terminal or an editor can do, and what a button says again.
_NEEDLESS = re.compile(r'; `depotwise [^`]+`[^.;]*|; if that is right, put "yes"[^.;]*')
_REPEATED = re.compile(r'("[^"\n]+") with (?=--column "\w+=)')


def question(message: str, key: str | None = None) -> dict[str, Any]:
    """Return the `text` without flags, the `choices` that settle it, and the `keys` that may."""
    choices: dict[str, dict[str, Any]] = {}
    roles: dict[str, dict[str, str]] = {}
    keys = [key] if key in SETTINGS and not names_a_file(SETTINGS[key]) else []

    def offer_column(field: str, header: str) -> None:
        words = f"Read “{header}” as {field}" if header else f"Read no column as {field}"
        choices[words] = {"column": {field: header}}

    def reword(found: re.Match[str]) -> str:
        if pair := found["quoted"] or found["plain"]:
            field, _, header = pair.partition("=")
            if (header.isupper() and not found["quoted"]) or header.startswith(".."):
                return "the column's menu" if field == "NAME" else f"“{field}” in the column's menu"
            offer_column(field, header)
            return f"“{header}” as {field}" if header else f"no column as {field}"
        name, value = found["flag"].replace("-", "_"), found["value"] or ""
        if name not in SETTINGS:
            return found[0]
        if SETTINGS[name].value is None:
            choices[label(name)] = {name: True}
        elif value in entries()[name]["options"]:
            says = SETTINGS[name].says
            words = says[value] if isinstance(says, Mapping) else f"{label(name)}: {value}"
            choices[words := words[0].upper() + words[1:]] = {name: value}
            return f"“{words}”"
        elif not names_a_file(SETTINGS[name]):
            keys.append(name)
        elif re.search(r"[.#]", file := value.strip('"')):
            roles[f"Read {file} as “{label(name)}”"] = {"name": file, "role": name}
            return f"“{label(name)}”"
        is_placeholder = value == SETTINGS[name].value
        return f"“{label(name)}”" + (f" {value}" if value and not is_placeholder else "")

    if rivals := _RIVALS.search(message):
        offer_column(rivals[2], rivals[1])
        message = message.replace("Choose one, as in", "Choose one, such as")
    for sheets in _SHEETS.findall(message):
        choices |= {f"Read {name}": {"sheet": name} for name in sheets.split(", ")}
    text = _FLAG.sub(reword, _REPEATED.sub("", _NEEDLESS.sub("", message)))
    text = with_labels(text).replace(f" with “{label('skip_invalid')}”", "")
    settled = {name for changes in choices.values() for name in changes}
    return {
        "text": text,
        "choices": [
            {"words": words, "changes": changes}
            for words, changes in choices.items()
            if "yes" not in changes  # Each download is agreed to by itself.
        ]
        + [{"words": words, "role": role} for words, role in roles.items()],
        "keys": [name for name in dict.fromkeys(keys) if name not in {*settled, "column", "yes"}],
    }
