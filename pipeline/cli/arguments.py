"""Read the command line."""

import argparse
import difflib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from ...config.setting import Setting
from ...config.settings import GROUPS
from ..inputs.businesses import BUSINESSES

_PURPOSES = {
    "app": "work on a folder of studies in your browser",
    "demo": "run a whole study on a real map, offline",
    "init": "write a commented scenario and a sites table to fill in",
    "geocode": "find the position of each address in a table",
    "matrix": "measure the road distances between sites",
    "map": "put the sites and their roads on a QGIS map, with no plan",
    "run": "choose DCs and tours; write a map, a report and a workbook",
    "calibrate speeds": "fit a vehicle profile's speeds to trips that were driven",
    "calibrate rates": "fit a rates table to the freight that was paid for the orders",
    "qgis-plugin": "write the QGIS plug-in, as a zip to install",
}
#: Commands of two words are listed under their first.
_FAMILIES = {"calibrate": "fit speeds or freight rates to your own records"}
_OUTPUTS = {
    "calibrate speeds": ("FILE", "calibrated.toml", "the profile to write, with a plot beside it"),
    "calibrate rates": ("FILE", "fitted-rates.csv", "the rates table to write"),
    "demo": ("DIR", "depotwise-demo", "the folder to write"),
    "geocode": ("FILE", "located.csv", "the table to write"),
    "matrix": (
        "FILE",
        "matrix.csv",
        "a .csv, .csv.gz, .parquet, .xlsx or .omx file, or a .gpkg of the routes",
    ),
    "map": ("DIR", "map", "the folder to write"),
    "run": ("DIR", "out", "the folder to write"),
    "qgis-plugin": ("FILE", "depotwise.zip", "the zip to write"),
}
_TAKES_SITES = ("geocode", "matrix", "map")
_TAKES_SCENARIO = ("run", "calibrate rates")
_OWN_ARGUMENTS = ("trips", "hours", "weekdays", "port", "browser")


class Request(NamedTuple):
    """A command, its scenario file if any, where it writes, and the flags that were given."""

    command: str
    scenario: Path | None
    output: Path
    flags: dict[str, Any]
    as_json: bool = False
    stop_file: Path | None = None
    #: The arguments that are the command's own, and no keys of a scenario.
    own: Mapping[str, Any] = MappingProxyType({})


def parse(arguments: Sequence[str]) -> Request:
    """Read the arguments, or exit with help or a usage error."""
    parser = _parser()
    known, unknown = parser.parse_known_args(arguments or ["--help"])
    flags = vars(known)
    command = " ".join(filter(None, (flags.pop("command"), flags.pop("member", None))))
    own = {name: flags.pop(name) for name in _OWN_ARGUMENTS if name in flags}
    if unknown:
        parser.error(_unknown(unknown[0], command))
    if "column" in flags:
        pairs = [pair.partition("=") for pair in flags["column"]]
        if not all(name.strip() and equals for name, equals, _ in pairs):
            parser.error("write --column as NAME=HEADER, such as --column lat=BREITE")
        flags["column"] = {name.strip(): header for name, _, header in pairs}
    scenario = flags.pop("scenario", None)
    if (
        command not in _TAKES_SCENARIO
        and len(flags.get("sites", ())) == 1
        and flags["sites"][0].endswith(".toml")
    ):
        scenario = Path(flags.pop("sites")[0])
    as_json, stop_file = flags.pop("progress", None) == "json", flags.pop("stop_file", None)
    return Request(command, scenario, flags.pop("output"), flags, as_json, stop_file, own)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="depotwise",
        description="Redesign a distribution network on real roads.",
        epilog="Exit status: 0 done, 2 bad input, 3 no plan meets the rules.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"depotwise {version('depotwise')}")
    chooser = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    choosers = {"": chooser}
    for name, purpose in _PURPOSES.items():
        family, _, member = name.rpartition(" ")
        if family not in choosers:
            parent = chooser.add_parser(family, help=_FAMILIES[family], allow_abbrev=False)
            choosers[family] = parent.add_subparsers(dest="member", metavar="WHAT", required=True)
        command = choosers[family].add_parser(
            member,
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
        elif name == "app":
            _add_serving(command)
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


def _add_serving(command: argparse.ArgumentParser) -> None:
    command.add_argument("--port", metavar="N", type=int, default=0, help="(default: any free one)")
    command.add_argument(
        "--no-browser", dest="browser", action="store_false", help="only print the address"
    )


def _add_trips(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "trips",
        metavar="TRIPS",
        type=Path,
        help="a table of from_lat, from_lon, to_lat and to_lon, or from_id and to_id; minutes; "
        "and start and km if they are known",
    )
    command.add_argument("--hours", metavar="8-18", help="only the trips that start in these hours")
    command.add_argument("--weekdays", action="store_true", help="only those of Monday to Friday")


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
    if name in ("init", "app"):
        command.add_argument("output", metavar="DIR", nargs="?", type=Path, default=Path())
        return
    place = " SITES" if name in _TAKES_SITES else " [SCENARIO]" if name in _TAKES_SCENARIO else ""
    if name == "calibrate speeds":
        place = " TRIPS"
        _add_trips(command)
    value, default, meaning = _OUTPUTS[name]
    command.usage = f"depotwise {name}{place} [-o {value}] [flags]"
    if name in _TAKES_SCENARIO:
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
