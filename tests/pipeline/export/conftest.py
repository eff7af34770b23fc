import numpy as np
import pytest

from depotwise.pipeline.export.outputs import write_outputs
from tests.pipeline.views.studies import HOSTILE, town


@pytest.fixture(scope="session")
def full_study(tmp_path_factory):
    """A study on roads with all there is to show, and with hostile text wherever text can go."""
    folder = tmp_path_factory.mktemp("full")
    views = town(
        folder,
        columns={"name": HOSTILE, "demand": [np.nan, 1, 2, 3, 4, 5, 6], HOSTILE[2]: HOSTILE},
        title=HOSTILE[0],
        notes=[HOSTILE[3]],
        currency="<€>",
        retailer_co2=0.2,
        dcs="1..3",
        max_round_trip=4,
        over_limit_rate=1,
        variants={HOSTILE[2]: {"close": "S4"}},
    )
    (folder / "out").mkdir()
    write_outputs(views, folder / "out")
    return views, folder / "out"
