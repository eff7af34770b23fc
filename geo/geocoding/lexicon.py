"""The words of addresses that are not names, without accents, as `words.split` leaves them."""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _abbreviations(table: str) -> dict[str, str]:
    groups = [group.split() for group in table.split(",")]
    return {word: group[0] for group in groups for word in group}


# In each group the first word stands for all.
_STREET_TYPES = _abbreviations(
    "st street, str strasse straat strada, rd road thanon, av avenue ave avenida avinguda avda, "
    "bd boulevard blvd bld bulevar, ln lane, dr drive, ct court, sq square, hwy highway, "
    "pl place platz plaza placa plac, pza piazza pjazza, ter terrace, cres crescent, cl close, "
    "r rue rua, c calle carrer, ctra carretera, rte route, ch chemin, imp impasse, all allee, "
    "tv travessa trav, pc praca, pg passeig paseo, via, vle viale, cso corso, triq, soi, "
    "weg, gasse, way, quai, ul ulica ulice, ул улица, пр проспект просп, пер переулок, "
    "ш шоссе, проезд, наб набережная, пл площадь, бул бульвар, ถนน ถ, ซอย ซ, "
    "jl jalan jln, pho, duong, ngo"
)
_DIRECTIONS = _abbreviations("n north, s south, e east, w west")
_TITLES = _abbreviations(
    "st saint sankt san sant santo sao, sta santa sainte ste, dr doctor doktor docteur doutor, "
    "prof professor, mt mount mont, gen general, pce prince, psse princesse, "
    "ตำบล ต, อำเภอ อ, จังหวัด จ, กรุงเทพมหานคร กรุงเทพ กรุงเทพฯ กทม"
)
SHORT_FORMS = _TITLES | _DIRECTIONS | _STREET_TYPES
STREET_TYPES = frozenset(_STREET_TYPES.values())
LEADING_TYPES = _words("r c via triq soi ถนน ซอย")
DIRECTIONS = frozenset(_DIRECTIONS.values())

#: Street types that are written as the end of a word, with their usual short form.
ENDINGS = {"strasse": "str", "straat": "str", "str": "str", "platz": "pl"} | {
    ending: ending
    for ending in ("gasse", "weg", "katu", "tie", "kuja", "gatan", "vagen", "vej", "gade", "laan")
}
#: What the last letter may stand for in a word that is cut short, as in `Kirchg.`.
CUT_ENDINGS = {
    "g": ("gasse", "gatan", "gade"),
    "w": ("weg",),
    "k": ("katu",),
    "t": ("tie",),
    "v": ("vagen", "vej"),
}

#: Says what kind of area the next word names.
AREA_WORDS = _words(
    "แขวง เขต ตำบล ต อำเภอ อ จังหวัด จ tambon amphoe khet khwaeng changwat district province "
    "quan phuong tp г город"
)
#: Left out as often as not.
OPTIONAL = AREA_WORDS | _words(
    "the of and de del dels des du da do dos das di della la le les el l d il ir is it ix iz id in "
    "ic ta tal tas tat tad tar tan tax taz ถนน pho duong ул jl"
)
#: Comes before a house number.
NUMBER_WORDS = _words("no nr n num number nro haus so д дом เลขที่ บ้านเลขที่ 号 號")
#: Goes with a number that is not the house's.
UNIT_WORDS = _words(
    "flat apt apartment unit suite floor room level top stock etage og eg piso andar krs box "
    "postfach bp moo หมู่ หมู่ที่ ม ชั้น ห้อง кв"
)
#: Ends a firm's name, so the next word starts something else.
COMPANY_WORDS = _words("ag gmbh kg anstalt ltd limited inc llc co oy ab sa sarl srl bv")
NUMBER_SUFFIXES = _words("bis ter")
