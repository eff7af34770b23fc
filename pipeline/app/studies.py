"""The folder of studies. Listing it imports nothing slow, so that the first page comes at once."""

import re
import threading
import tomllib
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...config.errors import InputError
from ...config.files import whole_file
from ..inputs.businesses import BUSINESSES
from ..inputs.starters import copy_demo, write_starter

if TYPE_CHECKING:
    from .workspace import Workspace

SCENARIO = "scenario.toml"
_LONGEST_NAME = 120
#: Characters and names that some system refuses in a file's name, or gives a meaning.
_UNSAFE = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^[. ~]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)')


def check_name(name: str) -> str:
    """Return a name if it is that of one plain file or folder on every system."""
    if not name or len(name.encode(errors="replace")) > _LONGEST_NAME or _UNSAFE.search(name):
        raise InputError(
            f"“{name[:_LONGEST_NAME]}” cannot be the name of a file or a folder.\n"
            'Use a short one, without / \\ : * ? " < > |, and without a point at either end.'
        )
    return name


def unused_path(path: Path) -> Path:
    """Return the path, or if that is taken its like with a number: `sites-2.csv`."""
    stem, point, ending = path.name.partition(".")
    others = (path.with_name(f"{stem}-{number}{point}{ending}") for number in count(2))
    return next(p for p in others if not p.exists()) if path.exists() else path


class Studies:
    """Each folder with a scenario.toml, from the root down to two levels below it."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self._open: dict[Path, Workspace] = {}
        self._lock = threading.Lock()

    def listing(self) -> dict[str, Any]:
        """Describe the studies, the latest first, and what a new one can start from."""
        threading.Timer(0.3, self._warm_up).start()
        files = [file for depth in range(3) for file in self.root.glob("*/" * depth + SCENARIO)]
        files = [file for file in files if file.is_file() and self._holds(file)]
        studies = [
            {
                "id": file.parent.relative_to(self.root).as_posix(),
                "title": _title(file),
                "changed": file.stat().st_mtime,
            }
            for file in sorted(files, key=lambda file: -file.stat().st_mtime)
        ]
        starters = {name: business.suits for name, business in BUSINESSES.items()}
        return {"folder": str(self.root), "studies": studies, "starters": starters}

    def create(self, starter: str) -> dict[str, str]:
        """Make a study from the `demo`, a kind of business, or `blank`."""
        if starter not in ("blank", "demo", *BUSINESSES):
            raise InputError(f"There is no starter called “{starter}”.")
        folder = unused_path(self.root / ("study" if starter == "blank" else starter))
        if starter == "demo":
            copy_demo(folder)
        elif starter == "blank":
            with whole_file(folder / SCENARIO) as scratch:
                scratch.write_text('route = "fastest"\n', encoding="utf-8")
        else:
            write_starter(folder, starter)
        return {"id": folder.name}

    def workspace(self, study: str) -> "Workspace":
        """Open a study. All tabs share its one workspace."""
        folder = self.root / study
        if "\0" in study or not (self._holds(folder / SCENARIO) and (folder / SCENARIO).is_file()):
            raise InputError(f"There is no study “{study}” in {self.root}.")
        with self._lock:  # Two threads must not import the same packages at once.
            from .workspace import Workspace

            if (folder := folder.resolve()) not in self._open:
                self._open[folder] = Workspace(folder, self.root)
            return self._open[folder]

    def close(self) -> None:
        """Stop every solve, and wait until each has stored its best plan."""
        for workspace in list(self._open.values()):
            workspace.close()

    def _holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.root)

    def _warm_up(self) -> None:
        """Import and compile while the user is still choosing."""
        with self._lock:
            from .workspace import warm_up

            warm_up()


def _title(file: Path) -> str:
    try:
        title = tomllib.loads(file.read_text(encoding="utf-8-sig")).get("title")
    except (OSError, ValueError):
        title = None
    return str(title or file.parent.name)
