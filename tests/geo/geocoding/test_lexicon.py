"""Abbreviations and titles: the built-in ones, and a user's own."""

import pytest

from depotwise.config.errors import InputError
from depotwise.geo import MapGeocoder

from .sketch import Sketch

TYPED = {
    "R CEL BORDINI 643": "Rua Coronel Bordini",
    "R. S. Dinis": "Rua de São Dinis",
    "AV.D.AFONSO HENRIQUES": "Avenida Dom Afonso Henriques",
    "Rua 24 de Outubro": "Rua Vinte e Quatro de Outubro",
    "2250 E North Ave": "East North Avenue",
    "814-16 BOND STREET SOUTH": "South Bond Street",
    "12 N 3rd St": "North Third Street",
    "St Paul St": "Saint Paul Street",
    "bd du Gal Leclerc": "Boulevard du Général Leclerc",
    "C/ Mayor 5": "Calle Mayor",
    "Яблочкова ул., дом 41": "улица Яблочкова",
    "Jl. Jend. Sudirman No. 5": "Jalan Jenderal Sudirman",
}


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    sketch = Sketch(tmp_path_factory.mktemp("map") / "names.osm")
    for row, name in enumerate([*TYPED.values(), "North East Avenue", "North Bond Street"]):
        sketch.street(name, (0, 5 * row), (0.4, 5 * row))
    return sketch.finder()


@pytest.mark.parametrize(("typed", "name"), TYPED.items())
def test_an_abbreviated_name_is_found_and_is_no_misspelling(find, typed, name):
    assert find(typed)[:2] == ("street", name)


def test_a_users_file_adds_words_and_gets_an_index_of_its_own(sketch, tmp_path):
    sketch.street("Bulevardul Mareșal Averescu", (0, 0), (0.4, 0))
    own = tmp_path / "ro.toml"
    own.write_text('street_types = ["bulevardul, b-dul"]\ntitles = ["mareșal, mrs"]', "utf-8-sig")
    assert sketch.finder(cache_dir=tmp_path)("B-dul Mrs. Averescu").kind == "none"
    assert sketch.finder(cache_dir=tmp_path, lexicon=own)("B-dul Mrs. Averescu").kind == "street"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "No such file|cannot find"),
        (b"titles = [", "cannot be read"),
        (b'title = ["a, b"]', 'no use for "title"'),
        (b'titles = "a, b"', "must be a list"),
        (b'titles = ["a, ?"]', "without any letter"),
        ('titles = ["são"]'.encode("cp1252"), "UTF-8"),
    ],
)
def test_a_faulty_lexicon_is_refused_by_name(tmp_path, content, message):
    own = tmp_path / "own.toml"
    if content:
        own.write_bytes(content)
    with pytest.raises(InputError, match=rf"own\.toml: .*({message})"):
        MapGeocoder(tmp_path / "unread.osm", lexicon=own)
