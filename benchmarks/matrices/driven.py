"""Minutes beside those of taxi trips in Porto, for depotwise, OSRM and Valhalla.

python -m benchmarks.matrices.driven --peer-python PYTHON
"""

import argparse
import logging
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import DATA
from depotwise.geo import Router, load_network, read_sites
from depotwise.geo.network import earth

from .agreement import MAPS, peer_matrix
from .processes import measured_depotwise

SPLITS = 5
#: One trip ends 7 km off the map. It stays in for every tool.
MAX_SNAP_KM = 10
LONG_KM = 300


def ends_of(trips: pd.DataFrame, end: str) -> pd.DataFrame:
    ids = [f"{end}{number}" for number in range(len(trips))]
    return pd.DataFrame({"id": ids, "lat": trips[f"{end}_lat"], "lon": trips[f"{end}_lon"]})


def ours(trips: pd.DataFrame, profile: str | Path = "car", **options: str) -> list[np.ndarray]:
    """Return the km and the minutes of each trip."""
    router = Router(
        load_network(MAPS["porto"], profile=profile),
        ends_of(trips, "from"),
        destinations=ends_of(trips, "to"),
        max_snap_km=MAX_SNAP_KM,
        **{"route": "fastest"} | options,
    )
    return [np.diag(table) for table in router.distances(minutes=True)]


def calibrated(trips: pd.DataFrame, training: np.ndarray) -> list[np.ndarray]:
    """Fit a profile to some trips with the command, and measure all trips with it."""
    with tempfile.TemporaryDirectory() as folder:
        table, profile = Path(folder, "trips.csv"), Path(folder, "fitted.toml")
        trips[training].to_csv(table, index=False)
        files = "--roads", MAPS["porto"], "--cache-dir", folder, "-o", profile
        measured_depotwise("calibrate", "speeds", table, *files)
        return ours(trips, profile)


def scaled(values: np.ndarray, driven: np.ndarray, training: np.ndarray) -> np.ndarray:
    """Apply the factor and the constant that give the training trips their least median error."""
    known, minutes = values[training], driven[training]
    factors = np.nanmedian(minutes / known) * np.linspace(0.3, 1.3, 101)
    constants = np.linspace(0, 8, 81)[:, None]
    errors = [np.nanmedian(abs((one * known + constants) / minutes - 1), axis=1) for one in factors]
    factor, constant = np.unravel_index(np.argmin(errors), np.shape(errors))
    return factors[factor] * values + constants[constant]


def score(minutes: np.ndarray, driven: np.ndarray) -> tuple[float, float]:
    """Return the median of planned over driven minutes, and the median error."""
    return np.nanmedian(minutes / driven), np.nanmedian(abs(minutes / driven - 1))


def long_trips() -> None:
    """Print the mean speeds on the US map."""
    network = load_network(DATA / "us" / "roads.osm.pbf")
    sites = read_sites(DATA / "us" / "sites.csv")
    for speeds in ("typical", "free-flow"):
        router = Router(network, sites, route="fastest", speeds=speeds, max_snap_km=30)
        km, minutes = (table.to_numpy() for table in router.distances(minutes=True))
        roads = network.roads.at(speeds)
        links = np.flatnonzero(np.repeat(roads.motorway, 2) & roads.is_open)
        metres = roads.length_m[links >> 1]
        mean = 60 * km[km > LONG_KM].sum() / minutes[km > LONG_KM].sum()
        motorway = metres.sum() / (metres / roads.kmh[links]).sum()
        print(f"US, {speeds}: {mean:.0f} km/h over {LONG_KM} km, {motorway:.0f} on motorways")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer-python", required=True, help="with osrm-bindings and pyvalhalla")
    python = parser.parse_args().peer_python
    logging.disable(logging.WARNING)

    trips = pd.read_csv(DATA / "trips" / "porto.csv")
    driven, ends = trips["minutes"].to_numpy(), [ends_of(trips, end) for end in ("from", "to")]
    pairs = pd.concat(ends).sort_index(kind="stable")
    (km, typical), (free_km, free_flow) = ours(trips), ours(trips, speeds="free-flow")
    osrm = "MLD", "--routes=usual", "--minutes", "--pairs"
    tools = {
        "depotwise": typical,
        "depotwise, free-flow": free_flow,
        "OSRM": peer_matrix(python, "osrm", MAPS["porto"], pairs, *osrm)[:, 0],
        "Valhalla": peer_matrix(python, "valhalla", MAPS["porto"], pairs, "--pairs")[:, 0],
    }
    print("| as it comes | trips | planned / driven | median error |")
    for name, minutes in tools.items():
        ratio, error = score(minutes, driven)
        print(f"| {name} | {np.isfinite(minutes).sum():,} | {ratio:.2f} | {error:.1%} |")

    tools["straight line"] = earth.distance_m(*(one[["lon", "lat"]].to_numpy() for one in ends))
    scores: dict[str, list[tuple[float, float]]] = {}
    for seed in range(SPLITS):
        order = np.random.default_rng(seed).permutation(len(trips))
        half = order < len(trips) / 2
        fitted_km, fitted = calibrated(trips, half)
        fits = {"calibrate speeds": fitted, "on 30 trips": calibrated(trips, order < 30)[1]}
        fits |= {f"{name}, scaled": scaled(one, driven, half) for name, one in tools.items()}
        for name, minutes in fits.items():
            scores.setdefault(name, []).append(score(minutes[~half], driven[~half]))
    print("| fitted to half | planned / driven | median error | its range |")
    for name, rows in scores.items():
        ratio, error = np.transpose(rows)
        span = f"{error.min():.1%} to {error.max():.1%}"
        print(f"| {name} | {ratio.mean():.2f} | {error.mean():.1%} | {span} |")

    routes = {"typical": km, "calibrated": fitted_km, "free-flow": free_km}
    for name, lengths in (routes | {"shortest": ours(trips, route="shortest")[0]}).items():
        total, median = np.nansum(lengths) / trips["km"].sum(), np.nanmedian(lengths / trips["km"])
        print(f"km / driven, {name}: {total:.2f} in all, {median:.2f} for the median trip")
    long_trips()


if __name__ == "__main__":
    main()
