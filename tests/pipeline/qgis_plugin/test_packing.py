"""The zip, by the rules of the QGIS plug-in repository, and the description of the forms."""

import ast
import configparser
import json
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest

from depotwise.config import InputError, Scenario
from depotwise.geo.sites import COLUMNS
from depotwise.pipeline.cli import main
from depotwise.pipeline.qgis_plugin import labels, write_plugin
from depotwise.pipeline.qgis_plugin.forms import describe_forms


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    path = tmp_path_factory.mktemp("plugin") / "depotwise.zip"
    assert main(["qgis-plugin", "-o", str(path)]) == 0
    with zipfile.ZipFile(path) as archive:
        assert {Path(name).parent.name for name in archive.namelist()} == {"depotwise_qgis"}
        return {Path(name).name: archive.read(name).decode() for name in archive.namelist()}


def test_the_zip_holds_only_text_and_the_projects_licence(files):
    kinds = {Path(name).suffix for name in files}
    assert kinds == {".py", ".txt", ".json", ".qml", ".svg", ""}
    assert files["LICENSE"] == (Path(__file__).parents[3] / "LICENSE").read_text()


def test_the_metadata_has_what_the_repository_requires(files):
    parser = configparser.ConfigParser()
    parser.read_string(files["metadata.txt"])
    metadata = parser["general"]
    required = "name description qgisMinimumVersion author email about tracker repository"
    assert all(metadata.get(key) for key in required.split())
    assert metadata["version"] == version("depotwise")
    assert metadata["hasProcessingProvider"] == "yes"
    assert metadata["qgisMaximumVersion"] == "4.99"
    assert metadata["icon"] in files


def test_the_code_needs_only_qgis_and_python_3_9_and_no_shell(files):
    imported = set()
    for name in (name for name in files if name.endswith(".py")):
        for node in ast.walk(ast.parse(files[name], feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
            assert not (isinstance(node, ast.keyword) and node.arg == "shell")
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}


def test_the_zip_knows_where_depotwise_is(files):
    assert json.loads(files["installation.json"]) == {"program": sys.executable}


def test_a_name_that_qgis_would_not_install_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"End the name in \.zip"):
        write_plugin(tmp_path / "plan.json")
    assert list(tmp_path.iterdir()) == []


def test_every_label_belongs_to_a_key_or_a_column():
    assert set(labels.SETTINGS) <= set(Scenario.model_fields)
    assert set(labels.COLUMNS) <= set(COLUMNS)


def test_no_two_fields_of_a_form_share_a_label():
    for form in describe_forms().values():
        assert len({entry["label"] for entry in form}) == len(form)


def test_the_form_of_a_study_opens_on_ten_settings_without_jargon():
    shown = [entry["label"] for entry in describe_forms()["run"] if not entry["advanced"]]
    assert len(shown) == 10
    assert not any("DC" in label or "_" in label for label in shown)
