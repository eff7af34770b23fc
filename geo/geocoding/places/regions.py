"""Countries, states and provinces by their names and codes, as ISO 3166 lists them."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

import pycountry

from ...maps.countries import FEDERATIONS, country_spellings
from .place import name_key

#: Short forms that are usual in addresses, and are no ISO codes.
_OTHER_NAMES = {
    **{"Calif": "US-CA", "Conn": "US-CT", "Fla": "US-FL", "Ill": "US-IL", "Mass": "US-MA"},
    **{"Mich": "US-MI", "Minn": "US-MN", "Okla": "US-OK", "Penn": "US-PA", "Tenn": "US-TN"},
    **{"Tex": "US-TX", "Wash": "US-WA", "Wis": "US-WI", "Ont": "CA-ON", "PEI": "CA-PE"},
    **{"NRW": "DE-NW", "Bavaria": "DE-BY", "Hesse": "DE-HE", "Saxony": "DE-SN"},
    **{"CDMX": "MX-CMX", "Coahuila": "MX-COA", "Michoacán": "MX-MIC", "Veracruz": "MX-VER"},
}


class Region(NamedTuple):
    """A country, or a subdivision of one."""

    country: str
    state: str = ""
    is_top: bool = True  # it lies in no other subdivision

    @property
    def is_well_known(self) -> bool:
        """Whether its name, at the end of an address, means it and no town of that name."""
        return not self.state or self.country in FEDERATIONS


def regions_named(key: str) -> frozenset[Region]:
    """Return all that a key may stand for: `ga` is Gabon, Georgia, Goa and more."""
    return _regions().get(key, frozenset())


@cache
def is_state(country: str, code: str) -> bool:
    """Say whether a list's code for a state is that of ISO. Numbers differ between the two."""
    return code.isalpha() and Region(country, code) in regions_named(name_key(code))


@cache
def _regions() -> dict[str, frozenset[Region]]:
    names: dict[str, set[Region]] = defaultdict(set)
    for country, spellings in country_spellings().items():
        for name in (country, *spellings):
            names[name].add(Region(country))
    for each in pycountry.countries:
        names[each.alpha_3].add(Region(each.alpha_2))
    for each in pycountry.subdivisions:
        country, _, state = each.code.partition("-")
        for name in (each.name.partition(" [")[0], state * state.isalpha()):
            names[name].add(Region(country, state, each.parent_code is None))
    for name, code in _OTHER_NAMES.items():
        names[name].add(Region(code[:2], code[3:]))
    regions: dict[str, frozenset[Region]] = {}
    for name in filter(None, names):
        key = name_key(name)
        regions[key] = regions.get(key, frozenset()) | names[name]
    return regions
