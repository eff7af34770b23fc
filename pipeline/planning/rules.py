"""The rules of a scenario and of each variant, and the settings that contradict each other."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...config.errors import InputError
from ...config.scenario import Rules, Scenario, SolverSettings
from ...config.scenario_file import checked_scenario


class Need(NamedTuple):
    """A setting has a meaning only where the `choice` is one of the `values`."""

    choice: str
    values: tuple[str, ...]

    def met_by(self, rules: Rules) -> bool:
        return getattr(rules, self.choice) in self.values

    def against(self, rules: Rules) -> str:
        wanted = " or ".join(f'"{value}"' for value in self.values)
        return (
            f'needs {self.choice} = {wanted}, and {self.choice} is "{getattr(rules, self.choice)}"'
        )


_TRUCKS, _VANS = Need("supply", ("tours", "direct")), Need("delivery", ("routes",))
#: Setting one of these where its need is not met is an error.
NEEDS = {
    "inbound_rate": Need("supply", ("direct",)),
    **dict.fromkeys(["truck_capacity", "truck_cost", "tour_hour_rate", "current_supply"], _TRUCKS),
    **dict.fromkeys(["max_tour", "max_tour_minutes"], _TRUCKS),
    **dict.fromkeys(["van_capacity", "van_cost", "rounds"], _VANS),
    **dict.fromkeys(["max_route", "max_route_minutes"], _VANS),
}
#: These then merely have no effect, which is worth a warning.
IDLE = {
    "outbound_rate": Need("delivery", ("direct",)),
    "vehicles": Need("supply", ("tours",)),
    "tour_rate": _TRUCKS,
}
#: Two totals, or two savings on today, can be compared only where these are the same.
PRICES = (
    *("retailer_rate", "tour_rate", "outbound_rate", "inbound_rate", "over_limit_rate"),
    *("retailer_hour_rate", "tour_hour_rate", "truck_cost", "van_cost", "handling_cost"),
    *("fixed_cost", "open_cost", "close_cost", "horizon"),
    *("demand_factor", "rounds", "delivery", "supply", "facilities_serve", "current_supply"),
)
#: What can change without reading, locating or routing the sites again.
_CHANGEABLE = {
    *Rules.model_fields,
    *SolverSettings.model_fields,
    *("variants", "ignore_regions", "title", "notes", "currency", "retailer_co2", "tour_co2"),
    *("bands", "bands_minutes", "reach", "reach_minutes", "background"),
}


def with_changes(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """Check changed keys as a scenario file's are checked, and apply them. None is the default."""
    for key in changes:
        if key in Scenario.model_fields and key not in _CHANGEABLE:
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
        found[name] = own.model_copy(update=changes)
    return {name: _without_unused(rules) for name, rules in found.items()}


def check_settings(scenario: Scenario) -> None:
    """Refuse a setting that contradicts another, naming both."""
    faults = list(unused_settings(scenario, NEEDS))
    if faults:
        lines = "\n".join(f"{text}. Change one of the two." for _, text in faults)
        raise InputError(lines, key=faults[0][0])


def unused_settings(scenario: Scenario, needs: dict[str, Need]) -> Iterator[tuple[str, str]]:
    """Yield each key that was set and that no plan would use, with a clause that says why.

    The scenario may hold a setting for the sake of a variant, and a variant may inherit one that
    it has no use for.
    """
    sets = rule_sets(scenario)
    for key, need in needs.items():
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


def _without_unused(rules: Rules) -> Rules:
    unused = [key for key, need in (NEEDS | IDLE).items() if not need.met_by(rules)]
    return rules.model_copy(update={key: Rules.model_fields[key].default for key in unused})
