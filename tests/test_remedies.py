"""Every flag, key and command that a message or the manual advises is accepted.

They are found by scanning, so a new message is covered without a new test.
"""

import argparse
import ast
import re
import shlex
from pathlib import Path

import pytest

from depotwise.config import InputError, Scenario, Variant
from depotwise.config.scenario_file import build_scenario
from depotwise.config.settings import GROUPS
from depotwise.geo.fleet.reading import FLEET
from depotwise.geo.matrix_files.request import matrix_part
from depotwise.geo.orders.lines import ORDERS
from depotwise.geo.orders.products import PRODUCTS
from depotwise.geo.rates import RATES
from depotwise.geo.sites.columns import COLUMNS, FIELDS
from depotwise.geo.sites.headers import field_named
from depotwise.pipeline.cli import arguments

ROOT = Path(__file__).parents[1]
SETTINGS = {
    each.key: each for groups in GROUPS.values() for group in groups.values() for each in group
}
#: Stands for a part of a message that is filled in when it is raised.
FILLED = "§"
FLAG = re.compile(r"""(?<![\w-])--([a-z][a-z-]*[a-z])(?![\w§-])(?: ("[^"]*"|[^\s`]+))?""")
ENDS_A_CLAUSE = re.compile(r" [a-z]+(?:[.,;]|$| or )")
MORE_CHOICES = re.compile(r"(?:,? (?:or )?(?!or )[a-z]+)*? or [a-z]+(?=[.,])")
OTHER_PROGRAMS = re.compile(r"\b(python|pip|uv|pipx|qgis_process|osmium) .*--|--no-build-package")
ADVISED_KEY = re.compile(r"\b(?:[Ss]et|[Rr]aise|[Ll]ower|[Uu]se|[Gg]ive) `?([a-z]+(?:_[a-z]+)+)\b")
KEY_AND_VALUE = re.compile(r"""(?<![\w.-])([a-z_]+) = ("[^"]*"|true|false|\d+(?:\.\d+)?)""")


def messages(source):
    """Yield the strings of a module, with FILLED for their fields, and no docstrings."""
    nodes = list(ast.walk(ast.parse(source)))
    skipped = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        if isinstance(node, ast.JoinedStr):
            skipped.update(map(id, node.values))
            yield "".join(p.value if isinstance(p, ast.Constant) else FILLED for p in node.values)
        elif isinstance(node, ast.Constant) and id(node) not in skipped:
            yield str(node.value)


def texts():
    """Yield each sentence of the source and each piece of code in the manual, with its file."""
    for package in ("config", "geo", "optimize", "pipeline"):
        for path in sorted((ROOT / package).rglob("*.py")):
            found = messages(path.read_text(encoding="utf-8"))
            yield from ((path, text) for text in found if " " in text and "(?" not in text)
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        page = path.read_text(encoding="utf-8").replace("\\\n", "")
        lines = [line for block in page.split("```")[1::2] for line in block.splitlines()]
        spans = re.findall("`([^`]+)`", "".join(page.split("```")[::2]))
        yield from ((path, " ".join(text.split())) for text in lines + spans if "--" in text)


def flag_remedies(text):
    """Yield each flag with its value, or alone where the text gives none."""
    for found in FLAG.finditer("" if OTHER_PROGRAMS.search(text) else text):
        flag, setting = f"--{found[1]}", SETTINGS.get(found[1].replace("-", "_"))
        value = re.sub(r"[.,;:)]+$", "", found[2] or "").strip('"')
        if setting is None or setting.value is None:
            yield (flag,)
        elif flag == "--column":
            yield (flag, value) if "=" in value else (flag,)
        elif "|" in setting.value and ENDS_A_CLAUSE.match(text, found.end(1)):
            more = MORE_CHOICES.match(text, found.end(1) + 1 + len(value))
            for choice in [value, *re.findall(r"\w+", more[0] if more else "")]:
                yield (flag,) if choice == "or" else (flag, choice)
        elif (value.islower() and value in setting.value.split("|")) or re.fullmatch(
            r"[\d.,]+|EPSG:\d+", value
        ):
            yield flag, value
        else:
            yield (flag,)


def flag_fault(remedy):
    """Return why no command takes a flag with its value, or None if one does."""
    flag, *values = remedy
    for command in OPTIONS:
        if flag not in OPTIONS[command]:
            continue
        if not values:
            return None
        value = values[0].replace(f"{FILLED}=", "demand=").replace("NAME=", "demand=")
        files = ["a.csv" for action in PARSERS[command]._actions if action.required]
        try:
            flags = arguments.parse([*command.split(), *files, flag, value]).flags
            for name in build_scenario(None, flags).column:
                of_a_table = any(
                    table.field_named(name) for table in (FLEET, ORDERS, PRODUCTS, RATES)
                )
                assert of_a_table or matrix_part(name) or field_named(name)
        except (SystemExit, InputError) as error:
            return repr(error)
        return None
    return "no such flag"


def key_faults(text, folder):
    """Yield what is wrong with the keys that a message advises."""
    for key in ADVISED_KEY.findall(text):
        if key not in {*Scenario.model_fields, *Variant.model_fields, *COLUMNS, *FIELDS}:
            yield f"{key}: no such key or column"
    for key, value in KEY_AND_VALUE.findall(text):
        if FILLED not in value and key in Scenario.model_fields:
            (folder / "s.toml").write_text(f"{key} = {value}", encoding="utf-8")
            try:
                build_scenario(folder / "s.toml", {})
            except InputError as error:
                yield str(error)


def commands(parser, words=()):
    """Yield each command's name, of one word or more, with its parser."""
    yield " ".join(words), parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for word, member in action.choices.items():
                yield from commands(member, (*words, word))


PARSERS = dict(commands(arguments._parser()))
OPTIONS = {name: set(parser._option_string_actions) for name, parser in PARSERS.items()}


@pytest.fixture(scope="module")
def advice():
    return [(path.relative_to(ROOT).as_posix(), text) for path, text in texts()]


def test_every_advised_flag_is_accepted(advice):
    remedies = {remedy: path for path, text in advice for remedy in flag_remedies(text)}
    assert {("--column", "position="), ("--matrix-unit", "miles"), ("--symmetric",)} <= {*remedies}
    faults = {(path, *remedy): flag_fault(remedy) for remedy, path in remedies.items()}
    assert {remedy: fault for remedy, fault in faults.items() if fault} == {}


def test_every_advised_key_is_accepted(advice, tmp_path):
    sentences = [(path, text) for path, text in advice if path.endswith(".py")]
    assert sum(bool(ADVISED_KEY.search(text)) for _, text in sentences) > 2
    assert [(p, fault) for p, text in sentences for fault in key_faults(text, tmp_path)] == []


def test_every_advised_command_takes_its_flags(advice):
    names = "|".join(sorted(filter(None, PARSERS), reverse=True))
    pattern = rf"(?:^|[$`:] ?)depotwise ({names}|[a-z][a-z-]+)([^`\n]*)"
    found = (re.search(pattern, text) for _, text in advice)
    lines = {match.groups() for match in found if match and "--" in match[2]}
    assert len(lines) > 5
    for command, rest in lines:
        flags = {word for word in shlex.split(rest, comments=True) if FLAG.fullmatch(word)}
        assert flags <= OPTIONS[command], f"depotwise {command}{rest}"


@pytest.mark.parametrize(
    "message",
    [
        "Raise --max-snip.",
        "Say --matrix-unit km, m or furlongs.",
        'Use --column "colour={header}".',
        "Try --dcs 9..5.",
        "Set outbound_price.",
        'Only supply = "pigeons" has stops.',
    ],
)
def test_a_false_remedy_would_be_found(message, tmp_path):
    (text,) = (text for text in messages(f"raise Error(f{message!r})") if " " in text)
    assert any(map(flag_fault, flag_remedies(text))) or any(key_faults(text, tmp_path))
