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
    cpu_seconds: float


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
        cpu_seconds = usage.ru_utime + usage.ru_stime
        return Cost(seconds, usage.ru_maxrss * 1024 / 1e6, output.read(), cpu_seconds)


def measured_depotwise(*arguments: str | Path) -> Cost:
    """Run one of depotwise's commands."""
    return measured(sys.executable, "-m", "depotwise.pipeline", *arguments)


def depotwise_matrix(sites: Path, roads: Path, *flags: str, cache: Path | None = None) -> Cost:
    """Run `depotwise matrix`, with an empty cache unless one is given."""
    with tempfile.TemporaryDirectory() as folder:
        files = "--roads", roads, "--cache-dir", cache or folder, "-o", Path(folder, "matrix.csv")
        return measured_depotwise("matrix", sites, *files, *flags)


def show(name: str, cost: Cost, beside: Cost | None = None) -> None:
    """Print a cost, and what it is as a multiple of another."""
    text = f"{name}: {cost.seconds:.2f} s, {cost.cpu_seconds:.2f} CPU s, {cost.megabytes:,.0f} MB"
    if beside:
        time_ratio, memory_ratio = cost.seconds / beside.seconds, cost.megabytes / beside.megabytes
        text += f" ({time_ratio:.3f} x the time, {memory_ratio:.3f} x the memory)"
    print(text, flush=True)
