"""What a reader should know before trusting the figures: the data's faults and the assumptions."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ...config.messages import ATTRIBUTION, counted, listed
from ...config.scenario import RULE_SETTINGS, Rules, Scenario, Variant
from ..distances.speeds import speeds_sentence
from ..planning.results import Results
from ..planning.rules import is_set, rule_sets
from .parts import site_names
from .trade_offs import stock_sentence
from .units import exact
from .views import Views

_SITE_CHANGES = {
    "close": "no DC at",
    "open": "a DC at",
    "add_facility": "a facility at",
    "remove_facility": "no facility at",
}


def title(results: Results) -> str:
    return results.scenario.title or "Distribution network plan"


def credit(results: Results) -> str:
    """Credit OpenStreetMap. A matrix made elsewhere may or may not stem from it."""
    return ATTRIBUTION if results.router else f"Any OpenStreetMap data is {ATTRIBUTION}"


def data_quality(results: Results) -> list[str]:
    """List what was understood and left out, the warnings, and what the maps cannot show."""
    skipped = set(results.skipped)
    notes = [*results.remarks, *(f"Left out: {row}" for row in results.skipped)]
    notes += [notice for notice in results.notices if notice not in skipped]
    unplaced = results.sites.loc[results.sites["lat"].isna(), "id"].tolist()
    if len(unplaced) == len(results.sites):
        return [*notes, "The sites have no positions, so there is no map."]
    if unplaced:
        notes.append(
            f"The maps lack {counted(len(unplaced), 'site')} without a position, "
            f"and the routes that touch them: {listed(unplaced)}."
        )
    if results.router is None:
        notes.append(
            "The distances came from a matrix, so the maps join sites by straight lines. "
            "The distances are those of the matrix, not of the lines."
        )
    return notes


def assumptions(results: Results) -> list[str]:
    """Say how distances, today and the plan were worked out."""
    scenario, sites = results.scenario, results.sites
    rules = rule_sets(scenario)[None]
    changed = {each.key for each in RULE_SETTINGS if is_set(rules, each.key)}
    choices = {each.key for each in RULE_SETTINGS if not isinstance(each.says, str)}
    choices &= {"delivery", "supply", *changed}
    if rules.rates and rules.delivery == "direct" and not rules.retailer_rate:
        # Carriers deliver, so nobody drives to a retailer and back.
        choices, changed = choices - {"delivery"}, changed - {"delivery", "retailer_rate"}
    own = [each.key for each in RULE_SETTINGS if each.by_site and sites[each.key].notna().any()]
    unit = _unit(scenario)
    span = f"one {scenario.period}" if scenario.period else "the time that the inputs cover"
    factors = {"for retailers": scenario.retailer_co2, "to the DCs": scenario.tour_co2}
    sentences = [
        *scenario.notes,
        _sentence(list(_rules(rules, scenario, only=choices))),
        stock_sentence(results),
        f"Totals and savings are the cash of {span}, without one-off "
        "costs or penalties. Each figure is rounded by itself, so a sum may differ in its last "
        "digit.",
        f"Demand and loads are in {scenario.demand_unit}." if scenario.demand_unit else "",
        _sentence(list(_rules(rules, scenario, only=changed - choices))),
        f"Sites with a value of their own use it for: {', '.join(own)}." if own else "",
        _distances(results),
        speeds_sentence(scenario, from_roads=results.router is not None)
        if results.measures.minutes or scenario.reach_minutes
        else "",
        "Today is measured at the plan's prices, and need not keep its limits. “At their best” "
        "keeps today's DCs, and lets the solver choose all else under the plan's rules."
        if any(case.today for case in results.plans)
        else "",
        "The cost to serve charges each stop to its own site. It shares the driving of a tour or "
        "route by load times distance, and a DC's own costs by load. What a DC costs that serves "
        "nobody is unallocated.",
        "CO₂: "
        + ", ".join(f"{exact(kg or 0)} kg for a {unit} driven {to}" for to, kg in factors.items())
        + "."
        if any(kg is not None for kg in factors.values())
        else "",
        f"Made by depotwise {version('depotwise')} with the method {scenario.method}, seed "
        f"{scenario.seed} and at most {exact(scenario.time_limit)} s for each plan"
        + (f", from {_files(results)}." if results.checksums else "."),
    ]
    return list(filter(None, sentences))


def variant_changes(variant: Variant, results: Results) -> str:
    """Say how a variant differs from the scenario."""
    names = site_names(results)
    changes = [
        f"{words} {listed([names.get(site, site) for site in getattr(variant, key)])}"
        for key, words in _SITE_CHANGES.items()
        if getattr(variant, key)
    ]
    if variant.avoid_areas:
        changes.append(f"routes avoid the areas of {variant.avoid_areas.name}")
    if variant.dcs is not None:
        changes.append("its own number of DCs")
    return _sentence([*changes, *_rules(variant, results.scenario, only=variant.model_fields_set)])


def note_table(views: Views) -> pd.DataFrame:
    """All the prose of a study, a row for each note."""
    results = views.results
    reasons = [case for case in results.featured if case.reason]
    topics = {
        "Title": [title(results)],
        "Answer": views.headline,
        "No plan": [f"{case.region}: {case.reason}" for case in reasons],
        "Variant": [
            f"{name}: {variant_changes(variant, results)}"
            for name, variant in results.scenario.variants.items()
        ],
        "Data quality": data_quality(results),
        "Assumption": assumptions(results),
        "Credit": [credit(results)],
    }
    rows = [(topic, note) for topic, notes in topics.items() for note in notes]
    return pd.DataFrame(rows, columns=["topic", "note"])


def _rules(rules: Rules, scenario: Scenario, only: set[str]) -> Iterator[str]:
    for setting in RULE_SETTINGS:
        value, says = getattr(rules, setting.key), setting.says
        if setting.key not in only or not says or value is None:
            continue
        if not isinstance(says, str):
            yield says[value]
        elif isinstance(value, Path):
            yield says.format(value.name)
        elif value == ():
            yield "no limit"
        else:
            values = value if isinstance(value, tuple) else [value]
            written = " or ".join(map(exact, values))
            price = f"{written} {scenario.currency or ''}".strip()
            if setting.key == "fixed_cost" and scenario.period:
                price += f" a {scenario.period}"
            if setting.key.endswith("capacity") and scenario.demand_unit:
                written += f" {scenario.demand_unit}"
            yield says.format(written, price=price, unit=_unit(scenario), units=scenario.units)


def _unit(scenario: Scenario) -> str:
    return "mile" if scenario.units == "miles" else "km"


def _sentence(clauses: list[str]) -> str:
    text = "; ".join(clauses)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _distances(results: Results) -> str:
    scenario = results.scenario
    if results.router is None:
        return "Distances are those of the given matrix."
    profile = scenario.profile
    vehicle = f"the vehicle of {profile.name}" if isinstance(profile, Path) else f"a {profile}"
    areas = [f"the areas of {scenario.avoid_areas.name}"] if scenario.avoid_areas else []
    avoided = " and ".join([*scenario.avoid, *areas])
    avoiding = f", avoiding {avoided}" if avoided else ""
    return (
        f"Distances follow the {scenario.route} route for {vehicle}{avoiding}. They "
        f"{'include' if scenario.snap_legs else 'leave out'} the straight line from each site to "
        "its road."
    )


def _files(results: Results) -> str:
    return listed([Path(path).name for path in results.checksums])
