"""Solve each case with the flow engine, and with the whole program handed to HiGHS as it is.

python -m benchmarks.flows SET [SET ...] [--only NAME ...] [--seconds S] [--method engine|plain]
"""

import argparse
import logging
import resource
import time
from collections.abc import Callable, Iterable

import numpy as np

from depotwise.config import SolverSettings
from depotwise.optimize.engines.choice import solve_model
from depotwise.optimize.engines.engine import PROOF_GAP, Job, gap
from depotwise.optimize.engines.flow.formulation import Formulation
from depotwise.optimize.engines.flow.instance import design_of, instance_of
from depotwise.optimize.engines.flow.subproblem import compile_subproblem
from depotwise.optimize.model.design import Design
from depotwise.optimize.model.evaluation import Evaluation
from depotwise.optimize.model.model import Model

from . import instances
from .instances import Case

Answer = tuple[Design | None, float | None]

SETS: dict[str, tuple[Callable[[], Iterable[Case]], float]] = {
    "carrier": (instances.carrier, 30),
    "cflp-small": (lambda: instances.cflp(large=False), 30),
    "cflp-large": (lambda: instances.cflp(large=True), 30),
    "generated": (lambda: map(instances.generated, range(3)), 120),
}
#: The shares of all demand at which the plain program's chords meet the cost of stock.
BREAKPOINTS = (0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.5)


def engine(model: Model, seconds: float) -> Answer:
    result = solve_model(model, Job(SolverSettings(time_limit=seconds)))
    return result.design, result.lower_bound


def plain(model: Model, seconds: float) -> Answer:
    """The same strong formulation on all pairs, with HiGHS's default settings and no start."""
    instance = instance_of(model)
    formulation = Formulation(instance, instance.allowed, whole=not instance.splits)
    if instance.load_cost:
        total = np.full(len(instance.cost), instance.demand.sum())
        formulation.charge_chords(instance.load_cost, [at * total for at in BREAKPOINTS], None)
    highs = formulation.program.loaded(1, formulation.program.integers)
    highs.resetOptions()
    for name, value in {
        "output_flag": False,
        "time_limit": seconds,
        "mip_rel_gap": PROOF_GAP,
    }.items():
        highs.setOptionValue(name, value)
    highs.run()
    if not (found := highs.getSolution()).value_valid:
        return None, None
    solution = formulation.solution(np.array(found.col_value))
    return design_of(model, instance, solution), highs.getInfo().mip_dual_bound


def report(case: Case, method: Callable[[Model, float], Answer], seconds: float) -> float:
    """Print a line, and return the CPU seconds."""
    started, cpu = time.perf_counter(), time.process_time()
    design, bound = method(case.model, seconds)
    wall, cpu = time.perf_counter() - started, time.process_time() - cpu
    line = f"{case.name:13} {method.__name__:6} {wall:6.2f} s, CPU {cpu:6.2f} s"
    if design:
        cost = Evaluation(case.model, design).objective
        left = gap(cost, bound)
        line += f"  {cost:16,.2f}  {len(design.open_dcs):3} DCs  gap "
        line += "unknown" if left is None else f"{left:.4%}"
        line += f"  {cost / case.known - 1:+.4%} on the known" if case.known else ""
    print(line if design else f"{line}  no plan", flush=True)
    return cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--only", nargs="+", help="only these cases")
    parser.add_argument("--seconds", type=float, help="another time limit for each case")
    parser.add_argument("--method", choices=["engine", "plain"], help="only this one")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    compile_subproblem()
    for name in options.sets:
        make, seconds = SETS[name]
        cases = [case for case in make() if not options.only or case.name in options.only]
        for method in (each for each in (engine, plain) if options.method in (None, each.__name__)):
            cpu = sum(report(case, method, options.seconds or seconds) for case in cases)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
            print(f"== {name}, {method.__name__}: CPU {cpu:.2f} s; peak so far {peak:,.0f} MB")


if __name__ == "__main__":
    main()
