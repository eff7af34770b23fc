"""The rules of a scenario and of each variant, and the settings that contradict each other."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...config.errors import InputError
from ...config.scenario import RULE_SETTINGS, Rules, Scenario, SolverSettings
from ...config.scenario_file import checked_scenario
from ...config.setting import Setting

_NEEDS = {each.key: each.needs for each in RULE_SETTINGS if each.needs}
#: The prices that `freight_factor` multiplies, beside those in tables.
_FREIGHT = (
    *("retailer_rate", "retailer_hour_rate", "van_cost", "outbound_rate"),
    *("tour_rate", "tour_hour_rate", "truck_cost", "inbound_rate"),
)
_STOCK: dict[str, Any] = {"stock_cost": 0, "current_stock_cost": None}
#: What can change without reading, locating or routing the sites again.
CHANGEABLE = {
    *Rules.model_fields,
    *SolverSettings.model_fields,
    *("variants", "ignore_regions", "title", "notes", "currency", "retailer_co2", "tour_co2"),
    *("alternatives", "outages", "regret"),
    *("bands", "bands_minutes", "reach", "reach_minutes", "background"),
}


def with_changes(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Check changed keys as a scenario file's are checked, and apply them. None is the default."""
    for key in changes:
        if key in Scenario.model_fields and key not in CHANGEABLE:
            raise InputError(
                f"solve: {key} says how the sites are read or measured, so it cannot change here. "
                "Call prepare with another scenario.",
                key=key,
            )
    given = {k: v for k, v in changes.items() if v is not None or k not in Scenario.model_fields}
    checked = checked_scenario(given, {}, None)
    return scenario.model_copy(update={key: getattr(checked, key) for key in changes})


def rule_sets(scenario: Scenario) -> dict[str | None, Rules]:
    """Return the scenario's own rules under None, then each variant's under its name.

    What a set inherits and has no use for is put back to its default. `dcs` is left out, since it
    is settled for each region.
    """
    keys = Rules.model_fields.keys() - {"dcs"}
    own = Rules().model_copy(update={key: getattr(scenario, key) for key in keys})
    found: dict[str | None, Rules] = {None: own}
    for name, variant in scenario.variants.items():
        changes = {key: getattr(variant, key) for key in variant.model_fields_set & keys}
        if changes.keys() & _STOCK:  # Either way of pricing stock replaces the scenario's.
            changes = _STOCK | changes
        found[name] = own.model_copy(update=changes)
    return {name: _without_unused(rules) for name, rules in found.items()}


def alone(scenario: Scenario, name: str) -> Scenario:
    """Return the scenario with one variant's rules as its own, and no variants."""
    variant, rules = scenario.variants[name], rule_sets(scenario)[name]
    changes = {
        key: value
        for key, value in rules
        if key in variant.model_fields_set or value != getattr(scenario, key)
    }
    return scenario.model_copy(
        update=changes | {"dcs": variant.dcs or scenario.dcs, "variants": {}, "regret": False}
    )


def check_settings(scenario: Scenario) -> None:
    """Refuse a setting that contradicts another, naming both."""
    faults = list(unused_settings(scenario, strict=True))
    if faults:
        lines = "\n".join(f"{text}. Change one of the two." for _, text in faults)
        raise InputError(lines, key=faults[0][0])
    for name, rules in rule_sets(scenario).items():
        where = "" if name is None else f"Variant {name!r}: "
        if rules.stock_cost and rules.current_stock_cost:
            raise InputError(
                f"{where}stock_cost and current_stock_cost both price the stock. Give only one.",
                key="current_stock_cost",
            )
        if rules.service_share and not (rules.service_distance or rules.service_minutes):
            raise InputError(
                f"{where}service_share needs a limit. Give service_distance or service_minutes.",
                key="service_share",
            )


def unused_settings(scenario: Scenario, *, strict: bool) -> Iterator[tuple[str, str]]:
    """Yield each key that was set and that no plan would use, with a clause that says why.

    The scenario may hold a setting for the sake of a variant, and a variant may inherit one that
    it has no use for.
    """
    sets = rule_sets(scenario)
    for key, need in _NEEDS.items():
        if need.strict != strict:
            continue
        heirs = [sets[None]]
        for name, variant in scenario.variants.items():
            if key not in variant.model_fields_set:
                heirs.append(sets[name])
            elif is_set(variant, key) and not need.met_by(sets[name]):
                yield key, f"Variant {name!r}: {key} {need.against(sets[name])}"
        if is_set(scenario, key) and not any(map(need.met_by, heirs)):
            yield key, f"{key} {need.against(scenario)}"


def is_set(rules: Rules, key: str) -> bool:
    """Whether a rule differs from its default. A stored scenario spells out every default."""
    return bool(getattr(rules, key) != Rules.model_fields[key].default)


def in_km(rules: Rules, km_per_unit: float) -> Rules:
    """Convert each distance, and each rate for a distance, from the unit that it was typed in."""

    def converted(setting: Setting, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(converted(setting, one) for one in value)
        return value * km_per_unit if setting.unit == "distance" else value / km_per_unit

    typed = [(each, getattr(rules, each.key)) for each in RULE_SETTINGS if "distance" in each.unit]
    changes = {each.key: converted(each, value) for each, value in typed if value is not None}
    return rules.model_copy(update=changes)


def with_freight_factor(rules: Rules) -> Rules:
    """Apply `freight_factor` to each price of transport."""
    prices = {key: getattr(rules, key) * rules.freight_factor for key in _FREIGHT}
    return rules.model_copy(update=prices)


def _without_unused(rules: Rules) -> Rules:
    unused = [key for key, need in _NEEDS.items() if not need.met_by(rules)]
    return rules.model_copy(update={key: Rules.model_fields[key].default for key in unused})
