"""A program that was written against a release still finds each name, argument and flag."""

import inspect
import pkgutil
import re
from pathlib import Path

import pytest

from depotwise.pipeline.cli import main

LINES = Path(__file__).with_name("released-names.txt").read_text().splitlines()
NAMES = [line.split() for line in LINES if line.startswith("depotwise.")]
FLAGS = [line.split()[1:] for line in LINES if line.startswith("depotwise ")]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: line[0])
def test_a_released_call_still_binds(line):
    name, *parameters = line
    found = pkgutil.resolve_name(re.sub(r"^(depotwise\.\w+)\.", r"\1:", name))
    released = " ".join(parameters)
    if not released:
        return
    signature = inspect.signature(found)
    by_place, _, by_name = (part.split() for part in released.partition("*"))
    assert list(signature.parameters)[: len(by_place)] == [word.rstrip("=") for word in by_place]
    signature.bind(*by_place, **{word.rstrip("="): None for word in by_name})
    signature.bind(**{word: None for word in by_place + by_name if not word.endswith("=")})


@pytest.mark.parametrize("line", FLAGS, ids=lambda line: line[0])
def test_each_released_flag_is_still_taken(line, capsys):
    command, *flags = line
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(flags) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))
