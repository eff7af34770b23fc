"""What an engine is given and what it returns."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ...config.scenario import Method, SolverSettings
from ..model.design import Design
from ..model.model import Model

Status = Literal["optimal", "feasible", "infeasible", "unknown", "violates"]

#: A plan is called optimal when a valid bound lies within this share of its cost.
PROOF_GAP = 1e-6


@dataclass(frozen=True)
class Job:
    """How to solve a model.

    Attributes:
        starts: Designs on the same sites to set out from. They need not keep the model's rules.
        stop: Once this is set, the best design so far is returned, marked as interrupted.
        on_design: Is given each checked design that beats all before it, one at a time.
    """

    settings: SolverSettings
    starts: Sequence[Design] = ()
    stop: threading.Event = field(default_factory=threading.Event)
    on_design: Callable[[Design], None] | None = None


@dataclass(frozen=True)
class Result:
    """The best design found, if any, and a cost that none can go below, if one was computed.

    Attributes:
        rushed: Whether time was too short for the design to be compared fairly with another.
    """

    status: Status
    design: Design | None = None
    lower_bound: float | None = None
    seconds: float = 0.0
    interrupted: bool = False
    rushed: bool = False


class Engine(NamedTuple):
    """One row of the table of engines.

    Attributes:
        methods: The values of the setting `method` that it serves.
        declines: Lists what it cannot do of a model, each to follow "cannot": "keep capacities".
            It names every rule that it does not know.
    """

    methods: tuple[Method, ...]
    declines: Callable[[Model], list[str]]
    solve: Callable[[Model, Job], Result]


def proves(bound: float, objective: float) -> bool:
    """Whether a valid lower bound shows that a plan of this cost is optimal."""
    return objective - bound <= PROOF_GAP * abs(objective) + 1e-9


def gap(objective: float, bound: float | None) -> float | None:
    """The most by which a plan can cost more than the best possible, as a share of that."""
    if bound is None:
        return None
    if objective <= bound * (1 + 1e-12):
        return 0.0
    return (objective - bound) / bound if bound > 0 else None
