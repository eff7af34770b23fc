"""Make a matrix with OSRM. Run by a Python of its own that has the package osrm-bindings.

Prints the seconds of each step as JSON.
"""

import argparse
import csv
import json
import shutil
import subprocess
import time
from pathlib import Path

import osrm

HOME = Path(osrm.__file__).parent
STEPS = {"MLD": ["osrm-partition", "osrm-customize"], "CH": ["osrm-contract"]}
# With distance as its weight, OSRM drops its own rule against cutting through private roads.
PRIVATE_RULE = "if profile.properties.weight_name == 'routability' then\n      -- penalize"
#: The changes to the car profile, for each way of choosing routes.
SHORTEST = {"= 'routability',": "= 'distance',"}
ROUTES = {
    "shortest": SHORTEST,
    "shortest-public": SHORTEST | {PRIVATE_RULE: "if true then\n      -- penalize"},
    "usual": {},
}


def prepare(roads: Path, folder: Path, algorithm: str, changes: dict[str, str]) -> None:
    """Prepare a map with the car profile."""
    shutil.copytree(HOME / "share" / "profiles" / "lib", folder / "lib")
    profile = (HOME / "share" / "profiles" / "car.lua").read_text()
    for old, new in changes.items():
        assert profile.count(old) == 1, f"this OSRM's car.lua has no single {old!r}"
        profile = profile.replace(old, new)
    (folder / "car.lua").write_text(profile)
    base = folder / "map.osrm"
    steps = [["osrm-extract", "-p", folder / "car.lua", "--output", base, roads]]
    for program, *arguments in steps + [[program, base] for program in STEPS[algorithm]]:
        subprocess.run([HOME / "bin" / program, *arguments], check=True, capture_output=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("roads", "sites", "folder"):
        parser.add_argument(name, type=Path)
    parser.add_argument("algorithm", choices=STEPS)
    parser.add_argument("--routes", choices=ROUTES, default="shortest")
    parser.add_argument("--minutes", action="store_true", help="write minutes in place of km")
    parser.add_argument("--pairs", action="store_true", help="starts and ends are listed in turn")
    options = parser.parse_args()

    started = time.perf_counter()
    base = options.folder / "map.osrm"
    if not options.folder.exists():
        prepare(options.roads, options.folder, options.algorithm, ROUTES[options.routes])
    prepared = time.perf_counter()
    with options.sites.open() as file:
        sites = list(csv.DictReader(file))
    engine = osrm.OSRM(
        storage_config=str(base), algorithm=options.algorithm, use_shared_memory=False
    )
    places = [(float(site["lon"]), float(site["lat"])) for site in sites]
    asked = time.perf_counter()
    measure, unit = ("duration", 60) if options.minutes else ("distance", 1000)

    def table(some: list[tuple[float, float]]) -> list[list[float]]:
        return engine.Table(osrm.TableParameters(coordinates=some, annotations=[measure]))[
            f"{measure}s"
        ]

    origins, columns = (sites[::2], sites[:1]) if options.pairs else (sites, sites)
    if options.pairs:
        rows = [[table(places[at : at + 2])[0][1]] for at in range(0, len(places), 2)]
    else:
        rows = table(places)
    answered = time.perf_counter()
    with (options.folder / "matrix.csv").open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["id", *(site["id"] for site in columns)])
        for site, row in zip(origins, rows, strict=True):
            cells = [f"{m / unit:.3f}" if isinstance(m, float) else "" for m in row]
            writer.writerow([site["id"], *cells])
    print(json.dumps({"prepare": prepared - started, "table": answered - asked}))


if __name__ == "__main__":
    main()
