"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import matplotlib as mpl
import pytest

from depotwise.config import Scenario, Variant
from depotwise.pipeline.cli import main
from depotwise.pipeline.inputs.starters import copy_demo
from docs.tools import settings_page

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
#: A block marked `toml title="name"` is saved under that name before the next block runs.
BLOCK = re.compile(r'^```(python|console|\w+ title="(.+?)")\n(.*?)^```', re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def page_name(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(text_of(p))], ids=page_name)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    mpl.use("agg")
    copy_demo(tmp_path)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "example"}
    for kind, file_name, body in BLOCK.findall(text_of(page)):
        if file_name:
            Path(file_name).write_text(body, encoding="utf-8")
        elif kind == "python":
            exec(compile(body, page_name(page), "exec"), names)
        else:
            for command, shown in re.findall(
                r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", body.replace("\\\n", ""), re.M
            ):
                program, *arguments = shlex.split(command, comments=True)
                assert program == "depotwise"
                assert main(arguments) == (3 if "No plan for" in shown else 0), command
                printed = " ".join("".join(capsys.readouterr()).split())
                for line in shown.splitlines():
                    assert " ".join(line.removesuffix("...").split()) in printed


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_scenario_key_is_described():
    pages = "".join(text_of(ROOT / "docs" / name) for name in ("scenario.md", "settings.md"))
    described = set(re.findall(r"`(\w+)`", pages))
    assert {*Scenario.model_fields, *Variant.model_fields} - described == set()


def test_the_page_of_settings_repeats_their_help():
    assert text_of(settings_page.PAGE) == settings_page.page(), settings_page.__doc__
