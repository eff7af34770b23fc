"""The fleet engine's row in the table of engines."""

from concurrent.futures import wait
from importlib.util import find_spec

from ....config.errors import InputError
from ...model.model import Model
from ...model.rule import LaneRule
from ...rules import STANDARD_RULES
from ...rules.fleet import FLEET_RULES
from ..clock import Clock
from ..engine import Engine, Job, Result, Status
from ..location_routing.problem import Problem
from ..location_routing.warm_up import warm_up
from ..threads import POLL_SECONDS, in_thread
from .proposals import every_set, propose
from .shortage import shortage
from .surrogate import is_exact, relaxation
from .tuning import TUNING


def _declines(model: Model) -> list[str]:
    known: tuple[type, ...] = (LaneRule, *STANDARD_RULES, *FLEET_RULES)
    unknown = [f"keep `{rule.key}`" for rule in model.rules if not isinstance(rule, known)]
    return unknown if model.network.fleet else [*unknown, "plan without a fleet"]


def _solve(model: Model, job: Job) -> Result:
    if find_spec("pyvrp") is None:
        raise InputError(
            "Windows, a fleet and second trips need the package PyVRP, which is not installed: it "
            "has no wheel for some systems, such as Intel Macs.\n"
            'With a C++ compiler, run: pip install "pyvrp>=0.14,<0.15". Or leave those out.',
            key="fleet",
        )
    from .race import Race

    if shortage(model):
        return Result("infeasible")
    relaxed = relaxation(model)
    if not warm_up(Problem.of(relaxed), "search", job.stop):
        return Result("unknown", interrupted=True)
    clock, every = Clock(job.settings.time_limit, job.stop), every_set(relaxed)
    is_given = every is not None and len(every) == 1
    share = TUNING.given_sites_share if is_given else TUNING.first_proposal_share
    first = propose(relaxed, job, clock.share(share))
    if first.status == "unknown":
        first = propose(relaxed, job, clock.share(1 / 2), "auto")
    if (design := first.design) is None:
        is_proven = first.status == "infeasible" and is_exact(model.network, model.network.servers)
        status: Status = "infeasible" if is_proven else "unknown"
        return Result(status, seconds=clock.elapsed, interrupted=job.stop.is_set())

    race = Race(model, job, clock)
    work = in_thread(lambda: race.run(relaxed, design))
    while not work.done():
        try:
            wait([work], timeout=POLL_SECONDS)
        except KeyboardInterrupt:
            job.stop.set()
    work.result()
    if race.best is None:
        return Result("unknown", seconds=clock.elapsed, interrupted=job.stop.is_set())
    return Result("feasible", race.best.design, None, clock.elapsed, job.stop.is_set())


FLEET = Engine(("auto", "search", "exact"), _declines, _solve)
