"""One solve in the background, and what the page shows of it."""

import logging
import threading
import time
from typing import Any

from ...config.errors import DepotwiseError, InputError
from ...config.messages import Listener, counted, listening
from ..export.publish import MATRIX_FILES, SUPERSEDED, check_writable
from ..stages import PreparedStudy
from ..views.units import brief
from .casebook import Casebook
from .cases import DRAFT, PLAN, Case, signature
from .folder import OUT, StudyFolder
from .preparation import Preparation
from .questions import question

_MOST_STEPS = 10
#: The best plan so far is stored at most so often, in seconds.
_SAVE_EVERY = 1


class Solve:
    """Solves the whole scenario as PLAN, or the what-if as DRAFT.

    Attributes:
        stop: Set this to end with the best plan so far.
    """

    def __init__(
        self, case: str, folder: StudyFolder, preparation: Preparation, cases: Casebook
    ) -> None:
        self.stop, self.ended = threading.Event(), threading.Event()
        self._case, self._folder, self._preparation, self._cases = case, folder, preparation, cases
        self._began, self._save_at = time.monotonic(), 0.0
        self._best: dict[str, dict[str, Any]] = {}  # By region.
        self._steps: list[tuple[str, str]] = []
        self._problem: dict[str, Any] | None = None

    def run(self, listener: Listener) -> None:
        try:
            with listening(listener):
                prepared = self._preparation.prepared()
                (self._solve_draft if self._case == DRAFT else self._solve_scenario)(prepared)
        except DepotwiseError as error:
            self._problem = question(str(error), getattr(error, "key", None))
        except Exception as error:
            logging.getLogger(__name__).exception("The solve failed.")
            self._problem = question(f"depotwise failed: {error!r}. The terminal has the details.")
        finally:
            self._cases.revision += 1
            self.ended.set()

    def describe(self) -> dict[str, Any]:
        dcs = [site for plan in self._best.values() for site in plan["open_dcs"]]
        return {
            "case": self._case,
            "is_running": not self.ended.is_set(),
            "is_stopping": self.stop.is_set(),
            "seconds": 0 if self.ended.is_set() else round(time.monotonic() - self._began),
            "steps": self._steps,
            "open_dcs": dcs,
            "summary": counted(len(dcs), "DC"),
            "problem": self._problem,
        }

    def _solve_scenario(self, prepared: PreparedStudy) -> None:
        cases, scenario, out = self._cases, prepared.scenario, self._folder.inside(OUT)
        outputs = SUPERSEDED if scenario.matrix else (*SUPERSEDED, *MATRIX_FILES)
        check_writable(out, outputs, scenario.input_files)
        variants, earlier = cases.variants(), cases.stored.cases.get(PLAN)
        has_plan = bool(earlier and cases.is_current(earlier))

        def hear(plan: dict[str, Any]) -> None:
            self._hear(plan)
            if self._best and not has_plan and time.monotonic() > self._save_at:
                self._save_at = time.monotonic() + _SAVE_EVERY
                with cases.changing(quietly=True) as stored:
                    stored.cases[PLAN] = Case.of(self._best.values())

        study = prepared.solve(start=_start(earlier, prepared), stop=self.stop, on_plan=hear)
        plans = study.plans
        if all(plan["interrupted"] and plan["objective"] is None for plan in plans):
            return
        with cases.changing(quietly=True) as stored:
            stored.learn(plans, variants, signature(prepared))
            cases.remember(stored.cases[PLAN], study, prepared)
        with self._preparation.lock:  # The page may be drawing from the same views.
            study.write(out)
            with cases.changing() as stored:
                stored.outputs_seen = (out / "plan.json").stat().st_mtime_ns
                stored.outputs_of = signature(prepared, variants=True)

    def _solve_draft(self, prepared: PreparedStudy) -> None:
        cases, draft = self._cases, self._cases.case(DRAFT)
        with self._preparation.lock:
            start = cases.price(draft).plans
        study = cases.varied(draft, prepared).solve(start=start, stop=self.stop, on_plan=self._hear)
        plans = [plan for plan in study.plans if plan["featured"]]
        if failed := [plan for plan in plans if plan["objective"] is None]:
            raise InputError(f"No plan was found with these changes. {failed[0]['reason'] or ''}")
        solved = Case.of(plans, variant=draft.variant, solved_under=signature(prepared))
        cases.remember(solved, study, prepared)
        if cases.case(DRAFT) == draft:  # Otherwise another tab has moved on.
            cases.set_draft(solved)

    def _hear(self, plan: dict[str, Any]) -> None:
        """Note a plan if it is its region's best. The steps begin anew with each further region."""
        known = self._best.get(plan["region"])
        if plan["variant"] or (known and known["objective"] <= plan["objective"]):
            return
        self._best = self._best | {plan["region"]: plan}
        total = sum(one["objective"] for one in self._best.values())
        step = f"{time.monotonic() - self._began:.1f} s", brief(total, 2 if total < 1000 else 0)
        self._steps = [*(self._steps[-_MOST_STEPS:] if known else []), step]


def _start(case: Case | None, prepared: PreparedStudy) -> list[dict[str, Any]]:
    """A case's plans, but for those with a DC that the study no longer has."""
    known = set(prepared._survey.sites["id"])
    return [plan for plan in (case.plans if case else ()) if known.issuperset(plan["open_dcs"])]
