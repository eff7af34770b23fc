"""Thailand with vans: population is the demand, and trucks tour the DCs from seven facilities."""

import numpy as np
import pandas as pd

from benchmarks import DATA
from depotwise.optimize.engines.location_routing.problem import Problem

THAILAND = DATA / "thailand"
#: In inhabitants. The first holds the largest district, and each makes routes of 8 to 17 stops.
DISTRICT_VAN, SUBDISTRICT_VAN = 600_000, 150_000
TODAYS_DCS = 70
CANDIDATES = 200


def districts(dcs: int = TODAYS_DCS) -> Problem:
    """All 928 districts as one region. A DC may open in any that has no facility."""
    sites = _districts()
    km = pd.read_csv(THAILAND / "matrix.csv.gz", index_col="id", dtype={"id": str})
    return Problem(
        km.loc[sites["id"], sites["id"]].to_numpy(),
        facilities=np.flatnonzero(sites["role"] == "facility"),
        dcs=dcs,
        delivery="routes",
        demand=sites["population"].to_numpy(float),
        van_capacity=DISTRICT_VAN,
    )


def subdistricts() -> Problem:
    """7,425 sub-districts. The candidates are the seats of the most populous districts."""
    from depotwise.geo import distance_matrix, load_network

    sites = pd.read_csv(THAILAND / "subdistricts.csv", dtype={"code": str})
    sites = sites.rename(columns={"code": "id"})
    offices = _districts().sort_values("population", ascending=False, kind="stable")
    offices["id"] += "01"  # A district's office stands in its first sub-district.
    offices = offices[offices["id"].isin(sites["id"])]
    is_facility = offices["role"] == "facility"
    roads = load_network(THAILAND / "roads.osm.pbf")
    return Problem(
        distance_matrix(roads, sites[["id", "lat", "lon"]], max_snap_km=150).to_numpy(),
        facilities=np.flatnonzero(sites["id"].isin(offices["id"][is_facility])),
        candidates=np.flatnonzero(sites["id"].isin(offices["id"][~is_facility].head(CANDIDATES))),
        dcs=TODAYS_DCS,
        delivery="routes",
        demand=sites["population_2021"].fillna(0).to_numpy(float),
        van_capacity=SUBDISTRICT_VAN,
    )


def _districts() -> pd.DataFrame:
    return pd.read_csv(THAILAND / "sites.csv", dtype={"id": str})
