"""One open study, and each thing that the page can ask of it.

The folder is the truth. All that is held in memory is worked out again when the folder changes.
"""

import hashlib
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...config.scenario import Scenario
from ...optimize.engines.location_routing.warm_up import compile_ahead
from ..inputs.corrections import is_as_written, read_corrections, write_corrections
from ..planning.request import check_request
from ..planning.rules import unused_settings
from ..views.palette import PLACE, STATUS
from . import answers, form, roles
from .casebook import Casebook, title
from .cases import DRAFT, PLAN, TODAY, signature
from .folder import OUT, StudyFolder
from .preparation import Preparation, versions
from .progress import Stages
from .questions import question
from .solving import Solve
from .studies import unused_path

Json = dict[str, Any]


@cache
def warm_up() -> None:
    """Start compiling the solver of the default model."""
    compile_ahead(Scenario.model_construct())


class Workspace:
    """Threads share it: one for each request, and one for a solve."""

    def __init__(self, folder: Path, root: Path) -> None:
        self.folder, self.stages = StudyFolder(folder, root), Stages()
        self._preparation = Preparation(self.folder)
        self.cases = Casebook(self.folder, self._preparation)
        self._editing = threading.Lock()
        self._solve: Solve | None = None

    # What the page reads.

    def pulse(self) -> Json:
        """What changes from moment to moment. A new `stamp` says that the rest has changed."""
        files = [self.folder.file, self.folder.path / OUT / "plan.json", *self.folder.files()]
        with suppress(InputError):
            files += self.folder.scenario().input_files
        stamp = repr((versions(files), self.cases.revision)).encode(errors="replace")
        return {
            "stamp": hashlib.sha256(stamp).hexdigest(),
            "stage": self.stages.latest,
            "solve": self._solve and self._solve.describe(),
        }

    def settings(self) -> Json:
        """The scenario and its files. This never waits for the sites to be read."""
        written = self.folder.written()
        return {
            "title": str(written.get("title") or self.folder.path.name),
            "folder": str(self.folder.path),
            "fields": form.fields(written),
            "files": roles.describe_files(self.folder),
            "roles": roles.role_labels(),
            "colours": STATUS | {"place": PLACE},
        }

    def inputs(self) -> Json:
        """How the tables were read, what stands in the way of a plan, and which cases there are."""
        survey, problem, is_current = self._preparation.survey(), None, False
        if survey.prepared:
            prepared = self._preparation.prepared()
            self.cases.learn_from_outputs(prepared)
            is_current = self.cases.stored.outputs_of == signature(prepared, variants=True)
            compile_ahead(prepared.scenario)
            try:
                check_request(survey.sites, prepared.scenario)
            except InputError as error:
                problem = question(str(error), error.key)
        has_today = len(survey.sites) and survey.sites["current_dc"].any()
        return survey.description | {
            "rules_problem": problem,
            "cases": ({TODAY: title(TODAY)} if has_today else {}) | self.cases.titles(),
            "outputs": [path.name for path in (self.folder.path / OUT).glob("*.*")],
            "outputs_are_current": is_current,
        }

    def answer(self, case: str) -> Json:
        """A case's figures and sentences. The what-if stands beside the design that it left."""
        cases = self.cases
        with self._preparation.lock:
            own, before = cases.case(case), cases.side(cases.start) if case == DRAFT else None
            return answers.answer(cases.side(case), before) | {
                "variant": own.variant,
                "fields": form.fields(self.folder.written() | own.variant) if before else [],
                "is_solved": cases.is_current(own),
                "is_changed": case in cases.stored.cases,
                "may_undo": bool(cases.earlier_drafts),
            }

    def map(self, case: str | None = None) -> Json | None:
        """The map of a case, or of the sites alone."""
        cases = self.cases
        with self._preparation.lock:
            if case is None:
                return self._preparation.survey().map
            return answers.map_of(cases.side(case), like=cases.side(cases.start).views)

    def comparison(self, first: str, second: str) -> Json:
        with self._preparation.lock:
            return answers.comparison(self.cases.side(first), self.cases.side(second))

    # What the page changes in the inputs.

    def change(self, changes: Mapping[str, Any]) -> None:
        """Set some settings. Those that the model then cannot use wait until it can again."""
        changes = form.typed(changes)
        with self._editing:
            if isinstance(columns := changes.get("column"), dict):
                changes["column"] = {**self.folder.written().get("column", {}), **columns}
            self.folder.change(changes)
            if any(isinstance(form.SETTINGS[key].says, Mapping) for key in changes):
                with suppress(InputError):
                    self._set_aside_unused()

    def _set_aside_unused(self) -> None:
        with self.cases.changing() as stored:
            written = self.folder.written()
            self.folder.change({k: v for k, v in stored.set_aside.items() if k not in written})
            written, scenario = self.folder.written(), self.folder.scenario()
            unused = {key for key, _ in unused_settings(scenario, strict=True)} & written.keys()
            stored.set_aside = {key: written[key] for key in unused}
        self.folder.change(dict.fromkeys(unused))

    def set_role(self, name: str, role: str) -> None:
        with self._editing:
            roles.set_role(self.folder, name, role)

    def add_file(self, upload: Path) -> None:
        with self._editing:
            roles.adopt(self.folder, self.folder.take(upload), upload.name)

    def place(self, site: str, lat: float | None, lon: float | None) -> None:
        """Correct a site's position, or with None take its correction back."""
        with self._editing:
            path = self.folder.scenario().corrections
            corrections = read_corrections(path)
            corrections.pop(site, None)
            if lat is not None and lon is not None:
                if not (abs(lat) <= 90 and abs(lon) <= 180):
                    raise InputError(
                        "That is not on Earth. Give latitude and longitude in degrees."
                    )
                corrections[site] = lat, lon
            # A table of the user's own is copied, and not changed.
            if not (path and path.parent == self.folder.path and is_as_written(path)):
                path = unused_path(self.folder.path / "corrections.csv")
            if corrections:
                write_corrections(path, corrections)
            self.folder.change({"corrections": path.name if corrections else None})
            if not corrections:
                path.unlink(missing_ok=True)

    def agree(self, download: str | None = None) -> None:
        self._preparation.agree(download)
        self.cases.revision += 1

    # What the page changes in the cases.

    def what_if(
        self,
        close: str | None = None,
        open: str | None = None,
        changes: Mapping[str, Any] | None = None,
    ) -> None:
        """Change the what-if in hand. One that cannot be priced is refused, and changes nothing."""
        with self._preparation.lock:
            draft = self.cases.case(DRAFT).with_sites(close=close, open=open)
            draft = draft.with_rules(form.typed(changes or {}))
            self.cases.price(draft)
            self._leave_solve()
            self.cases.set_draft(draft)

    def start_from(self, case: str | None = None) -> None:
        """Take up a kept case as the what-if, or with None go back to the plan."""
        self._leave_solve()
        self.cases.set_draft(self.cases.case(case) if case else None)

    def undo(self) -> None:
        self._leave_solve()
        self.cases.undo()

    def keep(self, name: str) -> None:
        with self._preparation.lock:
            self.cases.keep(" ".join(name.split()))

    def forget(self, case: str) -> None:
        self.cases.forget(case)

    def solve(self, case: str) -> None:
        """Start solving the whole scenario, or the what-if from its design."""
        with self._editing:
            self._leave_solve()
            if self._solve:
                raise InputError("A solve is under way. Wait for it, or stop it.")
            case = DRAFT if case == DRAFT else PLAN
            self._solve = Solve(case, self.folder, self._preparation, self.cases)
            threading.Thread(target=self._solve.run, args=[self.stages], daemon=True).start()

    def stop(self) -> None:
        if solve := self._solve:
            solve.stop.set()

    def close(self) -> None:
        if solve := self._solve:
            solve.stop.set()
            solve.ended.wait()

    def _leave_solve(self) -> None:
        """Forget a solve that has ended, and with it any problem that it had."""
        if self._solve and self._solve.ended.is_set():
            self._solve = None
