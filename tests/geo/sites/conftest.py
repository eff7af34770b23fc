import pytest

from depotwise.geo import read_sites


@pytest.fixture
def read(tmp_path):
    """Save some text as a file, and read it as sites."""

    def read(text, name="s.csv", **options):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return read_sites(tmp_path / name, **options)

    return read
