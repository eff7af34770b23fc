"""The plug-in, installed in real QGIS. Debian installs QGIS for the system's Python."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from depotwise.config import read_scenario
from depotwise.pipeline.inputs.sites import load_sites
from depotwise.pipeline.qgis_plugin import write_plugin
from tests.geo.streets import Map, degrees

QGIS_PYTHON = os.environ.get("QGIS_PYTHON", "/usr/bin/python3")
#: One street, with a house at each of these metres. A house's number is a hundredth of that.
HOUSES = {"F": 100, "A": 1000, "B": 1200, "C": 3000, "D": 3600}


class Qgis:
    """Calls the functions of in_qgis.py."""

    def __init__(self, process):
        self._process = process

    def __getattr__(self, name):
        def call(*arguments, **options):
            request = json.dumps([name, arguments, options], default=str)
            print(request, file=self._process.stdin, flush=True)
            answer = json.loads(self._process.stdout.readline() or '{"failure": "QGIS crashed"}')
            assert "failure" not in answer, answer["failure"]
            return answer["value"]

        return call


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The folder of plug-ins, and the environment in which QGIS finds it."""
    probe = [QGIS_PYTHON, "-c", "import qgis"]
    if not shutil.which(QGIS_PYTHON) or subprocess.run(probe, capture_output=True).returncode:
        pytest.skip("QGIS is not installed (python3-qgis)")
    home = tmp_path_factory.mktemp("qgis")
    plugins = home / "profiles" / "default" / "python" / "plugins"
    with zipfile.ZipFile(write_plugin(home / "depotwise.zip")) as archive:
        archive.extractall(plugins)
    return plugins, os.environ | {
        "PATH": os.pathsep.join([str(Path(QGIS_PYTHON).parent), os.defpath]),
        "QT_QPA_PLATFORM": "offscreen",
        "QGIS_CUSTOM_CONFIG_PATH": str(home),
        "XDG_CONFIG_HOME": str(home),
        "XDG_DATA_HOME": str(home),
        "TMPDIR": str(home),
        "DEPOTWISE_CACHE_DIR": str(home / "cache"),
        # As on Windows, where QGIS's own Python is named so. It would break depotwise's.
        "PYTHONHOME": str(Path(QGIS_PYTHON).parents[1]),
    }


@pytest.fixture(scope="session")
def _running(installed):
    plugins, environment = installed
    command = [QGIS_PYTHON, Path(__file__).with_name("in_qgis.py"), plugins]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        qgis = Qgis(process)
        qgis.start()
        yield qgis


@pytest.fixture
def qgis(_running):
    _running.clear()
    return _running


@pytest.fixture
def stand_in(qgis, tmp_path):
    """Return a function that puts a Python script in the place of depotwise."""

    def install(code):
        path = tmp_path / "stand-in"
        path.write_text(f"#!{sys.executable}\nimport json, pathlib, shutil, sys, time\n{code}")
        path.chmod(0o755)
        qgis.set_program(path)

    return install


@pytest.fixture
def handed_over(qgis, stand_in, tmp_path):
    """Return a function that gives the scenario and the sites that a form hands to depotwise."""
    kept = tmp_path / "kept"
    stand_in(
        f"shutil.copytree(pathlib.Path(sys.argv[2]).parent, {str(kept)!r})\n"
        f"shutil.copytree({str(tmp_path / 'out' / 'layers')!r}, {str(kept)!r}, dirs_exist_ok=True)"
    )

    def run(parameters, **options):
        said = qgis.run("depotwise:study", {"OUTPUT": tmp_path / "out"} | parameters, **options)
        assert said["error"] == []
        kept.rename(tmp_path / "handed")
        shutil.copytree(tmp_path / "handed", tmp_path / "out" / "layers")
        scenario = read_scenario(tmp_path / "handed" / "scenario.toml")
        return scenario, load_sites(scenario).set_index("id")

    return run


@pytest.fixture(scope="session")
def roads(tmp_path_factory):
    nodes = {name: (metres, 0) for name, metres in HOUSES.items()}
    tags = {
        name: f"addr:street=Long Street,addr:housenumber={metres // 100}"
        for name, metres in HOUSES.items()
    }
    ways = {"".join(HOUSES): "name=Long Street"}
    return Map(tmp_path_factory.mktemp("roads"), nodes, ways, barriers=tags).path


def point(metres):
    return "POINT({lon} {lat})".format(**degrees((metres, 0)))


def street_rows(**columns):
    """A facility and four retailers, of which the first is today's DC."""
    return [
        {"id": site, "role": "facility" if site == "F" else "retailer", "current_dc": site == "A"}
        | {"wkt": point(metres)}
        | {name: values[number] for name, values in columns.items()}
        for number, (site, metres) in enumerate(HOUSES.items())
    ]
