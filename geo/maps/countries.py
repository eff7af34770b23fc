"""Recognise a country, or a state of one, by the names that people type in addresses."""

import gettext
import re
from collections.abc import Iterable
from functools import cache

import pycountry

from ...config.errors import InputError
from ..sites.vocabulary import fold

_MOST_WORDS = 5
#: Countries whose addresses name a state that has its own extract, and whose whole map is large.
FEDERATIONS = ("US", "CA", "AU")
#: These far more often mean a country than the province that has the same two letters.
_USUAL_CODES = {"AT", "BG", "CH", "CZ", "FI", "FR", "GR", "LT", "LU", "NL", "NO", "PT", "SI", "TR"}
_STATE_AND_ZIP = re.compile(r"\b([A-Z]{2}),? +\d{5}(-\d{4})?\s*$")
#: As in `Hauptstr. 1, 10115 Berlin, DE`. Where addresses end in a state, the postcode comes last.
_POSTCODE_BEFORE_TOWN = re.compile(r",\s*\d{4,5}(\s?[A-Z]{2})?[ ,]+[^\d,]+,\s*[A-Z]{2}\s*$")
#: Usual names that ISO 3166 lacks, and Geofabrik's own.
_OTHER_NAMES = {
    "AE": "UAE, Emirates, GCC States",
    "BA": "Bosnia, Bosnia-Herzegovina",
    "BH": "GCC States",
    "BN": "Brunei",
    "CD": "DR Congo, DRC, Democratic Republic of the Congo, Congo-Kinshasa, "
    "Congo (Democratic Republic/Kinshasa)",
    "CG": "Congo-Brazzaville, Congo (Republic/Brazzaville)",
    "CI": "Ivory Coast",
    "CN": "PRC, PR China",
    "CV": "Cape Verde",
    "FK": "Falkland Islands",
    "FM": "Micronesia",
    "GB": "UK, Britain",
    "GF": "Guyane",
    "IE": "Republic of Ireland, Eire",
    "KM": "Comores",
    "KR": "Korea, Republic of Korea",
    "KW": "GCC States",
    "MK": "Macedonia",
    "MM": "Burma",
    "MO": "Macau",
    "NL": "Holland",
    "OM": "GCC States",
    "PS": "Palestine",
    "QA": "GCC States",
    "RU": "Russia",
    "SA": "KSA, GCC States",
    "SZ": "Swaziland",
    "TH": "ประเทศไทย",
    "TL": "East Timor",
    "TR": "Turkey",
    "US": "US, USA, America",
    "XK": "Kosovo",
}
#: The languages in which a country names itself, where they do not go by its own code.
_LANGUAGES = {
    **dict.fromkeys(("AE", "DZ", "EG", "IQ", "JO", "MA", "SA", "TN"), "ar"),
    **dict.fromkeys(("DO", "MX", "PA", "PE"), "es"),
    **{"AL": "sq", "AT": "de", "BA": "bs", "BE": "nl fr de", "BR": "pt", "BY": "be ru"},
    **{"CH": "de fr it", "CN": "zh_CN", "CY": "el", "CZ": "cs", "DK": "da", "EE": "et"},
    **{"GE": "ka", "GR": "el", "IL": "he", "IN": "hi", "IR": "fa", "JP": "ja", "KH": "km"},
    **{"KR": "ko", "KZ": "kk ru", "LU": "de", "NO": "nb_NO", "RS": "sr sr@latin", "SE": "sv"},
    **{"SI": "sl", "TW": "zh_TW", "UA": "uk", "VN": "vi"},
}


def country_codes(name: str) -> set[str]:
    """Return the ISO codes that a name stands for: one as a rule, and none for other words.

    The name may be English, the country's own, or a code of three capitals. Other languages are
    left out, as their names for countries are names of towns elsewhere: Granada, Guadalupe.
    """
    if re.fullmatch(r"[A-Z]{3}", name) and (country := pycountry.countries.get(alpha_3=name)):
        return {country.alpha_2}
    return _codes_by_name().get(fold(re.sub(r"(?i)^the\s", "", name)), set())


def country_code(name: str) -> str | None:
    """Return the ISO code of what is known to be a country: a name, or a code in any case."""
    code = name.strip().upper()
    codes = {code} & country_spellings().keys() or country_codes(code) or country_codes(name)
    return min(codes) if len(codes) == 1 else None


def required_country(name: str) -> str:
    """Return the ISO code of the country that the user set, or refuse it."""
    if code := country_code(name):
        return code
    raise InputError(
        f'--country: "{name}" is no country that depotwise knows.\n'
        "Write its English name or its ISO code, such as Germany or DE.",
        key="country",
    )


def state_name(country: str, code: str) -> str | None:
    """Return `Maryland` for `US` and `MD`."""
    state = pycountry.subdivisions.get(code=f"{country}-{code}")  # type: ignore[no-untyped-call]
    return None if state is None else str(state.name)


def country_name(code: str) -> str:
    """Return the English name that goes with an ISO code."""
    country = pycountry.countries.get(alpha_2=code)
    return code if country is None else str(getattr(country, "common_name", country.name))


def countries_named(addresses: Iterable[str]) -> list[str]:
    """Return the codes of the countries that addresses end with, or whose states they end with."""
    found = set()
    for last, coded in {(endings(address)[1], coded_country(address)) for address in addresses}:
        states = {code for code in FEDERATIONS if fold(last) in _state_names(code)}
        named = next(filter(None, map(country_codes, tails(last))), set())
        if coded and pycountry.countries.get(alpha_2=coded):
            found.add(coded)
        elif not (states and country_codes(last)):  # Georgia is both
            found |= states or named
    return sorted(found)


def endings(address: str) -> tuple[str, str]:
    """Return the last two parts of an address, without postcodes."""
    parts = (" ".join(re.sub(r"\S*\d\S*", " ", part).split()) for part in address.split(","))
    before, last = ["", "", *filter(None, parts)][-2:]
    return before, last


def tails(text: str) -> list[str]:
    """Return the ends of a text, longest first: `New Jersey` before `Jersey`."""
    words = text.split()
    return [" ".join(words[start:]) for start in range(len(words))][-_MOST_WORDS:]


def coded_country(address: str) -> str:
    """Read two capitals at the end. `DE` is Germany or Delaware, as the postcode's place shows."""
    if (found := _STATE_AND_ZIP.search(address)) and state_name("US", found[1]):
        return "US"
    code = address.rpartition(",")[2].strip()
    if not re.fullmatch(r"[A-Z]{2}", code):
        return ""
    rivals = ["IT"] if _POSTCODE_BEFORE_TOWN.search(address) else ["AU", "BR", "CA", "IT", "US"]
    is_state = any(state_name(country, code) for country in rivals)
    return code if code in _USUAL_CODES or not is_state else ""


@cache
def _state_names(country: str) -> set[str]:
    states = pycountry.subdivisions.get(country_code=country)  # type: ignore[no-untyped-call]
    return {fold(state.name) for state in states}


@cache
def country_spellings() -> dict[str, list[str]]:
    """Return each country's names, in English and in its own languages, by its ISO code."""
    names = {code: others.split(", ") for code, others in _OTHER_NAMES.items()}
    for country in pycountry.countries:
        code = country.alpha_2
        english = [getattr(country, key, "") for key in ("name", "common_name", "official_name")]
        own = [
            gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True)
            for language in _LANGUAGES.get(code, code.lower()).split()
        ]
        for name in filter(None, english):
            names.setdefault(code, []).extend([name, *(each.gettext(name) for each in own)])
    return names


@cache
def _codes_by_name() -> dict[str, set[str]]:
    codes: dict[str, set[str]] = {}
    for code, spellings in country_spellings().items():
        for name in spellings:
            codes.setdefault(fold(name), set()).add(code)
    return codes
