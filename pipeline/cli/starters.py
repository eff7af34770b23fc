"""Files for a new user to start from: the demo's inputs, and a scenario to fill in."""

from importlib import resources
from pathlib import Path

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import log

_DATA = resources.files("depotwise.data")
_MAP = "helsinki.osm.pbf"


def copy_demo(folder: Path) -> Path:
    """Copy the demo's inputs where a user can edit them, and return the scenario. Edits stay."""
    for name in ("scenario.toml", "sites.csv", _MAP, "README.md"):
        if not (folder / name).is_file():
            _copy(name, folder / name)
        elif (folder / name).read_bytes() != _DATA.joinpath(name).read_bytes():
            log.warning(
                "%s was changed, and is used as it is. Delete it to restore it.", folder / name
            )
    return folder / "scenario.toml"


def write_starter(folder: Path) -> Path:
    """Write a commented scenario that runs as it is, and return it. No file is replaced."""
    files = {"starter.toml": folder / "scenario.toml", "starter.csv": folder / "sites.csv"}
    for path in files.values():
        if path.exists():
            raise InputError(f"{path} exists already. Name another folder: depotwise init DIR")
    if not (folder / _MAP).exists():
        files[_MAP] = folder / _MAP
    for name, path in files.items():
        _copy(name, path)
    return folder / "scenario.toml"


def _copy(name: str, path: Path) -> None:
    with whole_file(path) as scratch:
        scratch.write_bytes(_DATA.joinpath(name).read_bytes())
