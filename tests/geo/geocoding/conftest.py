import pytest

from tests.geo.server import server

from .sketch import Sketch

__all__ = ["server"]


@pytest.fixture
def sketch(tmp_path):
    return Sketch(tmp_path / "sketch.osm")
