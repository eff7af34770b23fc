"""What once failed only on Windows, in processes of their own. `.ci/windows` runs these there."""

import os
import subprocess
import sys

import pandas as pd
import pytest

from depotwise.geo.geocoding.offline import building
from tests.geo.streets import Map


@pytest.fixture
def home(tmp_path):
    """A user's folder, with a map so large that the geocoder keeps its nodes on disk."""
    home = tmp_path / "Jörg, ขนส่ง"
    (home / "temp").mkdir(parents=True)
    houses = {"A": "addr:street=High Street,addr:housenumber=1"}
    houses["B"] = "addr:street=High Street,addr:housenumber=9"
    path = Map(home, {"A": (0, 0), "B": (500, 0)}, {"AB": "name=High Street"}, barriers=houses).path
    with path.open("ab") as file:
        file.write(b" " * building._LARGEST_IN_MEMORY)
    return home


def python(home, *arguments):
    places = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(home / "temp"))
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=home,
        env=os.environ | places | {"DEPOTWISE_CACHE_DIR": str(home / "cache")},
        input=b"",
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert list((home / "temp").iterdir()) == []
    return done


def test_addresses_become_a_matrix_on_a_large_map(home):
    (home / "sites.csv").write_text("id,address\na,1 High Street\nb,9 High Street\n")
    python(home, "-m", "depotwise.pipeline", "matrix", "sites.csv", "--roads", "map.osm")
    assert pd.read_csv(home / "matrix.csv", index_col=0).loc["a", "b"] == pytest.approx(0.5, 0.01)


def test_a_geocoder_without_a_cache_ends_in_silence(home):
    script = (
        "from depotwise.geo import MapGeocoder\n"
        "geocoder = MapGeocoder('map.osm')\n"
        "print(geocoder.find('9 High Street')[0])"
    )
    done = python(home, "-c", script)
    assert (done.stdout.strip(), done.stderr) == (b"address", b"")
