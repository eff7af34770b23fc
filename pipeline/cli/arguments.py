"""Read the command line."""

import argparse
import difflib
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from ...config.settings import GROUPS, Setting
from .businesses import BUSINESSES

_PURPOSES = {
    "demo": "run a whole study on a real map, offline",
    "init": "write a commented scenario and a sites table to fill in",
    "geocode": "find the position of each address in a table",
    "matrix": "measure the road distances between sites",
    "map": "put the sites and their roads on a QGIS map, with no plan",
    "run": "choose DCs and tours; write a map, a report and a workbook",
    "qgis-plugin": "write the QGIS plug-in, as a zip to install",
}
_OUTPUTS = {
    "demo": ("DIR", "depotwise-demo", "the folder to write"),
    "geocode": ("FILE", "located.csv", "the table to write"),
    "matrix": ("FILE", "matrix.csv", "a .csv, .csv.gz, .parquet, .xlsx or .omx file"),
    "map": ("DIR", "map", "the folder to write"),
    "run": ("DIR", "out", "the folder to write"),
    "qgis-plugin": ("FILE", "depotwise.zip", "the zip to write"),
}
_TAKES_SITES = ("geocode", "matrix", "map")


class Request(NamedTuple):
    """A command, its scenario file if any, where it writes, and the flags that were given."""

    command: str
    scenario: Path | None
    output: Path
    flags: dict[str, Any]
    as_json: bool = False
    stop_file: Path | None = None


def parse(arguments: Sequence[str]) -> Request:
    """Read the arguments, or exit with help or a usage error."""
    parser = _parser()
    known, unknown = parser.parse_known_args(arguments or ["--help"])
    flags = vars(known)
    command = flags.pop("command")
    if unknown:
        parser.error(_unknown(unknown[0], command))
    if "column" in flags:
        pairs = [pair.partition("=") for pair in flags["column"]]
        if not all(name.strip() and equals for name, equals, _ in pairs):
            parser.error("write --column as NAME=HEADER, such as --column lat=BREITE")
        flags["column"] = {name.strip(): header for name, _, header in pairs}
    scenario = flags.pop("scenario", None)
    if (
        command != "run"
        and len(flags.get("sites", ())) == 1
        and flags["sites"][0].endswith(".toml")
    ):
        scenario = Path(flags.pop("sites")[0])
    as_json, stop_file = flags.pop("progress", None) == "json", flags.pop("stop_file", None)
    return Request(command, scenario, flags.pop("output"), flags, as_json, stop_file)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="depotwise",
        description="Redesign a distribution network on real roads.",
        epilog="Exit status: 0 done, 2 bad input, 3 no plan meets the rules.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"depotwise {version('depotwise')}")
    chooser = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, purpose in _PURPOSES.items():
        command = chooser.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            allow_abbrev=False,
        )
        _add_places(command, name)
        for title, flags in GROUPS[name].items():
            group = command.add_argument_group(title)
            for flag in flags:
                group.add_argument(_spelled(flag), **_options(flag))
        if name == "init":
            _add_businesses(command)
        else:
            _add_for_programs(command)
    return parser


def _add_businesses(command: argparse.ArgumentParser) -> None:
    command.formatter_class = argparse.RawDescriptionHelpFormatter
    command.epilog = "kinds of business:\n" + "\n".join(
        f"  {name:<12}{business.suits}" for name, business in BUSINESSES.items()
    )
    command.add_argument(
        "--business",
        metavar="KIND",
        choices=BUSINESSES,
        default=next(iter(BUSINESSES)),
        help="which starter to write (default: %(default)s)",
    )


def _add_for_programs(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("for other programs")
    group.add_argument(
        "--progress",
        choices=("text", "json"),
        help="json writes progress, warnings and errors to standard error, an object a line",
    )
    group.add_argument(
        "--stop-file",
        metavar="FILE",
        type=Path,
        help="stop as on Ctrl-C once this file appears, keeping the best plan so far",
    )


def _add_places(command: argparse.ArgumentParser, name: str) -> None:
    if name == "init":
        command.add_argument("output", metavar="DIR", nargs="?", type=Path, default=Path())
        return
    place = " SITES" if name in _TAKES_SITES else " [SCENARIO]" if name == "run" else ""
    value, default, meaning = _OUTPUTS[name]
    command.usage = f"depotwise {name}{place} [-o {value}] [flags]"
    if name == "run":
        command.add_argument(
            "scenario",
            metavar="SCENARIO",
            nargs="?",
            type=Path,
            help="a TOML file, or a plan.json to repeat; each flag is also a key, and a flag wins",
        )
    elif name in _TAKES_SITES:
        command.add_argument("sites", metavar="SITES", nargs="+", help="a table, or a scenario")
    command.add_argument(
        "-o",
        "--output",
        metavar=value,
        type=Path,
        default=Path(default),
        help=f"{meaning} (default: {default})",
    )


def _options(flag: Setting) -> dict[str, Any]:
    options: dict[str, Any] = {"help": flag.help, "default": argparse.SUPPRESS}
    if flag.value is None:
        return options | {"action": argparse.BooleanOptionalAction}
    return options | {"metavar": flag.value, "action": "append" if flag.repeats else "store"}


def _spelled(flag: Setting) -> str:
    return "--" + flag.key.replace("_", "-")


def _unknown(argument: str, command: str) -> str:
    spellings = [_spelled(flag) for flags in GROUPS[command].values() for flag in flags]
    close = difflib.get_close_matches(argument.partition("=")[0], spellings, n=1, cutoff=0.7)
    hint = f"Did you mean {close[0]}?" if close else f"See `depotwise {command} --help`."
    return f"{command} does not take {argument}. {hint}"
