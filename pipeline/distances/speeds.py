"""Which speeds a scenario's minutes rest on, and how that is said."""

from pathlib import Path

import pandas as pd

from ...config.messages import counted
from ...config.profile import read_profile
from ...config.scenario import Scenario, Speeds
from ...geo.fleet.site_columns import van_columns


def speeds_of(scenario: Scenario) -> Speeds:
    """Return the speeds that the scenario asks for, or else those that its profile goes with."""
    if scenario.asked_speeds or scenario.matrix:
        return scenario.asked_speeds or "typical"
    return read_profile(scenario.profile).speeds


def minutes_count(scenario: Scenario, sites: pd.DataFrame) -> bool:
    """Say whether minutes set a limit or a cost, in the scenario or in a variant."""
    by_rule = any(rules.uses_minutes for rules in (scenario, *scenario.variants.values()))
    has_vans = any(rules.delivery == "routes" for rules in (scenario, *scenario.variants.values()))
    by_rule |= has_vans and bool({*van_columns(sites, scenario.column).values()} - {"vans"})
    return by_rule or bool(sites["max_round_trip_minutes"].notna().any())


def speeds_were_checked(scenario: Scenario) -> bool:
    """Say whether the minutes on the scenario's roads come from speeds fitted to driven trips."""
    is_typical = not scenario.matrix and speeds_of(scenario) == "typical"
    return is_typical and read_profile(scenario.profile).calibration is not None


def speeds_sentence(scenario: Scenario, *, from_roads: bool = True) -> str:
    """Say where the minutes come from, and whether they were checked against driven trips.

    `from_roads` is false where a program gave the matrix in place of the scenario's map.
    """
    if scenario.matrix or not from_roads:
        return (
            "Minutes are those of the given matrix. "
            "depotwise has not checked them against driven trips."
        )
    is_typical = speeds_of(scenario) == "typical"
    fit = read_profile(scenario.profile).calibration if is_typical else None
    if fit:
        hours = f" ({fit.hours})" if fit.hours else ""
        speeds = f"the speeds of {Path(scenario.profile).name}, fitted to "
        speeds += counted(fit.trips, "driven trip") + hours
    elif is_typical:
        speeds = "typical speeds for each class of road and its surroundings"
    else:
        speeds = "free-flow speeds, with no traffic"
    if scenario.speed_column:
        speeds = f"the speeds in the map's column {scenario.speed_column}, or else {speeds}"
    elif any(".graphml" in path.name.lower() for path in scenario.road_files):
        speeds = f"the speeds that the graph states, or else {speeds}"
    if scenario.speed_factor != 1:
        speeds += f", times {scenario.speed_factor:g}"

    if not fit:
        check = "They were not checked against driven trips."
    else:
        check = f"On trips held out of the fit, the median error was {fit.median_error:.0%}"
        is_as_fitted = scenario.speed_factor == 1 and scenario.route == fit.route
        check += "." if is_as_fitted else f", on {fit.route} routes and with no speed factor."
    return f"Minutes use {speeds}. {check}"
