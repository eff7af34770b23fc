"""The words that people use for our columns and their values, in the form that `fold` gives."""

from itertools import pairwise

from ..tables.words import fold as fold
from ..tables.words import folded, words_of


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, text in words.items() for word in folded(text)}


_OWNERS = "site store shop customer location outlet branch facility plant depot retailer client"


def _owned(*endings: str) -> str:
    return " ".join(owner + ending for owner in _OWNERS.split() for ending in endings)


#: Headers that can mean nothing else.
SYNONYMS = _meanings(
    id=_owned("id", "code", "no", "nr", "number") + " kundennummer kundennr filialnummer",
    name=_owned("name") + " nom nombre nome naam nimi bezeichnung ชื่อ ชื่อร้าน ชื่อสาขา",
    role=_owned("role") + " rolle",
    lat="latitude breite breitengrad latitud latitudine широта ละติจูด 纬度 緯度 "
    "breedtegraad breddegrad leveysaste enlem szerokośćgeograficzna 위도",
    lon="longitude lng long länge laenge längengrad laengengrad longitud longitudine долгота "
    "ลองจิจูด 经度 経度 lengtegraad lengdegrad længdegrad pituusaste boylam "
    "długośćgeograficzna 경도",
    address=_owned("address") + " addr fulladdress streetaddress deliveryaddress address1 "
    "addressline1 adresse1 adressecomplète adressedelivraison lieferadresse "
    "adresse anschrift dirección endereço morada indirizzo adres osoite адрес ที่อยู่",
    region="regions ภาค",
    current_dc="currentdepot existingdc isdc dctoday iscurrentdc",
    trips="roundtrips",
    fixed_cost="fixedcosts",
    max_round_trip="maxroundtripkm",
    window_open="windowopens windowstart windowfrom timewindowstart timewindowopen twstart",
    window_close="windowcloses windowend windowto timewindowend timewindowclose twend",
    window="timewindow deliverywindow zeitfenster",
    vans="vansallowed allowedvans vantypes",
    position="latlon latlng latlong latitudelongitude",
    x="easting rechtswert xcoord xcoordinate utmx pointx",
    y="northing hochwert ycoord ycoordinate utmy pointy",
)

#: Headers that are taken only if the cells below them agree.
HINTS = _meanings(
    id="code no nr number key identifier รหัส รหัสสาขา",
    name=_OWNERS + " label title company filiale kunde firma magasin warehouse factory",
    role=_owned("type") + " type kind category typ ประเภท folder soort tipo",
    position="coordinates coordinate coords gps location geolocation geometry geom wkt point "
    "koordinaten พิกัด",
)

#: What is left of a header that is plainly ours, without its unit, period and `FILLERS`.
PLAIN = _meanings(
    trips="trips roundtrips deliverytrips fahrten ritten trajets viajes viagens เที่ยว จำนวนเที่ยว",
    demand="demand bedarf nachfrage demande demanda domanda vraag kysyntä ความต้องการ",
    capacity="capacity maxcapacity maximumcapacity capacitymax capacitylimit kapazität capacité "
    "capacidad capacidade capacità capaciteit ความจุ",
    fixed_cost="fixedcost fixedcosts fixkosten fixekosten coûtfixe coûtsfixes costefijo costofijo "
    "vastekosten ต้นทุนคงที่",
    vehicles="vehicles fahrzeuge véhicules vehículos voertuigen",
    handling_cost="handlingcost handlingcosts umschlagkosten",
    max_round_trip="maxroundtrip maximumroundtrip roundtriplimit maxroundtripdistance",
)
#: The same, for headers that are plain only with a unit of time.
PLAIN_TIMES = _meanings(max_round_trip_minutes="maxroundtriptime maxroundtripduration")
#: What is done at a stop. Beside a word of `DURATIONS` or a unit, it names the stop's length.
AT_A_STOP = set(
    folded(
        "stop stops stopp service services servicing svc serv unload unloading offload offloading "
        "dwell visit onsite entlade entladung ablade stand halte besuchs arrêt déchargement visite "
        "servicio serviço servizio descarga parada visita scarico sosta los"
    )
)
#: The same, for words that may as well name another length of time.
PERHAPS_AT_A_STOP = set(
    folded(
        "load loading lade laad handling drop dropoff delivery pickup call wait waiting warte dock "
        "turnaround setup processing task job work livraison chargement entrega consegna"
    )
)
DURATIONS = set(
    folded("time times duration durations dur zeit zeiten dauer temps durée tiempo tempo duración")
    + folded("durata tijd")
)
FILLERS = set(
    folded(
        "per a at on in of the pro je par por de du d di number no nr num anzahl total avg "
        "average mean site store shop customer dc depot warehouse"
    )
)

#: Words that make a header worth a warning, while the column that they suggest is absent.
SUGGESTIVE = _meanings(
    trips="trips deliveries visits frequency freq drops shipments lieferungen livraisons",
    demand="demand volume vol quantity qty weight tonnage pallets tonnes menge",
    capacity="capacity throughput",
    fixed_cost="fixedcost fixedcosts rent openingcost",
    handling_cost="handling variablecost",
    vehicles="vehicles trucks lorries fleet",
    max_round_trip="roundtrip maxdistance maxkm maxmiles oneway",
    stop_minutes="stoptime servicetime unloading offloading dwell",
    window_open="open opens openingtime opentime readytime earliest deliveryfrom",
    window_close="close closes closingtime closetime duetime latest deliveryuntil",
    window="openinghours deliveryhours receivinghours",
    region="region regions regio territory",
    role="role",
    dc="mustopen mustkeep mandatory",
    current_dc="currentdc existingdc currentdepot isdepot existing",
)

#: Headers that may name the site that serves or supplies a row, without `ID_WORDS`.
REFERRING = _meanings(
    current_server="servedby servedfrom server suppliedby suppliedfrom deliveredfrom shipfrom "
    "assignedto hub currentservedby currentlyservedby servedtodayby servedbytoday",
    current_facility="sourceplant supplyingplant",
)
#: Words beside `DC` or `plant` that still leave it the site that serves a row.
SERVING = set(folded("assigned allocated serving served supplying supplied by from home primary"))
ID_WORDS = set(folded("id code no nr nbr num number key ref nummer"))

#: The parts of an address over several columns, in the order in which they are joined.
ADDRESS_PARTS = _meanings(
    street="street streetname road straße str rue voie calle rua logradouro via straat "
    "straatnaam katu ulica ulice улица ถนน",
    number="housenumber houseno housenr streetnumber streetno hausnummer hausnr huisnummer huisnr "
    "número numéroderue numérodevoie civico numerocivico บ้านเลขที่ เลขที่",
    line="address2 addressline2 adresse2",
    locality="subdistrict suburb tambon ortsteil lieudit bairro colonia frazione ตำบล แขวง",
    postcode="postcode postalcode postal zip zipcode zip5 pincode eircode plz plz4 postleitzahl "
    "codepostal codespostaux cp npa npa4 códigopostal codpostal cep codicepostale postinumero "
    "postnummer postnr kodpocztowy psč irányítószám индекс รหัสไปรษณีย์ 郵便番号 邮编",
    town="city cityname town posttown village municipality locality ort ortschaft wohnort "
    "stadt gemeinde ville commune localité municipalité ciudad municipio localidad población "
    "cidade localidade concelho città comune località plaats woonplaats gemeente stad poststed "
    "postort kommune kommun kaupunki kunta postitoimipaikka miasto miejscowość obec město город "
    "市区町村 城市",
    district="district distrito bezirk amphoe อำเภอ เขต",
    county="county kreis landkreis",
    province="state states province provinces prov stateprovince stateprov provincestate changwat "
    "statecode statename provincecode "
    "bundesland kanton canton cantone département état estado uf provincia provincie prefecture "
    "oblast województwo область จังหวัด 都道府県 省 省份",
    country="country countries countrycode countryname ctry cntry nation iso2 iso3 land "
    "länderkürzel staat pays país paese nazione maa страна ประเทศ 国家",
)
#: Headers that are a part of an address only above such cells. `CAP` may be a capacity.
ADDRESS_HINTS = {"st": ("province", "[A-Z]{2}"), "cap": ("postcode", r"(?!\d\d000)\d{5}")}
#: Words that leave a part of an address what it is: `Ship-to state code`, `Nom de la commune`.
ADDRESS_FILLERS = set(
    folded(
        "site store shop customer cust client location outlet branch retailer "
        "ship shipping shipto to delivery destination dest physical "
        "address addr name code cd abbr abbrev abbreviation iso alpha alpha2 alpha3 2 3 3166 us "
        "nom de du la livraison libellé or and et und"
    )
)
#: What a column headed `State` holds if it is no part of an address.
STATUSES = set(folded("active inactive open closed pending delivered activo activa actif ativo"))

#: The words for each axis of projected positions.
AXES = _meanings(
    x="x e east easting eastings ost est este oost rechts rw gkode utme",
    y="y n north northing northings nord norte noord hoch hw gkodn utmn",
)

#: Names of sheets that list something other than sites.
OTHER_TABLES = _meanings(
    fleet="fleet fleets vehicle vehicles van vans truck trucks lorry lorries driver drivers "
    "fahrzeug fahrzeuge fuhrpark lkw fahrer véhicule véhicules flotte camions vehículo vehículos "
    "flota veículos frota veicoli voertuig voertuigen wagenpark",
    orders="order orders shipment shipments sales aufträge bestellungen commandes pedidos",
    products="product products sku skus items artikel produkte produits productos",
    rates="rate rates tariff tariffs tarife tarifs tarifas",
    matrix="matrix distance distances lanes routes",
    settings="settings parameters assumptions",
)

#: A `depot` is a candidate that the user may mean as a DC of today, and `current` is one.
ROLES = _meanings(
    facility="facility facilities plant plants factory factories source sources supplier "
    "suppliers werk werke fabrik usine usines fábrica planta fabriek fabrieken โรงงาน",
    retailer="retailer retailers retail store stores shop shops customer customers client clients "
    "supermarket supermarkets demandpoint demandpoints deliverypoint deliverypoints "
    "outlet outlets branch branches dealer dealers filiale filialen kunde kunden magasin magasins "
    "cliente clientes tienda tiendas klant klanten winkel winkels ร้านค้า ร้าน สาขา ลูกค้า",
    candidate="candidate candidates candidatedc candidatesite potentialdc kandidat kandidaten",
    depot="depot depots dc dcs rdc warehouse warehouses distributioncentre distributioncenter "
    "distributioncentres distributioncenters lager entrepôt entrepôts almacén almacenes magazijn "
    "hub hubs crossdock crossdocks fulfilmentcentre fulfillmentcenter "
    "คลังสินค้า ศูนย์กระจายสินค้า",
)
TODAYS = set(folded("current currently existing today todays"))
_PROPOSED = set(folded("candidate candidates potential possible proposed new"))


def role_words(text: str) -> list[str]:
    """Return the words of a name that bear on a role: `existing`, `dcs`."""
    words = words_of(text)
    words += [first + second for first, second in pairwise(words)]
    return [word for word in words if word in ROLES or word in TODAYS or word in _PROPOSED]


def role_in(text: str) -> str | None:
    """Return the one role that a cell or a sheet's name speaks of: `Regional DC`, `Our shops`."""
    if role := ROLES.get(fold(text)):
        return role
    words = set(role_words(text))
    roles = {ROLES[word] for word in words if word in ROLES}
    if words & _PROPOSED and roles <= {"depot", "candidate"}:
        return "candidate" if roles or "sites" in words_of(text) else None
    if roles == {"depot"} and words & TODAYS:
        return "current"
    return roles.pop() if len(roles) == 1 else None


_YES = "yes y true t 1 x ja j wahr oui vrai sí sim ใช่"
_NO = "no n false f 0 nein falsch non faux não ไม่ ไม่ใช่"
YES_OR_NO = _meanings(yes=_YES, no=_NO)
DC_RULES = _meanings(
    may="may optional allowed", must="must always required", never="never forbidden"
)
MATCHES = ("address", "street", "place", "given", "ambiguous", "none")

#: What stands for "no value" where a number or a choice belongs. In text columns it is text.
BLANKS = {"", "-", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"}

#: Labels of a row that adds up others.
TOTALS = set(
    folded(
        "total totals subtotal grandtotal sum summe gesamt gesamtergebnis zwischensumme totaal "
        "totale somme итого всего รวม ผลรวม 合计 合計"
    )
)
AVERAGES = set(folded("average averages mean avg durchschnitt mittelwert moyenne promedio"))
