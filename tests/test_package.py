import ast
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "config": set(),
    "data": set(),
    "geo": {"config"},
    "optimize": {"config"},
    "pipeline": {"config", "data", "geo", "optimize"},
}
#: The parts of a package, lowest first. A new part must be given its place.
LAYERS = {
    "geo": "_http tables sites network matrix_files routing backdrop maps geocoding "
    "records fleet orders rates",
    "optimize": "model rules engines analysis",
    "optimize/engines": "clock threads engine location_routing fleet flow baselines choice",
    "pipeline": "inputs distances planning views export study stages calibration qgis_plugin "
    "app cli",
}


def test_the_wheel_holds_every_file_of_every_package(tmp_path):
    source = tmp_path / "source"
    for package in MAY_IMPORT:
        shutil.copytree(
            ROOT / package, source / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    expected = {
        f"depotwise/{path.relative_to(source).as_posix()}"
        for path in source.rglob("*")
        if path.is_file()
    }
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if ".dist-info/" not in name} == expected


def imports_of(path):
    """Yield the dotted path of each name that a module takes from depotwise, lazily or not."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            parts = node.module.split(".") if node.module else []
            if node.level or parts[0] == "depotwise":
                base = (
                    [*package[: len(package) - node.level + 1], *parts] if node.level else parts[1:]
                )
                yield from ((*base, alias.name) for alias in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_a_package_imports_only_those_below_it(package):
    imported = {name[0] for path in (ROOT / package).rglob("*.py") for name in imports_of(path)}
    assert imported <= MAY_IMPORT[package] | {package}


@pytest.mark.parametrize("package", LAYERS)
def test_a_part_of_a_package_imports_only_the_parts_before_it(package):
    home, layers = tuple(package.split("/")), LAYERS[package].split()
    against_the_flow = []
    for path in (ROOT / package).rglob("*.py"):
        part = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        if part.startswith("__"):
            continue
        below = layers[: layers.index(part) + 1]
        against_the_flow += [
            f"{path.relative_to(ROOT)} imports {'.'.join(name)}"
            for name in imports_of(path)
            if name[: len(home)] == home and name[len(home)] in set(layers) - set(below)
        ]
    assert against_the_flow == []


def test_the_views_and_exports_know_no_engine():
    paths = [*(ROOT / "pipeline/views").rglob("*.py"), *(ROOT / "pipeline/export").rglob("*.py")]
    used = {name[2] for p in paths for name in imports_of(p) if name[:2] == ("optimize", "engines")}
    assert used <= {"engine"}
