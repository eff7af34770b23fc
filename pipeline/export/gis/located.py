"""How sites look before there is a plan: by their role, and by how sure their position is."""

import pandas as pd

from ...views.palette import INK, MUTED, STATUS
from .layer import Style
from .qml import StyleRule, label, labelling, marker, renderer, style_file
from .styles import MANY_SITES, NAME, WHITE, naming_scale

#: The bands of `accuracy_km`: each one's upper end, words and colour.
_BANDS = (
    (0.1, "Found, within 100 m", "#00875a"),
    (0.5, "Within 500 m", "#d9b113"),
    (2, "Within 2 km", "#ef7d1a"),
    (float("inf"), "Less sure: check it", "#c62828"),
)
_GIVEN = "#3d8bd4"
# A table that was read from text may hold its numbers as text, and a blank for none.
_ACCURACY = "to_real(nullif(to_string(\"accuracy_km\"), ''))"


def accuracy_qml() -> str:
    """The .qml for geocoded points. It needs their `accuracy_km`, and no other field."""
    return style_file([renderer(_by_accuracy("TRUE", 2.6, geocoded=True))])


def located_sites(sites: pd.DataFrame, overview: float) -> Style:
    """Facilities, today's DCs and candidates by their shape, and retailers by their accuracy."""
    roles, many = set(sites["role"]), len(sites) > MANY_SITES
    geocoded = bool(sites["accuracy_km"].notna().any())
    dot, size = (1.4, 3.2) if many else (2.4, 4.2)
    rules = _by_accuracy("\"role\" = 'retailer'", dot, geocoded=geocoded)
    candidate = marker("square", 1.3 * dot, WHITE, MUTED, 0.35)
    if "candidate" in roles:
        rules.append(StyleRule("Candidate site", "\"role\" = 'candidate'", [candidate]))
    if sites["current_dc"].any():
        today = marker("circle", size, STATUS["kept"], WHITE, 0.3)
        rules.append(StyleRule("DC today", '"current_dc"', [today]))
    if "facility" in roles:
        facility = marker("square", size, INK, WHITE, 0.3)
        rules.append(StyleRule("Facility", "\"role\" = 'facility'", [facility]))
    depot = '("role" = \'facility\' OR "current_dc")'
    labels = {
        depot: label(NAME, 8, INK, beside=0.6 * size, priority=8, bold=True),
        f"NOT {depot}": label(
            NAME, 7, MUTED, beside=0.7 * dot, largest_scale=naming_scale(sites, overview) * many
        ),
    }
    return [renderer(rules), labelling(labels)]


def _by_accuracy(chosen: str, dot: float, *, geocoded: bool) -> list[StyleRule]:
    def rule(words: str, condition: str, colour: str) -> StyleRule:
        return StyleRule(
            words, f"{chosen} AND {condition}", [marker("circle", dot, colour, WHITE, 0.2)]
        )

    if not geocoded:
        return [rule("Retailer", "TRUE", _GIVEN)]
    rules, low = [rule("Position given", f"{_ACCURACY} IS NULL", _GIVEN)], -1.0
    for high, words, colour in _BANDS:
        within = f" AND {_ACCURACY} <= {high}" if high < float("inf") else ""
        rules.append(rule(words, f"{_ACCURACY} > {low}{within}", colour))
        low = high
    return rules
