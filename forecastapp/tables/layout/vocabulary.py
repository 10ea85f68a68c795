"""What people call columns and totals: in English, Dutch, German, French, Spanish, Portuguese and Nordic."""

import re

from forecastapp.tables.text import folded


def _compounds(starts: str, ends: str) -> str:
    return " ".join(start + end for start in starts.split() for end in ends.split())


def _coded(things: str) -> str:
    """Such as “item no” and “código do produto”."""
    after = _compounds(f"sku {things}", "code no nr number nummer num id ref kode kod koodi numero")
    return (
        after
        + " "
        + _compounds("code codigo cod codigode codigodo codigodel ref reference referencia no numero id", things)
    )


def _named(things: str) -> str:
    after = _compounds(
        f"sku {things}", "name description desc naam omschrijving bezeichnung kurztext text navn namn nimi"
    )
    return (
        after
        + " "
        + _compounds("nom nomdu libelle nombre nombredel nome nomedo descripcion descricao descricaodo", things)
    )


_THINGS = (
    "item product article material part stock art artikel produkt produit articulo producto artigo produto vare "
    "varu vara voru tuote nimike"
)
_LOOSE_SKU = (
    f"{_THINGS} items products rowlabels rijlabels zeilenbeschriftungen etiquettesdelignes etiquetasdefila "
    "rotulosdelinha radetiketter"
)
_SALES = (
    "sales actuals actual demand sold verkoop verkopen verkauf verkaufe ventes vente ventas venta vendas venda "
    "salg forsaljning myynti sala"
)
# For each role, the likeliest headers first. Of two roles that list a header, the earlier has first pick.
_HEADERS = {
    "sku": (
        f"{_coded(_THINGS)} skus matnr uniqueid code codigo kode kod reference referencia ref ean gtin upc "
        f"{_LOOSE_SKU} series id"
    ),
    "period": (
        "periode periodo perioden periods fiscalperiod yearmonth yearweek invoicedate billingdate postingdate "
        "shipdate shippingdate deliverydate duedate salesdate saledate transactiondate factuurdatum "
        "rechnungsdatum buchungsdatum lieferdatum leverdatum datefacture datedefacture fechafactura "
        "fechadefactura datadafatura fakturadato fakturadatum date datum fecha data dato paivamaara pvm "
        "dagsetning orderdate ds timestamp datetime weekstart weekstarting weekending weekcommencing week "
        "weeknumber weekno weeknr isoweek wk woche kalenderwoche kw semaine semana uke uge vecka viikko vika "
        "month calendarmonth fiscalmonth maand monat mois mes maned manad kuukausi manudur quarter fiscalquarter "
        "qtr kwartaal quartal trimestre kvartal kausi jakso zeitraum day dag tag jour dia time"
    ),
    "year": ("fiscalyear fy yr jaar boekjaar jahr geschaftsjahr annee an ano ar aar vuosi"),
    "quantity": (
        "qty quantitysold qtysold soldqty salesqty salesquantity unitssold salesunits unitsales invoicedqty "
        "shippedqty qtyshipped units aantal aantallen hoeveelheid afzet menge absatz absatzmenge verkaufsmenge "
        "anzahl stuckzahl stuck quantite quantites quantitevendue qte cantidad unidades quantidade qtd qtde "
        "antall antal mengde maengde kvantitet kvantum maara kpl magn fjoldi volume salesvolume volumen volum "
        f"volym pieces pcs cases shipments shipped orderqty orderquantity openqty {_SALES} y"
    ),
    "value": (
        "revenue salesvalue netsales netvalue netamount salesamount turnover omzet waarde bedrag umsatz wert "
        "betrag nettowert chiffredaffaires ca montant valeur importe ingresos valor receita faturamento omsetning "
        f"omsaetning omsattning verdi vaerdi varde belop belob belopp arvo liikevaihto amount linetotal {_SALES}"
    ),
    "name": (
        f"{_named(_THINGS)} description desc naam omschrijving bezeichnung beschreibung nom libelle designation "
        "nombre descripcion nome descricao navn namn benamning beskrivelse beskrivning nimi kuvaus heiti "
        f"eventname promotion campaign {_LOOSE_SKU}"
    ),
    "market": (
        "markt marche mercado marked marknad markkina channel saleschannel kanaal kanal canal kanava region regio "
        "regiao alue country land pays pais maa state estado uf unidadedafederacao county location warehouse "
        "store site customer customername klant kunde client cliente kund asiakas"
    ),
    "product_1": (
        "productgroup group category productcategory itemgroup family productfamily productgroep artikelgroep "
        "groep categorie warengruppe produktgruppe artikelgruppe gruppe kategorie groupe famille grupo familia "
        "categoria varegruppe varugrupp produktgrupp grupp kategori tuoteryhma ryhma flokkur"
    ),
    "product_2": (
        "subgroup subcategory subfamily subgroep untergruppe sousfamille sousgroupe subgrupo subfamilia "
        "subcategoria undergruppe undergrupp"
    ),
    "price": ("listprice unitprice salesprice prijs verkoopprijs preis prix precio preco pris hinta verd"),
    "cost": ("unitcost standardcost costprice kostprijs kosten einstandspreis cout coste costo custo kostpris kostnad"),
    "lead_time": ("levertijd lieferzeit delai plazo ledetid ledtid"),
    "made_to_order": ("maketoorder mto"),
    "litres": ("liters liter litre litros litrar"),
    "kilos": ("kg kilograms weight netweight gewicht poids peso vekt vaegt vikt paino"),
    "start": ("startdate from begin van startdatum beginn von debut inicio desde fra fran alku"),
    "end": ("enddate to until einde einddatum tot ende bis fin fim hasta til till slutt slut loppu"),
    "id": ("eventid promotionid promoid campaignid"),
    "kind": ("type eventtype promotiontype soort typ tipo"),
    "uplift": ("incrementalunits upliftunits extraunits"),
    "uplift_percent": ("upliftpct"),
    "as_of": ("snapshot snapshotdate asofdate peildatum stichtag"),
    "system": ("statistical statisticalforecast systemforecast baseline"),
    "judgment": ("judgement forecast prognose prevision previsao prognos ennuste"),
    "final": ("finalforecast consensus"),
    "origin": ("forecastdate"),
    "author": ("user planner"),
    "reason": ("reden grund motif motivo"),
    "note": ("notes comment comments opmerking kommentar commentaire comentario"),
}
HEADERS = {role: headers.split() for role, headers in _HEADERS.items()}
# These are never a product's name.
_SURE_TOTAL = (
    r"sub ?-?tota\w*|grand total|sub ?-?totaal|eindtotaal|gesamtergebnis|gesamtsumme|zwischensumme|sous-? ?total|"
    r"total general|total geral|totalsum\w*|delsum\w*|overall result|hovedtotal|kaikki yhteensa|valisumma"
)
_TOTAL = (
    rf"{_SURE_TOTAL}|tota(?:l|ls|al|le|les|lt|ux|is)|"
    "sum|summe|summa|somme|suma|soma|som|gesamt|ergebnis|result|i ?alt|yhteensa|samtals"
)
SURE_TOTAL = re.compile(
    rf"\W*(?:(?:{_TOTAL})\W*|(?:{_SURE_TOTAL})\b.*|.*\b(?:{_SURE_TOTAL})\W*|"
    r"totals? (?:all|alle|\d{4})\b.*)"
)
BESIDE_TOTAL = re.compile(
    rf"\W*(?:(?:{_TOTAL})\W+(?:(?:for|of|voor|fur) )?(?P<after>.+)|"
    rf"(?P<before>.+?)\W+(?:{_TOTAL})\W*)"
)


def is_total_word(text: str) -> bool:
    return bool(SURE_TOTAL.fullmatch(folded(text)) or BESIDE_TOTAL.fullmatch(folded(text)))
