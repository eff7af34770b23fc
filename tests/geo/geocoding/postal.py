"""An invented postal file, in GeoNames' format, for the sketch's part of the world."""

import io
import zipfile

from .sketch import KM_PER_DEGREE, ORIGIN_LON

STATES = {"MA": "Massachusetts", "MO": "Missouri", "IL": "Illinois", "IN": "Indiana"}
STATES |= {"PA": "Pennsylvania", "BY": "Bayern", "HE": "Hessen", "BB": "Brandenburg", "": ""}
#: Country, postcode, town, state and km east.
ROWS = [
    ("US", "01431", "Ashby", "MA", 0),
    ("US", "01432", "Ashby", "MA", 2),
    ("US", "01720", "Acton", "MA", 4),
    ("US", "01721", "North Acton", "MA", 6),
    ("US", "12345", "Farfield", "MA", 100),
    ("US", "65536", "Lebanon", "MO", 500),
    ("US", "63101", "Saint Louis", "MO", 600),
    ("US", "62254", "Lebanon", "IL", 700),
    ("US", "46052", "Lebanon", "IN", 800),
    ("US", "15701", "Indiana", "PA", 900),
    ("DE", "80331", "München", "BY", 2000),
    ("DE", "60311", "Frankfurt am Main", "HE", 2200),
    ("DE", "15230", "Frankfurt (Oder)", "BB", 2400),
    ("DE", "98631", "Berkach", "BY", 2600),
    ("DE", "98631", "Queienfeld", "BY", 2604),
    ("GB", "N1", "Islington", "", 3000),
    ("GB", "N11", "Southgate", "", 3010),
    ("CA", "M5H", "Toronto", "", 3500),
    ("NL", "1012", "Amsterdam", "", 4000),
    ("BR", "90000-000", "Porto Alegre", "", 4500),
    ("MT", "SLM", "Sliema", "", 5000),
]


def text(country=None):
    return "".join(
        f"{code}\t{postcode}\t{town}\t{STATES[state]}\t{state}\t\t\t\t\t0\t"
        f"{ORIGIN_LON + east / KM_PER_DEGREE:.5f}\t\n"
        for code, postcode, town, state, east in ROWS
        if country in (None, code)
    )


def zipped(country):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readme.txt", "Readme for GeoNames Postal Code files")
        archive.writestr(f"{country}.txt", text(country))
    return data.getvalue()
