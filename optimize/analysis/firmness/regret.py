"""What a set of DCs costs under the demand, prices and rules of another variant."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...engines.choice import solve_model
from ...engines.engine import Job, Result
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.siting import with_dcs
from ..shared_routes import with_routes_of


def hold_dcs(model: Model, dcs: Sequence[int], job: Job) -> Result:
    """Solve a model with these DCs, whatever it says of where DCs may be and how many.

    A site that is a facility here stays one. The van routes of the job's starts are used where
    they are better.
    """
    fixed = with_dcs(model, np.setdiff1d(np.array(dcs, np.int64), model.network.facilities))
    if not len(fixed.network.servers):
        return Result("infeasible")
    result = solve_model(fixed, job)
    if result.design is None or not result.design.routes:
        return result
    plan = Evaluation(fixed, result.design)
    for start in job.starts:
        plan = with_routes_of(start, plan)
    return replace(result, design=plan.design)
