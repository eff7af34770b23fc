"""Districts and provinces, as Thailand has them."""

import pytest

from .sketch import Sketch, km_from


@pytest.fixture(scope="module")
def find(tmp_path_factory):
    sketch = Sketch(tmp_path_factory.mktemp("map") / "districts.osm")

    def district(thai, english, box, town=None, centre=None):
        sketch.area(f"อำเภอ{thai}", 6, box, centre, name_en=f"{english} District")
        if town:
            sketch.town(thai, *town, name_en=english)

    sketch.area("จังหวัดเชียงใหม่", 4, (0, 0, 60, 60), name_en="Chiang Mai Province")
    sketch.town("เชียงใหม่", 43, 3, place="city", name_en="Chiang Mai")
    district("เมืองเชียงใหม่", "Mueang Chiang Mai", (40, 0, 60, 20))
    district("แม่ริม", "Mae Rim", (0, 0, 20, 20), town=(3, 3))
    district("สันทราย", "San Sai", (0, 40, 20, 60), town=(-1, 50))
    district("ดอนเมือง", "Don Mueang", (20, 20, 40, 40))
    district("สะเมิง", "Samoeng", (40, 40, 60, 60), centre=sketch.town("Tai", 42, 58))
    sketch.area("จังหวัดหนองคาย", 4, (200, 0, 260, 60), name_en="Nong Khai Province")
    district("ศรีเชียงใหม่", "Si Chiang Mai", (200, 0, 220, 20), town=(210, 10))
    district("แม่ริม", "Mae Rim", (240, 40, 260, 60), town=(250, 50))
    district("แม่แจม", "Mae Chan", (200, 40, 220, 60), town=(210, 50))
    return sketch.finder()


@pytest.mark.parametrize(
    "address",
    [
        "Mae Rim, Chiang Mai",
        "Mae Rim District, Chiang Mai Province, Thailand",
        "Amphoe Mae Rim, Chang Wat Chiang Mai",
        "Amphur Maerim Chiangmai",
        "Chiang Mai, Mae Rim",
        "อำเภอแม่ริม จังหวัดเชียงใหม่",
        "อ.แม่ริม จ.เชียงใหม่ 50180",
        "อำเภอแม่ริมจังหวัดเชียงใหม่",
        "99/1 หมู่ 4 ต.ริมใต้ อ.แม่ริม จ.เชียงใหม่",
        "99/1 Moo 4, Rim Tai, Mae Rim, Chiang Mai 50180",
        "Mae Chan, Mae Rim, Chiang Mai",  # a village with a namesake in another province
        "San Sai, Mae Rim, Chiang Mai",  # and in this one
        "Mae Reem, Chiang Mai",
    ],
)
def test_a_district_and_its_town_are_one_answer_at_the_town(find, address):
    assert km_from(find(address), 3, 3) < 0.01


@pytest.mark.parametrize(
    "address",
    [
        "Suthep, Mueang Chiang Mai, Chiang Mai",
        "Muang District, Chiang Mai",
        "Mueang Chiang Mai",
        "อ.เมือง จ.เชียงใหม่",
        "Chiang Mai",
    ],
)
def test_the_capital_district_is_at_the_city_of_the_provinces_name(find, address):
    assert km_from(find(address), 43, 3) < 0.01


@pytest.mark.parametrize(
    ("address", "east", "north"),
    [
        ("Samoeng, Chiang Mai", 42, 58),  # its admin_centre
        ("Amphur San Sai Chiang Mai", -1, 50),  # a town just outside a coarse outline
        ("Amphur Don Mueang Chiang Mai", 30, 30),  # no town: the middle
        ("Si Chiang Mai, Nong Khai", 210, 10),
        ("Mae Rim, Nong Khai", 250, 50),
    ],
)
def test_a_district_is_placed_at_its_seat(find, address, east, north):
    assert km_from(find(address), east, north) < 0.01


def test_a_districts_accuracy_covers_most_of_it(find):
    assert 17 < find("Mae Rim, Chiang Mai").accuracy_km < 24.1  # the far corner


def test_districts_of_one_name_are_ambiguous_without_their_province(find):
    assert find("Mae Rim District").kind == "ambiguous"


@pytest.mark.parametrize(
    "address",
    [
        "Doi Saket, Chiang Mai",
        "Doi Saket District, Chiang Mai Province",
        "อ.ดอยสะเก็ด จ.เชียงใหม่",
        "Mae Chaem, Chiang Mai",  # much like a district of another province
        "Mae Chan, Chiang Mai",
        "Ban Chiang Mai, Chiang Mai",
        "Mae Lim, Chiang Mai",
        "Nam Phong, Chiang Mai",
        "Khai Mae Rim, Chiang Mai",
    ],
)
def test_an_unknown_district_is_not_passed_off_as_its_province_or_another(find, address):
    assert find(address).kind == "none"
