"""Compiled code is never stale, and compiling works wherever depotwise is installed."""

import subprocess
import sys

import numba
import pytest

from depotwise.config import linking
from depotwise.config.kernel import inline, inner, kernel

HELPER = """
from depotwise.config.kernel import inner

@inner
def step(x):
    return x + {}
"""
KERNEL = """
from depotwise.config.kernel import kernel
from .helper import step

@kernel
def twice(x):
    return step(step(x))
"""
PROGRAM = "from depotwise.trial.main import twice; print(twice(0), len(twice.stats.cache_hits))"


def test_an_edit_to_an_inner_function_in_another_file_compiles_the_kernel_again(tmp_path):
    package = tmp_path / "depotwise" / "trial"
    package.mkdir(parents=True)
    (package / "main.py").write_text(KERNEL)

    def result_and_cache_hits(step):
        (package / "helper.py").write_text(HELPER.format(step))
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.split()

    assert [result_and_cache_hits(step) for step in (1, 1, 5)] == [
        ["2", "0"],
        ["2", "1"],
        ["10", "0"],
    ]


def test_a_kernel_runs_where_no_folder_can_hold_its_cache(monkeypatch):
    def refuse(_locator):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)

    @kernel
    def double(x):
        return 2 * x

    assert double(4) == 8
    assert double.stats.cache_path is None


@pytest.mark.parametrize("tried", [linking.TRIED, ((0, 0), (0, 0))], ids=["tried", "other numba"])
def test_inner_functions_serve_compiled_and_plain_callers_alike(monkeypatch, tried):
    monkeypatch.setattr(linking, "TRIED", tried)

    @inline
    def square(x):
        return x * x

    @inner
    def hypotenuse(a, b):
        return (square(a) + square(b)) ** 0.5

    assert numba.njit(lambda: hypotenuse(3, b=4.0))() == hypotenuse(3, 4.0) == 5


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda data: data[:40], lambda data: data[:-200] + bytes(200)])
def test_a_damaged_cache_is_built_again(tmp_path, ending, damage):
    def add_one(x):
        return x + 1

    def hits_of_a_fresh_load():
        add_one.__qualname__ = "add_one"
        compiled = kernel(add_one)
        assert compiled(1) == 2
        return len(compiled.stats.cache_hits)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
        assert hits_of_a_fresh_load() == 0
        (path,) = tmp_path.rglob(f"*.{ending}")
        path.write_bytes(damage(path.read_bytes()))
        assert [hits_of_a_fresh_load() for _ in range(2)] == [0, 1]
