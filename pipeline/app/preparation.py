"""A study's prepared inputs, kept for as long as its folder leaves them valid."""

import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ...config.errors import InputError
from ..planning.rules import CHANGEABLE
from ..stages import PreparedStudy
from .folder import StudyFolder
from .survey import Survey, take_survey


class Preparation:
    """Reads and measures on demand.

    Attributes:
        lock: Held for any slow work on the study, so that two tabs do not both do it.
    """

    def __init__(self, folder: StudyFolder) -> None:
        self.lock = threading.RLock()
        self._folder = folder
        self._known: tuple[object, Survey] | None = None
        self._may_search, self._agreed = False, set[str]()

    def agree(self, download: str | None) -> None:
        """Allow one download that has been asked about, or with None the search for a map."""
        with self.lock:
            self._may_search = self._may_search or download is None
            self._agreed |= {download} if download else set()
            self._known = None

    def survey(self) -> Survey:
        """Read and measure again only if a file has changed, or a key that a solve cannot."""
        with self.lock:
            scenario = self._folder.scenario()
            basis = scenario.model_dump(exclude=CHANGEABLE), versions(scenario.input_files)
            if self._known and self._known[0] == basis:
                return self._known[1]
            self._known = None  # Frees the old distances before the new are measured.
            agreed = self._agreed.__contains__
            survey = take_survey(scenario, may_search=self._may_search, agreed=agreed)
            self._known = basis, survey
            if self._may_search and survey.road_files and not scenario.roads:
                # The scenario names the downloaded maps, so that it runs without asking.
                self._may_search = False
                self._folder.change({"roads": list(map(str, survey.road_files))}, trusted=True)
                return self.survey()
            return survey

    def prepared(self) -> PreparedStudy:
        """The prepared study, under the rules that the scenario has now."""
        survey = self.survey()
        if survey.prepared is None:
            raise InputError("The data is not ready yet. See the steps Data and Sites.")
        now = self._folder.scenario()
        stated_by_headers = {
            key: value
            for key, value in survey.prepared.scenario
            if value != getattr(survey.scenario, key) and key not in now.model_fields_set
        }
        return survey.prepared._under(now.model_copy(update=stated_by_headers))


def versions(paths: Iterable[Path]) -> list[tuple[Path, int, int]]:
    """Something that changes whenever one of the files does."""
    found = []
    for path in paths:
        with suppress(OSError):
            found.append((path, path.stat().st_mtime_ns, path.stat().st_size))
    return found
