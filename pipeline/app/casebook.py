"""A study's cases: stored as they change, and priced when they are shown."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from ...config.errors import InputError
from ..planning.models import is_current_dc
from ..stages import PreparedStudy
from ..study import Study
from ..views.maps.atlas import Atlas
from .answers import Side
from .cases import DRAFT, KEPT, PLAN, TODAY, Case, Cases, plans_of_run, price, signature
from .folder import CASES, OUT, StudyFolder
from .preparation import Preparation

#: How many priced cases stay in memory.
_MOST_PRICED = 6
_TITLES = {PLAN: "Plan", DRAFT: "What if", TODAY: "Today"}


def title(key: str) -> str:
    return _TITLES.get(key, key.removeprefix(KEPT))


class Casebook:
    """The cases by key: TODAY, PLAN, DRAFT, or KEPT and a variant's name.

    Attributes:
        revision: Counts the changes that the page should show.
    """

    def __init__(self, folder: StudyFolder, preparation: Preparation) -> None:
        self.stored, self.revision = Cases.read(folder.path / CASES), 0
        self.earlier_drafts: list[Case | None] = []
        self._folder, self._preparation = folder, preparation
        self._lock = threading.RLock()
        self._priced: dict[str, Study] = {}
        self._atlas: Atlas | None = None

    @property
    def start(self) -> str:
        """What a what-if sets out from."""
        return PLAN if PLAN in self.stored.cases else TODAY

    def titles(self) -> dict[str, str]:
        """Every stored case, in the order in which they are offered."""
        keys = [PLAN, *(KEPT + name for name in self.variants()), DRAFT]
        return {key: title(key) for key in keys if key in self.stored.cases}

    def variants(self) -> dict[str, dict[str, Any]]:
        variants = self._folder.written().get("variants")
        return variants if isinstance(variants, dict) else {}

    def case(self, key: str) -> Case:
        if key == DRAFT and key not in self.stored.cases:
            key = self.start
        if key == TODAY:
            sites = self._preparation.survey().sites
            return Case(plans=[{"open_dcs": sites["id"][is_current_dc(sites)].tolist()}])
        if key not in self.stored.cases:
            raise InputError(f"There is no case “{title(key)}”. Solve the study first.")
        case = self.stored.cases[key]
        variant = self.variants().get(key.removeprefix(KEPT)) if key.startswith(KEPT) else None
        is_edited = variant is not None and variant != case.variant
        return Case(variant=variant or {}, plans=case.plans) if is_edited else case

    def is_current(self, case: Case) -> bool:
        """Whether a solver chose the design for the study as it now stands."""
        return case.solved_under == signature(self._preparation.prepared())

    def side(self, key: str) -> Side:
        views = self.price(self.case(key))._views
        # All cases of the same sites share one atlas, so that no road is traced twice.
        if self._atlas is None or self._atlas.ground.sites is not views.results.sites:
            self._atlas = views.atlas
        views.atlas = self._atlas
        return Side(title(key), views, key == TODAY)

    def price(self, case: Case) -> Study:
        prepared = self._preparation.prepared()
        study = self._priced.get(signature(prepared) + case.model_dump_json())
        if study is None:
            study = price(case, self.varied(case, prepared), is_current=self.is_current(case))
        self.remember(case, study, prepared)
        return study

    def remember(self, case: Case, study: Study, prepared: PreparedStudy) -> None:
        """Note that a study is the price of a case. Those of other inputs are dropped."""
        inputs = signature(prepared)
        key = inputs + case.model_dump_json()
        others = [(k, v) for k, v in self._priced.items() if k != key and k.startswith(inputs)]
        self._priced = dict([*others, (key, study)][-_MOST_PRICED:])

    def varied(self, case: Case, prepared: PreparedStudy) -> PreparedStudy:
        """The study under a case's own rules, and with its DCs opened and closed."""
        name, is_in_file = title(DRAFT), case.variant in self.variants().values()
        own = self._folder.checked({"variants": {name: case.variant}}, trusted=is_in_file)
        # The analyses take many solves, and only the report shows them.
        changes = {"alternatives": 0, "outages": False}
        scenario = prepared.scenario.model_copy(
            update=changes | {"variants": prepared.scenario.variants | own.variants}
        )
        return prepared._under(scenario, name)

    @contextmanager
    def changing(self, *, quietly: bool = False) -> Iterator[Cases]:
        """Yield the stored cases, and write them after the block."""
        with self._lock:
            yield self.stored
            self.stored.write(self._folder.path / CASES)
            self.revision += not quietly

    def set_draft(self, draft: Case | None) -> None:
        with self.changing() as stored:
            self.earlier_drafts.append(stored.cases.pop(DRAFT, None))
            stored.cases |= {DRAFT: draft} if draft else {}

    def undo(self) -> None:
        with self._lock:
            if self.earlier_drafts:
                self.set_draft(self.earlier_drafts.pop())
                self.earlier_drafts.pop()

    def keep(self, name: str) -> None:
        """Keep the what-if as a variant of the scenario, so that any later run repeats it."""
        if not name or name in (*_TITLES.values(), *self.variants()):
            raise InputError("Give the case a name that no other has.")
        draft = self.case(DRAFT)
        study = self.price(draft)
        plans = [plan for plan in study.plans if plan["featured"] and not plan["variant"]]
        solved_under = draft.solved_under if self.is_current(draft) else None
        kept = Case.of(plans, variant=draft.variant, solved_under=solved_under)
        kept = kept.model_copy(update={"variant": kept.as_variant()})
        with self.changing() as stored:
            self._folder.set_variant(name, kept.variant)
            stored.cases[KEPT + name] = kept
        self.remember(kept, study, self._preparation.prepared())

    def forget(self, key: str) -> None:
        with self.changing() as stored:
            self._folder.set_variant(key.removeprefix(KEPT), None)
            stored.cases.pop(key, None)

    def learn_from_outputs(self, prepared: PreparedStudy) -> None:
        """Take in the plans of a run that the command line has written to out/."""
        path = self._folder.path / OUT / "plan.json"
        with self._preparation.lock:
            if not path.is_file() or path.stat().st_mtime_ns == self.stored.outputs_seen:
                return
            with self.changing(quietly=True) as stored, suppress(InputError, KeyError):
                stored.outputs_seen, stored.outputs_of = path.stat().st_mtime_ns, None
                plans, is_current = plans_of_run(path, prepared)
                stored.learn(plans, self.variants(), signature(prepared) if is_current else None)
                if is_current and {plan["variant"] for plan in plans} >= self.variants().keys():
                    stored.outputs_of = signature(prepared, variants=True)
