"""Run a program, and measure its time and its peak memory."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple


class Cost(NamedTuple):
    """What a process took, and what it printed."""

    seconds: float
    megabytes: float
    output: str


def measured(*command: str | Path) -> Cost:
    """Run a command to its end. Unix only."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise SystemExit(f"{command} failed:\n{errors.read()[-2000:]}")
        return Cost(seconds, usage.ru_maxrss * 1024 / 1e6, output.read())


def depotwise_matrix(sites: Path, roads: Path, *flags: str) -> Cost:
    """Run `depotwise matrix` with an empty cache."""
    program = Path(sys.executable).with_name("depotwise")
    with tempfile.TemporaryDirectory() as folder:
        files = "--roads", roads, "--cache-dir", folder, "-o", Path(folder, "matrix.csv")
        return measured(program, "matrix", sites, *files, *flags)
