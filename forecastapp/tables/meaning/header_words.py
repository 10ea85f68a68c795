"""What people call columns: in English, Dutch, German, French, Spanish, Portuguese and Nordic."""

import re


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
    "units_per_case": (
        "casesize casepack packsize qtypercase unitspercarton unitsperbox qtyperunitofmeasure stuksperdoos "
        "stuckprokarton"
    ),
    "litres": ("liters liter litre litros litrar"),
    "kilos": ("kg kilograms weight netweight gewicht poids peso vekt vaegt vikt paino"),
    "start": ("startdate from begin van startdatum beginn von debut inicio desde fra fran alku"),
    "end": ("enddate to until einde einddatum tot ende bis fin fim hasta til till slutt slut loppu"),
    "id": ("eventid promotionid promoid campaignid"),
    "kind": ("type eventtype promotiontype soort typ tipo"),
    "uplift": ("incrementalunits upliftunits extraunits"),
    "uplift_percent": ("upliftpct"),
    "depth": (
        "discount discountpercent discountpct discountdepth promodepth pricecut percentoff korting rabatt rabat remise "
        "descuento desconto alennus"
    ),
    "percent": (
        "percentage pct pricechange pricechangepercent priceincrease pricerise increase change procent prozent "
        "pourcentage porcentaje percentual prosent prosentti prijsverhoging preiserhohung"
    ),
    "version": (
        "budgetversion budgetname versionname scenario versie szenario escenario cenario "
        "versao versjon versio scenarie skenaario"
    ),
    "as_of": ("snapshot snapshotdate asofdate peildatum stichtag"),
    "system": ("statistical statisticalforecast systemforecast baseline"),
    "judgment": ("judgement forecast prognose prevision previsao prognos ennuste"),
    "final": ("finalforecast consensus"),
    "origin": ("forecastdate"),
    "author": ("user planner"),
    "reason": ("reden grund motif motivo"),
    "note": ("notes comment comments opmerking kommentar commentaire comentario"),
}
LOOSE_SKU = _LOOSE_SKU.split()
# In a price list only, as other kinds of file can have such columns beside their own dates.
PRICE_STARTS = (
    _compounds("valid effective applies applicable", "from fromdate since asof on date start startdate")
    + " effective dateeffective datefrom fromdate starts starting startingdate startperiod startmonth startweek "
    "validitystart geldigvanaf vanaf ingangsdatum gultigab gueltigab gultigvon valabledu apartirdu datedeffet "
    "validodesde vigentedesde validoapartirde gyldigfra giltigfran gallerfran voimassaalkaen"
).split()
PRICE_ENDS = (
    _compounds("valid effective", "to todate until till through")
    + " end enddate endingdate to until dateto todate expires expirydate geldigtot gultigbis gyldigtil"
).split()
HEADERS = {role: headers.split() for role, headers in _HEADERS.items()}


def any_of(stems: str) -> re.Pattern[str]:
    """To search the `words` of a header. `<` and `>` stand for the start and the end of a word."""
    return re.compile("|".join(stems.split()).replace("<", r"\b").replace(">", r"\b").replace("_", " "))


# A header that is in no list above is judged by its parts. They only name candidates: the values decide.
COUNTS = any_of(
    "quantit qty <qte> <qtde?> aantal hoeveelheid afzet menge absatz anzahl <stuck <stuks cantidad unidades <uds> "
    "quantidade antal mengde maengde kvantit maara <kpl> <magn> units <pieces> <pcs> <cases> volum volym items_sold "
    "<n(o|umber)_sold nombre_vendu"
)
SALES = any_of(
    "<sales <sold> demand <actuals?> verkoop verkocht verkauf <vente <vendu <venta <vendid <venda salg <solgt "
    "forsaljning <salda?> myynti myyty shipped shipments <ordered> invoiced"
)
MONEY = any_of(
    "[€$£] <(eur|euros?|usd|gbp|nok|sek|dkk|chf|brl|kr|dollars?)> revenue <rev> turnover untaxed amount <amt> value "
    "<val> omzet waarde bedrag umsatz wert betrag erlos chiffre <ca> montant valeur importe ingreso valor receita "
    "faturamento omsetning omsaetning omsattning verdi vaerdi varde belop belob <arvo liikevaihto"
)
PRICE = any_of("price prijs preis <prix precio preco <pris hinta <rate> unit_amount")
PLANS = any_of(
    "forecast <fca?s?t> <frc> <fc> budget <bud> <plan <target <goal> quota> consensus baseline statistical <estimate "
    "outlook projec(ted|tion) prognos previs presupuesto <ppto> <mal> orcamento orcado budsjett budjet ennuste "
    "suunnitelma tavoite begroting <doel> <soll> <ziel <objectif <objetivo <meta> <aaetlun <spa> <aop> <le> "
    "<(last|prior|prev|previous)_(year|yr) <ly> <py> vorjahr <vj> vorig_jaar <n_1> an(n?o|nee)_(anterior|precedente) "
    "fjor> <foreg"
)
OTHER_MEASURES = any_of(
    "% percent <pct> stock inventory on_hand <balance availab remaining outstanding backlog voorraad bestand <lager "
    "inventario existencia estoque beholdning varasto saldo restant <rest price prijs preis <prix precio preco <pris "
    "hinta <cost <cogs> kost <cout <cust[oe]> margin marge margen margem profit discount rabat korting remise <tax> "
    "<vat> growth change variance <diff <error accuracy <share> <index> <average> <avg> cumul <ytd> <mtd> weight <adj "
    "receipts production supply"
)
# A number of units that is not what was sold in the row's period.
NOT_SOLD = any_of(
    "<per> <pro> <par> <por> <packs?> <packag <case_(qty|quantity|size) <min <max <moq> reorder <free> gratis <return "
    "<retour cancel reject <open> transit <offen <back reserved <on_order <to_(deliver|invoice|ship) scrap <lost> "
    "purchas receiv <flag> <id> <no$ <code> <rank> <(of|de)_(orders|customers|transactions|stores|days) <rep> person "
    "<org <channel <type> <size> <bottle_volume"
)
PRODUCTS = any_of(
    "sku <item <produ[ckt] <arti[ckg] <art> material <part> <vare <varu <tuote <nimike <model <asin> <isbn> <plu> <ean "
    "<gtin <upc> barcode <style> <variant> <drug> <medic"
)
CODES = any_of(
    "sku code codigo <cod> kode <kod> koodi <no> <nr> number numme?r numero <num> <id> <ref <key> <asin> <ean <upc> "
    "barcode"
)
NAMES = any_of(
    "name <naam navn namn nimi <nom> <nome> nombre descri <desc> omschrijving bezeichnung text title libelle "
    "designation"
)
# Of a product, but not what tells one from another.
NOT_A_SKU = any_of(
    "group groep gruppe grupp grupo categor kategor famil <type> <typ> <tipo> class <line> <lijn brand status <size "
    "colou?r price cost quantit qty amount tax total count weight unit vendor supplier <order_item document hierarch "
    "<sales> <charge discount margin <date> <container"
)
DATES = any_of(
    "date datum <dato dato> fecha <data> paiva <pvm> period month maand monat <mois <mes> maned manad kuukausi week "
    "woche semaine semana <uke <uge> vecka viikko quart kwart trimest kvartal <day> <dag> <tag> <jour> <dia> <time> "
    "<zeit <tijd"
)
# For a column of dates, from the one that best says when something was sold.
SOLD_ON = any_of(
    "invoic factu fatur faktur rechnung billing posting posted buchung boeking comptab bogfor bokfor <sale transa[ck]t "
    "<doc beleg"
)
ORDERED_ON = any_of("order ordre auftrag bestel commande pedido encomenda tilaus created erstellt purchase")
SHIPPED_ON = any_of("ship deliver dispatch fulfil lever liefer versand livraison expedi entrega envio toimitus")
NOT_SOLD_ON = any_of(
    "<due <paid pay expir birth launch updated modified cancel verval fallig echeance vencimiento vencimento forfal "
    "erapaiva export print extract snapshot <as_of <valid <since <first <last <intro <report(ing)?_date"
)
FLAGS = any_of(
    "promo flag <actie> aktion oferta campa kampa <deal> feature display holiday feiertag <event> <is_ <has_ <oos> "
    "stockout"
)
# In a sheet with a column for each SKU, the columns that are about the day instead.
ABOUT_THE_DAY = re.compile(
    r"(year|month|week|day|hour|quarter|weekday|day ?of ?(the )?week)( (name|no|number))?|temp(erature)?|weather|"
    r"holiday|promo(tion)?|price|notes?|comments?|remarks?|index|unnamed \d+"
)
UNIT_HEADERS = re.compile(
    r"(\w+ )?(uom|u m|unit of measure(ment)?|unitofmeasure)( code)?|(sales|base|order|quantity|qty) ?unit|"
    r"me|vme|bme|um|\w*mengeneinheit|einheitencode|maateenheid|unite de (mesure|vente)|unidade? de medida|"
    r"maleenhe[td]|mittayksikko"
)
MAYBE_UNIT_HEADERS = re.compile(r"units?|einh|einheit|eenheid|unite|unidade?|enhe[td]|yksikko|eining")
