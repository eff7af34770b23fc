"""Compile the kernels that a solve needs, and no others, before its clock starts.

numba compiles one function at a time in a process, and keeps the result on disk. So on first use
each part is compiled by a process of its own, and the solve then loads them from the disk.
"""

import atexit
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import numpy as np

from ....config.kernel import awaits_caching
from ....config.scenario import Delivery, Method, Scenario, Supply
from ..threads import POLL_SECONDS, in_thread
from .exact import needs_first_order
from .problem import Problem
from .search.supply import needs_large_neighbourhood

_CHILD = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer);"
    "work, *arguments = pickle.load(sys.stdin.buffer); work(*arguments)"
)
#: Modules, relative to this package.
_ALL_PARTS = (
    *("search.iterated_local", "search.large_neighbourhood", "routes"),
    *("exact", "exact.first_order", ".baselines.figure_one", ".baselines.population"),
)

_lock = threading.Lock()
#: By part: the process that compiles it, or None if it needed none.
_compilers: dict[str, subprocess.Popen[bytes] | None] = {}
#: Set while a compilation goes on that a caller has stopped waiting for.
_abandoned = threading.Event()


def compile_ahead(scenario: Scenario) -> None:
    """Start compiling what a scenario and its variants will need, and return at once."""
    changes = (variant.model_dump(exclude_unset=True) for variant in scenario.variants.values())
    for rules in (scenario, *(scenario.model_copy(update=change) for change in changes)):
        has_loads = rules.capacity is not None or (rules.supply == "tours" and rules.truck_capacity)
        supply: Supply = "tours" if rules.supply == "tours" else "none"  # Direct is mostly folded.
        likeness = _miniature(supply, rules.delivery, has_loads=bool(has_loads))
        for part in _parts(likeness, scenario.method):
            _start_compiler(part, likeness)


def compile_everything() -> None:
    """Compile every part here and now, so that processes started later need not each do so."""
    for part in _ALL_PARTS:
        _compile(part, _miniature("tours", "direct", has_loads=False))


def warm_up(problem: Problem, method: Method, stop: threading.Event) -> bool:
    """Wait until a method's kernels are ready. Return False if `stop` or Ctrl-C came first.

    A solve that is stopped from the outset still waits, since it is to give a quick first plan.
    """
    waits_anyway = stop.is_set() and not _abandoned.is_set()
    parts = _parts(problem, method)
    # Ctrl-C inside numba's compiler ends in a traceback, so it never runs in the caller's thread.
    ready = in_thread(lambda: _get_ready(parts, problem))
    try:
        while not ready.done() and (waits_anyway or not stop.is_set()):
            wait([ready], timeout=POLL_SECONDS)
    except KeyboardInterrupt:
        pass
    if not ready.done():
        _abandoned.set()
        ready.add_done_callback(lambda _: _abandoned.clear())
        return False
    ready.result()
    return True


def _parts(problem: Problem, method: Method) -> list[str]:
    """Name the packages whose kernels a method uses."""
    if method in ("paper", "genetic"):
        return [".baselines.figure_one" if method == "paper" else ".baselines.population"]
    if problem.delivery == "routes":
        return ["routes"]
    parts = ["search.iterated_local"]
    if needs_large_neighbourhood(problem):
        parts.append("search.large_neighbourhood")
    if method == "search":
        return parts
    return [*parts, "exact", *(["exact.first_order"] if needs_first_order(problem) else [])]


def _get_ready(parts: list[str], problem: Problem) -> None:
    # The first part is compiled here, unless that has begun elsewhere: it saves starting a process.
    for part in parts[1:]:
        _start_compiler(part, problem)
    for part in parts:
        if compiler := _compilers.get(part):
            compiler.wait()
        _compile(part, problem)


def _compile(part: str, problem: Problem) -> None:
    """Each part has a `prepare`, which runs its kernels on a tiny case."""
    prepare: Callable[[Problem], None] = import_module(f".{part}", __package__).prepare
    prepare(problem)


def _start_compiler(part: str, problem: Problem) -> None:
    """If the process fails, or cannot start, the part is simply compiled when it is needed."""
    with _lock:
        if part in _compilers:
            return
        _compilers[part] = None
        module = import_module(f".{part}", __package__)
        # Inside another program, such as QGIS, `sys.executable` is that program.
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        if not (is_python and awaits_caching(module.__name__)):
            return
        tiny = _miniature(problem.supply, problem.delivery, has_loads=problem.has_loads)
        with suppress(OSError):
            _compilers[part] = compiler = subprocess.Popen(
                [sys.executable, "-c", _CHILD],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            atexit.register(_end, compiler)
            assert compiler.stdin is not None
            with compiler.stdin as pipe:
                pipe.write(pickle.dumps(sys.path))
                pipe.write(pickle.dumps((_compile, part, tiny)))


def _end(compiler: subprocess.Popen[bytes]) -> None:
    compiler.kill()
    compiler.wait()


def _miniature(supply: Supply, delivery: Delivery, *, has_loads: bool) -> Problem:
    """Make a tiny problem that needs the same kernels as others of its kind."""
    capacity = [3, 2, 2, 2] if has_loads else None
    return Problem(
        np.ones((4, 4)),
        facilities=[0],
        dcs=2,
        demand=1,
        capacity=capacity,
        supply=supply,
        delivery=delivery,
    )
