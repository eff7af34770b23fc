"""Compare headers as people mean them, and find the unit that one states."""

import re
import unicodedata
from typing import Literal, NamedTuple

from ...config.scenario import KM_PER_MILE

_BREAKS = re.compile(r"""[\s_\-–/\\().,:;\[\]{}?!*#°º'"|<>=+↓→&]+|(?<=[a-z])(?=[A-Z])""")
_WIDE = str.maketrans("（）［］【】／：，　", "()[][]/:, ")


def fold(text: str) -> str:
    """Reduce a word to what survives changes of case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def narrow(text: str) -> str:
    """Turn the full-width brackets of East Asian keyboards into plain ones."""
    return text if text.isascii() else text.translate(_WIDE)


def words_of(text: str) -> list[str]:
    """Split `Total_Distance (km)` or `tripsPerWeek` into folded words."""
    return [word for part in _BREAKS.split(narrow(text)) if (word := fold(part))]


def folded(text: str) -> list[str]:
    """Fold each word of a list that is separated by spaces."""
    return [fold(word) for word in text.split()]


class Unit(NamedTuple):
    """A unit of distance or time. `size` is in km or in minutes."""

    kind: Literal["distance", "time"]
    name: str
    size: float


KM = Unit("distance", "km", 1)
METRES = Unit("distance", "metres", 0.001)
MILES = Unit("distance", "miles", KM_PER_MILE)
FEET = Unit("distance", "feet", 0.0003048)
MINUTES = Unit("time", "minutes", 1)
SECONDS = Unit("time", "seconds", 1 / 60)
HOURS = Unit("time", "hours", 60)
MINUTES_AND_SECONDS = Unit("time", "m:ss", 1)

_SPELLINGS = {
    KM: "km kms kilometre kilometres kilometer kilometers kilómetros chilometri км กม กิโลเมตร",
    METRES: "m metre metres meter meters metros metri м เมตร",
    MILES: "mi mile miles mileage meilen millas ไมล์",
    FEET: "ft feet",
    Unit("distance", "yards", 0.0009144): "yd yds yards",
    MINUTES: "min mins minute minutes minuten minutos minuti мин นาที",
    SECONDS: "s sec secs second seconds sekunden secondes segundos วินาที",
    HOURS: "h hr hrs hour hours std stunden heures horas uur ชม ชั่วโมง",
}
UNITS = {word: unit for unit, text in _SPELLINGS.items() for word in folded(text)}
UNITS["mmss"] = MINUTES_AND_SECONDS


def clocks_as_units(text: str) -> str:
    """Write the `hh:mm` or `m:ss` in a header as one word of `UNITS`."""
    text = re.sub(r"(?i)\[?(?<![a-z])hh?\]?:mm(:ss)?\b", " hours ", text)
    return re.sub(r"(?i)\[?(?<![a-z])mm?\]?:ss\b", " mmss ", text)


def stated_unit(text: str) -> Unit | None:
    """Find the unit in a header or title. One of distance outranks one of time.

    `within 30 minutes` states none, nor does `Min distance`, nor a lone letter in a sentence.
    """
    words = words_of(clocks_as_units(text))
    found = [
        UNITS[word]
        for index, word in enumerate(words)
        if word in UNITS
        and not (index and words[index - 1].isdigit() and len(words[index - 1]) < 4)
        and not (word == "min" and index == 0 and len(words) > 1)
        and (len(word) > 1 or _stands_as_unit(word, narrow(text)))
    ]
    return min(found, key=lambda unit: unit.kind, default=None)


def _stands_as_unit(letter: str, text: str) -> bool:
    return bool(
        re.search(rf"(?i)[(\[]\s*{letter}\s*[)\],]|(^|[\s_,]){letter}$|\bin {letter}\b", text)
    )


#: How many of each period make a year. A day has no fixed share: it may be a working day.
PERIODS_IN_YEAR = {"week": 365.25 / 7, "month": 12, "quarter": 4, "year": 1}
PERIODS = {
    word: period
    for period, text in {
        "day": "day daily tag täglich jour día dag วัน ต่อวัน",
        "week": "week weekly wk pw woche wöchentlich semaine semana สัปดาห์ ต่อสัปดาห์",
        "month": "month monthly mo mth monat monatlich mois mes maand เดือน ต่อเดือน",
        "quarter": "quarter quarterly qtr quartal",
        "year": "year yearly annual annum yr pa jahr jährlich an annuel año anual jaar ปี ต่อปี",
    }.items()
    for word in folded(text)
}

#: Units of goods: their family, and their size within it. Families cannot be converted.
LOADS = {
    word: (family, size)
    for (family, size), text in {
        ("weight", 1.0): "kg kgs kilo kilos kilograms กก",
        ("weight", 1000.0): "t tonne tonnes ton tons tonnen toneladas ตัน",
        ("weight", 0.45359237): "lb lbs pounds",
        ("weight", 45.359237): "cwt",
        ("volume", 1.0): "l litre litres liter liters",
        ("volume", 100.0): "hl",
        ("volume", 1000.0): "m3 cbm",
        ("pallets", 1.0): "pallet pallets plt paletten palettes",
        ("cases", 1.0): "case cases cartons boxes",
        ("parcels", 1.0): "parcel parcels",
        ("units", 1.0): "unit units pieces pcs items stück",
        ("area", 1.0): "m2 sqm",
        ("area", 0.09290304): "sqft ft2",
    }.items()
    for word in folded(text)
}
CURRENCY_SIGNS = {"€": "eur", "£": "gbp", "฿": "thb", "₹": "inr", "$": "$", "¥": "¥"}
CURRENCIES = {
    word: word for word in folded("eur usd gbp chf thb sek nok dkk pln czk jpy cny inr aud cad brl")
} | {"euro": "eur", "euros": "eur", "baht": "thb", "บาท": "thb", "dollars": "$"}


def is_unit(cell: str) -> bool:
    """Say whether a cell holds nothing but a unit, as the second row of a header may."""
    known = (UNITS, PERIODS, LOADS, CURRENCIES, ("per", "in", "deg", "degrees", "n", "e", "w"))
    if words := words_of(cell):
        return all(any(word in group for group in known) for word in words)
    return cell.strip("()[] ") in (*CURRENCY_SIGNS, "°")
