"""The designs of a study that the app remembers: the plan, the what-if in hand, and kept cases.

Only their sites and routes are stored. Each is priced when it is shown, so two cases are always
compared on the same inputs.
"""

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.scenario import RULE_SETTINGS, Scenario
from ..export.plan_file import read_plans, stored_scenario
from ..stages import PreparedStudy
from ..study import Study

PLAN, DRAFT, TODAY, KEPT = "plan", "draft", "today", "kept:"
#: What a what-if's tours or routes may take, so that its price comes at once.
_PRICING_SECONDS = 2
_LISTS = ("tours", "supply", "routes", "flows")
_STORED = (
    *("region", "status", "reason", "lower_bound", "objective", "interrupted", "rushed"),
    *("open_dcs", "served_by", *_LISTS),
)


class Case(BaseModel, frozen=True):
    """A design, and the question that it answers.

    Attributes:
        variant: How the question differs from the scenario, as the keys of a variant.
        plans: For each region, as plan.json has it. Only `open_dcs` is sure to be there.
        solved_under: The `signature` of the study when a solver chose the design.
    """

    variant: dict[str, Any] = {}
    plans: list[dict[str, Any]] = []
    solved_under: str | None = None

    @classmethod
    def of(cls, plans: Iterable[Mapping[str, Any]], **others: Any) -> Self:
        return cls(plans=[{k: plan[k] for k in _STORED if k in plan} for plan in plans], **others)

    @property
    def open_dcs(self) -> list[str]:
        return [site for plan in self.plans for site in plan["open_dcs"]]

    def with_sites(self, *, close: str | None, open: str | None) -> "Case":
        """Close a DC, open one, or both, and hold a later solve to it."""
        pins = {key: list(self.variant.get(key, ())) for key in ("open", "close")}
        for site, key, opposite in ((close, "close", "open"), (open, "open", "close")):
            if site in pins[opposite]:
                pins[opposite].remove(site)
            elif site and site not in pins[key]:
                pins[key].append(site)
        dcs = [site for site in dict.fromkeys([*self.open_dcs, open]) if site and site != close]
        variant = {key: value for key, value in (self.variant | pins).items() if value != []}
        return Case(variant=variant, plans=[{"open_dcs": dcs}])

    def with_rules(self, changes: Mapping[str, Any]) -> "Case":
        variant = {k: v for k, v in {**self.variant, **changes}.items() if v is not None}
        # Routes took long to find, and may still be the best. All else is quickly chosen anew.
        has_routes = any(plan.get("routes") for plan in self.plans)
        return Case(
            variant=variant, plans=self.plans if has_routes else [{"open_dcs": self.open_dcs}]
        )

    def as_variant(self) -> dict[str, Any]:
        """The variant that repeats this case. DCs that no solver chose are all fixed."""
        if self.solved_under:
            return self.variant
        counts = {plan["region"]: len(plan["open_dcs"]) for plan in self.plans}
        dcs = counts if len(counts) > 1 else len(self.open_dcs)
        return self.variant | {"open": self.open_dcs, "dcs": dcs}


class Cases(BaseModel):
    """The content of cases.json.

    Attributes:
        cases: By PLAN, DRAFT, or KEPT and a variant's name.
        outputs_seen: When out/plan.json was written, if its plans are among the `cases`.
        outputs_of: The `signature` of the study, variants included, that the outputs show.
        set_aside: Settings that the chosen model has no use for, until it has again.
    """

    format: int = 1
    cases: dict[str, Case] = {}
    outputs_seen: int | None = None
    outputs_of: str | None = None
    set_aside: dict[str, Any] = {}

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read the file. A damaged one is kept under another name."""
        try:
            return cls.model_validate_json(path.read_bytes())
        except ValidationError:
            path.replace(path.with_name(f".damaged-{path.stat().st_mtime_ns}-{path.name}"))
        except FileNotFoundError:
            pass
        return cls()

    def write(self, path: Path) -> None:
        with whole_file(path) as scratch:
            scratch.write_text(self.model_dump_json(), encoding="utf-8")

    def learn(
        self, plans: list[dict[str, Any]], variants: Mapping[str, Any], solved_under: str | None
    ) -> None:
        """Take the featured plans of a whole solve. A case that found none keeps its design."""
        for name in (None, *variants):
            own = [plan for plan in plans if plan["featured"] and plan["variant"] == name]
            key = PLAN if name is None else KEPT + name
            if own and (name is None or key not in self.cases or own[0]["objective"] is not None):
                variant = {} if name is None else variants[name]
                self.cases[key] = Case.of(own, variant=variant, solved_under=solved_under)


def signature(prepared: PreparedStudy, *, variants: bool = False) -> str:
    """A digest of all that a plan depends on: the settings, and the content of the inputs."""
    left_out = set() if variants else {"variants", "title", "notes", "time_limit", "seed"}
    settings = prepared.scenario.model_dump(exclude=left_out, exclude_unset=True)
    # A study is the same in another folder, so files count by their content.
    parts = [settings, sorted(prepared._record.checksums.values())]
    return hashlib.sha256(json.dumps(parts, default=lambda path: path.name).encode()).hexdigest()


def plans_of_run(path: Path, prepared: PreparedStudy) -> tuple[list[dict[str, Any]], bool]:
    """Read the plan.json of a command-line run, and say if it answers the study as it stands."""
    document, theirs, ours = read_plans(path), stored_scenario(path, {}), prepared.scenario
    # A run stores the prices that it took by default. A change of those shows in the cost.
    keys = [s.key for s in RULE_SETTINGS if not s.is_price or s.key in ours.model_fields_set]
    digests = {digest.removeprefix("sha256:") for digest in document["inputs"].values()}
    is_current = digests == set(prepared._record.checksums.values()) and all(
        getattr(theirs, key) == getattr(ours, key) for key in keys
    )
    return document["plans"], is_current


def price(case: Case, prepared: PreparedStudy, *, is_current: bool) -> Study:
    """Price a case's design under the rules of `prepared`.

    If it `is_current` and costs what it did, it gets back what its solver proved.
    """
    known = set(prepared._survey.sites["id"])
    dcs = {"open_dcs": [site for site in case.open_dcs if site in known]}
    seconds = prepared.scenario.time_limit
    rules: dict[str, Any] = {"dcs": "auto", "time_limit": min(seconds, _PRICING_SECONDS)}
    studies = []
    if any("served_by" in plan for plan in case.plans):
        whole: dict[str, Any] = {
            key: [trip for plan in case.plans for trip in plan.get(key) or ()] for key in _LISTS
        }
        whole["served_by"] = {k: v for plan in case.plans for k, v in plan["served_by"].items()}
        with suppress(InputError):  # The sites or the model have changed.
            studies.append(prepared.evaluate(dcs | whole, **rules))
            if is_current and (solved := _as_solved(studies[0], case, prepared.scenario)):
                return solved
    studies.append(prepared.evaluate(dcs, **rules))
    solved = _as_solved(studies[-1], case, prepared.scenario) if is_current else None
    return solved or min(studies, key=_merit)


def _merit(study: Study) -> tuple[int, float]:
    plans = [each.plan for each in study._results.plans if each.plan]
    return sum(len(plan.violations) for plan in plans), sum(plan.objective for plan in plans)


def _as_solved(study: Study, case: Case, scenario: Scenario) -> Study | None:
    stored, plans = {plan.get("region"): plan for plan in case.plans}, []
    for each in study._results.plans:
        entry = stored.get(each.region, {})
        if "status" not in entry:
            return None
        is_plan = entry["objective"] is not None
        if is_plan and not (
            each.plan and math.isclose(each.plan.objective, entry["objective"], abs_tol=1e-5)
        ):
            return None
        facts = {key: entry[key] for key in ("status", "lower_bound", "interrupted")}
        facts |= {"rushed": entry.get("rushed", False), **({} if is_plan else {"design": None})}
        result, is_chosen = replace(each.result, **facts), scenario.dcs == "auto"
        plans.append(
            replace(each, result=result, reason=entry["reason"], given=False, dcs_chosen=is_chosen)
        )
    results = study._results
    asked = results.scenario.model_copy(update={"dcs": scenario.dcs})
    return Study(replace(results, plans=tuple(plans), scenario=asked))
