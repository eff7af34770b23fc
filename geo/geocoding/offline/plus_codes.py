"""Plus codes (Open Location Code), which stand for the address of a place without one."""

import re
from collections.abc import Callable

from ..match import Match, km_apart
from ..weights import RADIUS

_DIGITS = "23456789CFGHJMPQRVWX"
_CODE = re.compile(
    rf"(?<![\w+])((?:[{_DIGITS}]{{2}}){{2,4}})\+([{_DIGITS}]{{2}})[{_DIGITS}]{{0,2}}\b"
)
_FULL_LENGTH = 8
_BASE = len(_DIGITS)
#: A short code that lands further than this from its town, beyond the town's radius, is mistyped.
_FURTHEST_KM = 15


def find_plus_code(address: str, find: Callable[[str], Match]) -> Match | None:
    """Decode a plus code. A short one is completed from where `find` puts the rest of the text."""
    code = _CODE.search(address)
    if not code:
        return None
    omitted = (_FULL_LENGTH - len(code[1])) // 2
    period = _BASE ** (2.0 - omitted)  # the code repeats after so many degrees
    values = [_DIGITS.index(digit) for digit in code[1] + code[2]]
    lat, lon = (
        sum(value * period / _BASE**place for place, value in enumerate([*axis, _BASE / 2], 1))
        for axis in (values[::2], values[1::2])
    )
    lat, lon = lat - 90, lon - 180
    near = None
    if omitted:
        near = find(address.replace(code[0], " "))
        if near.kind in ("ambiguous", "none"):
            return near
        lat += round((near.lat - lat) / period) * period
        lon += round((near.lon - lon) / period) * period
    match = Match("place", f"plus code {code[0]}", round(lat, 7), round((lon + 180) % 360 - 180, 7))
    if abs(lat) > 90 or (near and km_apart(match, near) > near.accuracy_km + _FURTHEST_KM):
        return near
    return match.within(RADIUS.house_km)
