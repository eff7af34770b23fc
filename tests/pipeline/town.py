"""A study on one straight road, given as a matrix, so that each total can be worked out.

km    0    10   12   30   36          100  110  114
      F1   A    B    C    D           F2   E    G
      -------- West ---------         --- East ----
"""

import json

import pandas as pd

from depotwise.pipeline.cli import main

PLACES = {"F1": 0, "A": 10, "B": 12, "C": 30, "D": 36, "F2": 100, "E": 110, "G": 114}


def town_sites(**columns):
    return pd.DataFrame(
        {
            "id": list(PLACES),
            "role": ["facility" if site.startswith("F") else "retailer" for site in PLACES],
            "region": ["West"] * 5 + ["East"] * 3,
            "current_dc": ["yes" if site in "ABG" else "no" for site in PLACES],
        }
        | columns
    )


def town_km():
    places = pd.Series(PLACES, dtype=float)
    return pd.DataFrame({site: abs(places - place) for site, place in PLACES.items()})


def write_town(folder, scenario="", **columns):
    town_sites(**columns).to_csv(folder / "sites.csv", index=False)
    town_km().to_csv(folder / "km.csv")
    (folder / "study.toml").write_text(f'sites = "sites.csv"\nmatrix = "km.csv"\n{scenario}')
    return folder / "study.toml"


def depotwise(*arguments):
    return main([str(argument) for argument in arguments])


def plans_in(folder):
    return json.loads((folder / "plan.json").read_text(encoding="utf-8"))["plans"]
