"""What compiled searches share: the types of their records, and their random numbers."""

import math
from typing import Any

import numpy as np

from ....config.kernel import inner

#: A row of a numpy record array, or a whole such array. Compiled code reads fields as attributes.
Record = Any
Records = Any


@inner
def uniform(run: Record) -> float:
    """Draw from [0, 1), by the top bits of Knuth's 64-bit linear congruential generator."""
    run.random = run.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(run.random >> np.uint64(11)) * 2.0**-53


@inner
def below(run: Record, count: int) -> int:
    return int(uniform(run) * count)


@inner
def few(run: Record, most: int) -> int:
    """Draw from 1 to `most`, each doubling of size as likely as the last."""
    return int(math.exp(uniform(run) * math.log(most + 1.0)))
