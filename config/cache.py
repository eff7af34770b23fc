"""Where depotwise keeps what it can make again: networks, matrices, maps and geocoder answers."""

import os
from pathlib import Path

import platformdirs

from .scenario import Scenario


def cache_folder(scenario: Scenario) -> Path:
    """Return the scenario's choice, else `DEPOTWISE_CACHE_DIR`, else the user's cache folder."""
    chosen = scenario.cache_dir or os.environ.get("DEPOTWISE_CACHE_DIR")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("depotwise")
