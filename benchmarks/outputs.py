"""Time the writing of a solved study's files, from an empty cache, and weigh them.

python -m benchmarks.outputs
"""

import tempfile
import time
from pathlib import Path

from benchmarks import DATA
from depotwise.config import Scenario
from depotwise.pipeline import run

STUDIES = {
    "Thailand, 928 sites": {
        "sites": DATA / "thailand" / "sites.csv",
        "roads": DATA / "thailand" / "roads-and-places.osm.pbf",
        "max_snap": 60,
        "max_round_trip": 250,
    },
}


def main() -> None:
    print("| study | seconds | CPU seconds | report, MB | plan.gpkg, MB |\n|---|--:|--:|--:|--:|")
    for name, settings in STUDIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            cache, out = Path(scratch, "cache"), Path(scratch, "out")
            study = run(Scenario(**settings, cache_dir=cache, method="search", time_limit=2))
            clock, cpu = time.perf_counter(), time.process_time()
            study.write(out)
            times = time.perf_counter() - clock, time.process_time() - cpu
            sizes = [(out / file).stat().st_size / 1e6 for file in ("report.html", "plan.gpkg")]
        print(f"| {name} | " + " | ".join(f"{figure:.1f}" for figure in (*times, *sizes)) + " |")


if __name__ == "__main__":
    main()
