"""Recognise a country, or a state of one, by the names that people type in addresses."""

import gettext
import re
from functools import cache

import pycountry

from ..sites.vocabulary import fold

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


def state_name(country: str, code: str) -> str | None:
    """Return `Maryland` for `US` and `MD`."""
    state = pycountry.subdivisions.get(code=f"{country}-{code}")  # type: ignore[no-untyped-call]
    return None if state is None else str(state.name)


@cache
def _codes_by_name() -> dict[str, set[str]]:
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
    codes: dict[str, set[str]] = {}
    for code, spellings in names.items():
        for name in spellings:
            codes.setdefault(fold(name), set()).add(code)
    return codes
