"""What a reader should know before trusting the figures: the data's faults and the assumptions."""

from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import pandas as pd

from ...config.messages import ATTRIBUTION, counted, listed
from ...config.scenario import Rules, Scenario, Variant
from ..planning.results import Results
from .tables import site_names
from .units import exact
from .views import Views

#: How each rule reads when it differs from its default.
_RULES = {
    "over_limit_rate": "each km over the limit costs a further {price}",
    "max_moved": "at most {} of the DCs may be at new sites",
    "retailer_rate": "a retailer's km costs {price}",
    "tour_rate": "a km on tour costs {price}",
    "fixed_cost": "running a DC costs {price}",
    "open_cost": "opening a DC costs {price}",
    "close_cost": "closing a DC costs {price}",
    "capacity": "a DC serves a demand of at most {}",
    "vehicles": "each facility has {} vehicles",
    "max_tour": "a tour is at most {} km long",
    "truck_capacity": "a truck carries at most {}",
}
_SITE_CHANGES = {
    "close": "no DC at",
    "open": "a DC at",
    "add_facility": "a facility at",
    "remove_facility": "no facility at",
}
_OWN_VALUES = ("max_round_trip", "fixed_cost", "capacity", "vehicles")


def title(results: Results) -> str:
    return results.scenario.title or "Distribution network plan"


def credit(results: Results) -> str:
    """Credit OpenStreetMap. A matrix made elsewhere may or may not stem from it."""
    return ATTRIBUTION if results.router else f"Any OpenStreetMap data is {ATTRIBUTION}"


def data_quality(results: Results) -> list[str]:
    """List the rows left out, the warnings of the run, and what the maps cannot show."""
    notes = [f"Left out: {row}" for row in results.skipped]
    notes += [notice for notice in results.notices if notice not in results.skipped]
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
            "The km are those of the matrix, not of the lines."
        )
    return notes


def assumptions(results: Results) -> list[str]:
    """Say how distances, today and the plan were worked out."""
    scenario, sites = results.scenario, results.sites
    rules = _rules(scenario, scenario, only={key for key in _RULES if _is_set(scenario, key)})
    own = [column for column in _OWN_VALUES if sites[column].notna().any()]
    factors = [("a retailer's km", scenario.retailer_co2), ("a km on tour", scenario.tour_co2)]
    sentences = [
        *scenario.notes,
        "Each retailer drives to one DC or facility and back. Each DC is supplied on a closed "
        "tour from a facility. Totals are for one period, and count each retailer's trips in it. "
        "Each figure is rounded by itself, so a sum may differ in its last digit.",
        _sentence(list(rules)),
        f"Sites with a value of their own use it for: {', '.join(own)}." if own else "",
        _distances(results),
        "Today, each retailer is taken to use its nearest DC or facility, and each DC to make its "
        "own round trip to the nearest facility. “Tours alone” keeps those DCs and has each truck "
        "drive on to the nearest one left. Neither has to keep the plan's limits."
        if any(case.today for case in results.plans)
        else "",
        "CO₂: " + ", ".join(f"{exact(kg or 0)} kg for {km}" for km, kg in factors) + "."
        if any(kg is not None for _, kg in factors)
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
    if rules.max_round_trip:
        yield f"a round trip is limited to {' or '.join(map(exact, rules.max_round_trip))} km"
    for key, words in _RULES.items():
        if key in only and (value := getattr(rules, key)) is not None:
            price = f"{exact(value)} {scenario.currency or ''}".strip()
            yield words.format(exact(value), price=price)


def _is_set(scenario: Scenario, key: str) -> bool:
    return bool(getattr(scenario, key) != Rules.model_fields[key].default)


def _sentence(clauses: list[str]) -> str:
    text = "; ".join(clauses)
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _distances(results: Results) -> str:
    scenario = results.scenario
    if results.router is None:
        return "Distances are those of the given matrix."
    profile = scenario.profile
    vehicle = f"the vehicle of {profile.name}" if isinstance(profile, Path) else f"a {profile}"
    avoiding = f", avoiding {' and '.join(scenario.avoid)}" if scenario.avoid else ""
    return (
        f"Distances follow the {scenario.route} route for {vehicle}{avoiding}. They "
        f"{'include' if scenario.snap_legs else 'leave out'} the straight line from each site to "
        "its road."
    )


def _files(results: Results) -> str:
    return listed([Path(path).name for path in results.checksums])
