"""Time the reading of large tables beside another release, and a hubs-only matrix both ways.

python -m benchmarks.tables --peer OTHER/.venv/bin/python [--only csv,xlsx,matrix,hubs]

The tables are generated. Each reading runs in a process of its own, which reports its own CPU
time after the imports, and the most memory that it held.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter

ROWS = 500_000
SHEET_ROWS = 100_000
MATRIX_SITES = 3000
SITES, HUBS = 100_000, 300

_MEASURED = """
import json, logging, sys, time
from pathlib import Path
from depotwise.geo import read_matrix, read_sites
logging.disable(logging.WARNING)
path = Path(sys.argv[1])
{prepare}
started = time.process_time()
{work}
seconds = time.process_time() - started
peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([seconds, int(peak.split()[1]) / 1000]))
"""
_HUB_STUDY = f"""
import numpy as np, pandas as pd
from depotwise.config import Scenario
from depotwise.geo.sites import as_sites
from depotwise.geo.sites.strays import in_space
from depotwise.pipeline.distances.pairs import TravelMatrices, Pairs
from depotwise.pipeline.distances.given_matrix import given_measures, write_measures
from scipy.spatial.distance import cdist
lat, lon = np.random.default_rng(0).uniform([7, 98], [20, 105], ({SITES}, 2)).T
ids = [f"C{{number}}" for number in range({SITES})]
sites, hubs = as_sites(pd.DataFrame(dict(id=ids, lat=lat, lon=lon))), ids[:{HUBS}]
"""
_HUB_PAIRS = f"""
points = in_space(lat, lon)
outward = pd.DataFrame(1.3 * cdist(points[:{HUBS}], points), hubs, ids, copy=False)
inward = pd.DataFrame(1.31 * cdist(points, points[:{HUBS}]), ids, hubs, copy=False)
"""


def cost(python: str, path: Path, work: str, prepare: str = "") -> tuple[float, float]:
    """Return the CPU seconds of `work`, and the peak MB of its process."""
    program = _MEASURED.format(prepare=prepare, work=work)
    command = [python, "-c", program, str(path)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, cwd=path.parent).stdout
    seconds, megabytes = json.loads(output)
    return seconds, megabytes


def sites_table(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {
            "id": [f"C{number:06}" for number in range(rows)],
            "name": [f"Shop {number}" for number in range(rows)],
            "role": ["facility", *["retailer"] * (rows - 1)],
            "lat": random.uniform(7, 20, rows).round(6),
            "lon": random.uniform(98, 105, rows).round(6),
            "trips": random.integers(1, 6, rows),
            "demand": random.uniform(1, 900, rows).round(1),
            "Owner": random.choice(["own", "franchise"], rows),
        }
    )


def write_sheet(path: Path, table: pd.DataFrame) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, cells in enumerate([list(table), *table.to_numpy().tolist()]):
            sheet.write_row(number, 0, cells)


def compare(title: str, peer: str, path: Path, work: str, repeats: int) -> None:
    """Take turns, and keep the least time of each."""
    runs = [[cost(each, path, work) for each in (sys.executable, peer)] for _ in range(repeats)]
    (seconds, megabytes), (peer_seconds, peer_megabytes) = np.min(runs, axis=0)
    print(
        f"{title}: {seconds:.1f} s and {megabytes:,.0f} MB; the peer {peer_seconds:.1f} s and "
        f"{peer_megabytes:,.0f} MB; ratios {seconds / peer_seconds:.2f} and "
        f"{megabytes / peer_megabytes:.2f}",
        flush=True,
    )


def hub_matrix(path: Path) -> None:
    work = "write_measures(path, TravelMatrices(Pairs(outward, inward), None))"
    seconds, megabytes = cost(sys.executable, path, work, _HUB_STUDY + _HUB_PAIRS)
    size = path.stat().st_size / 1e6
    print(f"{SITES:,} sites by {HUBS} hubs, both ways: {size:,.0f} MB of CSV")
    print(f"  written: {seconds:.1f} s and {megabytes:,.0f} MB", flush=True)
    work = "given_measures(Scenario(matrix=path), sites, hubs=hubs, needs_minutes=False)"
    seconds, megabytes = cost(sys.executable, path, work, _HUB_STUDY)
    print(f"  read and checked: {seconds:.1f} s and {megabytes:,.0f} MB", flush=True)
    seconds, megabytes = cost(sys.executable, path, "pd.read_csv(path)", "import pandas as pd")
    print(f"  read by pandas: {seconds:.1f} s and {megabytes:,.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", required=True, help="a Python with another release of depotwise")
    parser.add_argument("--only", default="csv,xlsx,matrix,hubs")
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    only, peer, repeats = options.only.split(","), options.peer, options.repeats
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if "csv" in only:
            sites_table(ROWS).to_csv(path := folder / "sites.csv", index=False)
            compare(f"{ROWS:,} sites in CSV", peer, path, "read_sites(path)", repeats)
        if "xlsx" in only:
            write_sheet(path := folder / "sites.xlsx", sites_table(SHEET_ROWS))
            compare(f"{SHEET_ROWS:,} sites in XLSX", peer, path, "read_sites(path)", repeats)
        if "matrix" in only:
            from depotwise.geo import write_matrix

            km = np.random.default_rng(0).uniform(1, 900, (MATRIX_SITES, MATRIX_SITES))
            write_matrix(path := folder / "km.csv", pd.DataFrame(km))
            title = f"A matrix of {MATRIX_SITES:,} sites in CSV"
            compare(title, peer, path, "read_matrix(path)", repeats)
        if "hubs" in only:
            hub_matrix(folder / "matrix.csv")


if __name__ == "__main__":
    main()
