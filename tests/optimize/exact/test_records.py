"""The ring-star plans that the benchmarks record as better than the published ones."""

from pathlib import Path

import numpy as np
import pytest

from benchmarks.plans import instances

LINES = Path(instances.__file__).with_name("ringstar-records.txt").read_text("utf-8").splitlines()
RECORDS = {line.split()[0]: line.split()[1:] for line in LINES if not line.startswith("#")}


@pytest.mark.skipif(not instances.SETS.exists(), reason="needs the public benchmark sets")
@pytest.mark.parametrize("name", RECORDS)
def test_a_recorded_tour_costs_what_it_says_and_beats_the_published_value(name):
    (case,) = (case for case in instances.ringstar() if case.name == name)
    cost, *nodes = map(int, RECORDS[name])
    km, tour, alpha = case.problem().km, np.array(nodes) - 1, int(name[-1])
    assert tour[0] == 0
    assert len(set(nodes)) == len(nodes)
    ring, star = km[tour, np.roll(tour, -1)].sum(), km[:, tour].min(axis=1).sum()
    assert alpha * ring + (10 - alpha) * star == cost < case.published
