"""The words that people use for our columns and their values, in the form that `fold` gives."""

import re
import unicodedata


def fold(text: str) -> str:
    """Reduce a word to what survives changes of case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", text.casefold()))


def _words(text: str) -> list[str]:
    return [fold(word) for word in text.split()]


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in _words(text)}


_OWNERS = "site store shop customer location outlet branch facility plant depot retailer client"


def _owned(*endings: str) -> str:
    return " ".join(owner + ending for owner in _OWNERS.split() for ending in endings)


#: Headers that can mean nothing else.
SYNONYMS = _meanings(
    id=_owned("id", "code", "no", "nr", "number") + " kundennummer kundennr filialnummer",
    name=_owned("name") + " nom nombre nome naam nimi bezeichnung ชื่อ ชื่อร้าน ชื่อสาขา",
    role=_owned("role") + " rolle",
    lat="latitude breite breitengrad latitud latitudine широта ละติจูด 纬度 緯度",
    lon="longitude lng long länge laenge längengrad laengengrad longitud longitudine долгота "
    "ลองจิจูด 经度 経度",
    address=_owned("address") + " addr fulladdress streetaddress deliveryaddress address1 "
    "addressline1 adresse anschrift dirección endereço morada indirizzo adres osoite адрес ที่อยู่",
    region="regions ภาค",
    current_dc="currentdepot existingdc isdc dctoday iscurrentdc",
    trips="roundtrips",
    fixed_cost="fixedcosts",
    max_round_trip="maxroundtripkm",
    position="latlon latlng latlong latitudelongitude",
    x="easting rechtswert xcoord xcoordinate utmx pointx",
    y="northing hochwert ycoord ycoordinate utmy pointy",
)

#: Headers that are taken only if the cells below them agree.
HINTS = _meanings(
    id="code no nr number key identifier รหัส รหัสสาขา",
    name=_OWNERS + " label title company filiale kunde firma magasin",
    role=_owned("type") + " type kind category typ ประเภท",
    position="coordinates coordinate coords gps location geolocation geometry geom wkt point "
    "koordinaten พิกัด",
)

#: The parts of an address over several columns, in the order in which they are joined.
ADDRESS_PARTS = _meanings(
    street="street streetname road straße str rue calle rua via straat katu улица ถนน",
    number="housenumber houseno housenr streetnumber streetno hausnummer hausnr huisnummer "
    "número บ้านเลขที่ เลขที่",
    line="address2 addressline2",
    locality="subdistrict suburb tambon ortsteil ตำบล แขวง",
    postcode="postcode postalcode zip zipcode plz postleitzahl codepostal códigopostal "
    "postinumero รหัสไปรษณีย์",
    town="city town village municipality locality ort stadt gemeinde ville ciudad cidade città "
    "plaats kaupunki город",
    district="district amphoe อำเภอ เขต",
    province="province state county changwat bundesland จังหวัด",
    country="country land pays país ประเทศ",
)

ROLES = _meanings(
    facility="facility facilities plant factory source supplier werk fabrik usine โรงงาน",
    retailer="retailer retailers retail store shop customer client outlet branch dealer filiale "
    "kunde magasin ร้านค้า ร้าน สาขา ลูกค้า",
    candidate="candidate candidates candidatedc candidatesite potentialdc kandidat",
)
_YES = "yes y true t 1 x ja j wahr oui vrai sí sim ใช่"
_NO = "no n false f 0 nein falsch non faux não ไม่ ไม่ใช่"
YES_OR_NO = _meanings(yes=_YES, no=_NO)
DC_RULES = _meanings(
    may="may optional allowed", must="must always required", never="never forbidden"
)
MATCHES = ("address", "street", "place", "given", "ambiguous", "none")

#: What stands for "no value" where a number or a choice belongs. In text columns it is text.
BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"}
