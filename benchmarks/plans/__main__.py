"""Solve benchmark sets with the default settings, and print a line for each case and each set.

python -m benchmarks.plans SET [SET ...] [--only NAME ...] [--seconds S]
"""

import argparse
import logging
import resource
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from . import instances, peers, studies, trials
from .instances import Case

#: The values of P that are sampled for each of the large p-median maps.
TSPLIB_SAMPLE = (
    *("rl1304-p50", "fl1400-p200", "u1432-p100", "vm1748-p400", "d2103-p20"),
    *("pcb3038-p300", "fl3795-p150", "rl5934-p10", "rl5934-p500", "rl5934-p1500"),
)


class Set(NamedTuple):
    cases: Callable[[], list[Case]]
    seconds: float
    trial: Callable[[list[Case], float], None] = trials.solve_each
    keep: Callable[[Case], bool] = lambda case: True


def _named(*names: str) -> Callable[[Case], bool]:
    return lambda case: case.name in names


exactly = partial(trials.solve_each, method="exact")
SETS = {
    "seeds": Set(instances.thai_regions, 30, trials.seeds_beside_paper),
    "small": Set(instances.thai_small, 60, exactly),
    "regions": Set(instances.thai_regions, 30),
    "roads": Set(studies.thai_roads, 30),
    "rates": Set(studies.thai_rates, 30),
    "us": Set(studies.us_direct, 30),
    "us-capacitated": Set(studies.us_capacitated, 30),
    "greenfield": Set(studies.pmed_greenfield, 30),
    "whole": Set(instances.thai_whole, 60),
    "subdistricts": Set(instances.thai_subdistricts, 100),
    "capacitated": Set(instances.thai_capacitated, 60),
    "two-stages": Set(instances.thai_capacitated, 60, trials.beside_two_stages),
    "pmed": Set(instances.pmed, 5),
    "spopt": Set(instances.pmed, 30, peers.beside_spopt, _named("pmed1", "pmed5", "pmed6")),
    "pmed-tsplib": Set(instances.pmed_tsplib, 60, keep=_named(*TSPLIB_SAMPLE)),
    "atsp": Set(instances.atsp, 30),
    "ringstar": Set(instances.ringstar, 10, keep=lambda case: case.proven),
    "ringstar-open": Set(instances.ringstar, 2, trials.seek_records, lambda case: not case.proven),
    "uflp": Set(instances.uflp, 10),
    "pmedcap": Set(instances.pmedcap, 30),
    "cvrp": Set(instances.cvrp, 30, peers.beside_pyvrp, lambda case: case.size <= 200),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", choices=SETS, metavar="SET", help=", ".join(SETS))
    parser.add_argument("--only", nargs="+", help="these cases, in place of the set's own choice")
    parser.add_argument("--seconds", type=float, help="another time limit for each case")
    options = parser.parse_args()
    logging.disable(logging.WARNING)  # Those about the road maps are known.
    for name in options.sets:
        cases, seconds, trial, keep = SETS[name]
        seconds = options.seconds or seconds
        print(f"== {name}, at most {seconds:g} s each", flush=True)
        trial(list(filter(_named(*options.only) if options.only else keep, cases())), seconds)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    print(f"Peak memory: {peak:,.0f} MB")


if __name__ == "__main__":
    main()
