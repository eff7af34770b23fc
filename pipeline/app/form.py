"""The settings as the page shows them. All come from the schema, so a new one needs no work."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from ...config.errors import InputError
from ...config.scenario import Rules, Scenario
from ...config.scenario_file import checked_scenario
from ...config.setting import Setting
from ...config.settings import GROUPS
from ..qgis_plugin.forms import describe_forms

SETTINGS = {setting.key: setting for group in GROUPS["run"].values() for setting in group}

#: The choices that shape the model, in the order in which they are asked. Any other choice that
#: the report has words for follows, under its label.
_QUESTIONS = {
    "delivery": "How do goods reach the retailers?",
    "supply": "How do goods reach the DCs?",
    "dc_sites": "Where may a DC open?",
    "facilities_serve": "Do facilities serve retailers themselves?",
    "current_supply": "How do goods reach the DCs today?",
}
#: These are in view even while they are not set. The rest of each group is folded away.
_LEADING = (
    *("dcs", "max_round_trip", "capacity", "truck_capacity", "van_capacity", "max_route_minutes"),
    *("currency", "retailer_rate", "tour_rate", "fixed_cost", "units", "period", "title"),
    *("profile", "time_limit"),
)
_KEY = re.compile(r'(?<![\w"“/.-])[a-z]+(?:_[a-z0-9]+)+(?![\w"”/-]|\.\w)')
#: Where carriers price a leg, these have another default.
_UNDER_RATES = ("retailer_rate", "tour_rate")


@cache
def entries() -> dict[str, dict[str, Any]]:
    """Each setting's label, kind and options, as the plug-in's form has them."""
    known = {e["key"]: e for e in describe_forms()["run"] if e["name"] == e["key"].upper()}
    plain = {"kind": "text", "options": []}
    return {key: known.get(key, plain | {"label": key.capitalize()}) for key in SETTINGS}


def label(key: str) -> str:
    """Name a setting, without its unit or its aside."""
    words = entries()[key]["label"] if key in SETTINGS else key.replace("_", " ").capitalize()
    short = str(re.split(r" \(|, ", words)[0])
    has_twin = key.endswith("_minutes") and any(
        other != key and entry["label"].startswith(short) for other, entry in entries().items()
    )
    return f"{short} in time" if has_twin else short


def with_labels(text: str) -> str:
    """Call the settings in a text by their labels, and not by their keys."""
    return _KEY.sub(lambda key: f"“{label(key[0])}”" if key[0] in SETTINGS else key[0], text)


def names_a_file(setting: Setting) -> bool:
    return "FILE" in (setting.value or "")


def fields(written: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Describe each setting, with the value that a scenario's keys give it."""
    values = Scenario.model_construct(**{k: v for k, v in written.items() if k in SETTINGS})
    found = {
        setting.key: _field(setting, values) | {"group": group, "value": written.get(setting.key)}
        for group, settings in GROUPS["run"].items()
        for setting in settings
    }
    return [*(found.pop(key) for key in _QUESTIONS), *found.values()]


def _field(setting: Setting, values: Scenario) -> dict[str, Any]:
    key, entry = setting.key, entries()[setting.key]
    default = Scenario.model_fields[key].default
    is_blank = default in ((), {}) or (values.rates and key in _UNDER_RATES)
    length = "mile" if values.units == "miles" else "km"
    words = with_labels(re.sub(r" \(default: [\w.]+\)$", "", setting.help))
    says = setting.says if isinstance(setting.says, Mapping) else {}
    return {
        "key": key,
        "label": label(key).replace("km or mile", length),
        "kind": "file" if names_a_file(setting) and not entry["options"] else entry["kind"],
        "help": re.sub(r"(?<=one |ach )km\b", length, words)
        if "distance" in setting.unit
        else words,
        "unit": "" if names_a_file(setting) else _unit(setting, values),
        "default": None if is_blank else default,
        "options": entry["options"],
        "takes_file": names_a_file(setting),
        "question": _QUESTIONS.get(key, label(key)) if says else None,
        "answers": list(says.items()),
        "matters": setting.needs is None or setting.needs.met_by(values),
        "leading": key in _LEADING,
        "is_rule": key in Rules.model_fields,
    }


def _unit(setting: Setting, values: Scenario) -> str:
    length = "miles" if values.units == "miles" else "km"
    load = getattr(values, "demand_unit", None) or "unit"
    words = {"money": values.currency or "cost", "distance": length, "load": load}
    first, *others = (str(words.get(part, part)) for part in setting.unit.split("/"))
    by_placeholder = {"KM": length, "MIN": "minutes", "S": "seconds", "KG": "kg", "PERCENT": "%"}
    first = {"unit": "units", "driving minutes": "minutes"}.get(first, first)
    parts = [first, *(part.replace("miles", "mile") for part in others)]
    return " / ".join(parts) or by_placeholder.get(setting.value or "", "")


def typed(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Turn what a form sent into a scenario's values. A blank is None, which is the default."""
    for key in changes.keys() - SETTINGS.keys():
        raise InputError(f"{key} is not a setting.", key=key)
    return {key: _typed(key, value) for key, value in changes.items()}


def _typed(key: str, value: Any) -> Any:
    if not isinstance(value, str):
        return None if value in ([], {}) else value
    for number in (int, float):
        with suppress(ValueError):  # An InputError is one too: this key takes text.
            checked_scenario({key: number(value)}, {}, None)
            return number(value)
    return value.strip() or None
