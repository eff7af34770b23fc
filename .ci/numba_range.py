"""Say so if the installed numba is newer than config/linking.py knows. Nothing fails by it."""

import numba

from depotwise.config.linking import TRIED

if not TRIED[0] <= numba.version_info.short <= TRIED[1]:
    print(
        f"::warning file=config/linking.py::numba {numba.__version__} lies outside TRIED, so the "
        "first compilation takes about twice as long. Raise TRIED if the tests pass with it."
    )
