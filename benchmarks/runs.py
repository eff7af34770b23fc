"""Time the demo from nothing, the Thai study from its map, and the writing of its outputs.

python -m benchmarks.runs
"""

import logging
import os
import sys
import tempfile
import time
from pathlib import Path
from unittest.mock import patch

from benchmarks.matrices.processes import Cost, measured
from depotwise.config import read_scenario
from depotwise.optimize.engines.location_routing.warm_up import compile_everything
from depotwise.pipeline import run

THAILAND = Path(__file__).parents[1] / "config" / "thailand.toml"


def _report(name: str, cost: Cost) -> None:
    print(f"{name}: {cost.seconds:.1f} s, {cost.megabytes:,.0f} MB", flush=True)


def main() -> None:
    logging.disable(logging.WARNING)
    program = Path(sys.executable).with_name("depotwise")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        places = "--cache-dir", folder / "cache", "-o", folder / "out"
        with patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "compiled")):
            for name in ("The demo, with compiling", "The demo again"):
                _report(name, measured(program, "demo", *places))
        compile_everything()
        _report("Thailand", cost := measured(program, "run", THAILAND, *places))
        print(cost.output)

        quick = {"method": "search", "time_limit": 2, "cache_dir": folder / "empty cache"}
        study = run(read_scenario(THAILAND).model_copy(update=quick))
        started = time.perf_counter()
        files = study.write(folder / "timed")
        seconds = time.perf_counter() - started
        print(f"Writing Thailand's outputs: {seconds:.1f} s")
        print(*(f"  {file.name}: {file.stat().st_size / 1e6:.2f} MB" for file in files), sep="\n")

        # The plainest peer: the four main layers alone, unstyled, through geopandas.
        started = time.perf_counter()
        for layer in ("sites", "assignments", "tours", "service_areas"):
            getattr(study, layer).to_file(folder / "plain.gpkg", layer=layer)
        plain = time.perf_counter() - started
        print(f"geopandas, four finished layers: {plain:.2f} s (1 to {seconds / plain:.0f})")


if __name__ == "__main__":
    main()
