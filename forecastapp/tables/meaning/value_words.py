"""What the values of a column such as Status, Document Type or Key Figure say, and what such columns are called."""

import re
from enum import StrEnum
from functools import lru_cache

from forecastapp.tables.meaning import header_words
from forecastapp.tables.meaning.header_words import any_of
from forecastapp.tables.text import words


class Sense(StrEnum):
    SOLD = "sold"  # an invoice, a sale, the actuals
    COUNT = "count"  # units, as opposed to money
    ORDER = "order"  # an order or a delivery, which its invoice would count again
    UNDER_WAY = "under way"  # a status of something that stands
    RETURN = "return"  # a document of its own
    UNDONE = "undone"  # a sale that was cancelled, or all sent back
    NO_SALE = "no sale"  # a quote, a purchase, a transfer
    PLAN = "plan"
    MONEY = "money"
    OTHER_MEASURE = "other measure"
    UNKNOWN = ""


_UNDONE = any_of(
    "cancel <lost> <void <deleted> reject declined <failed> expired <reversed> returned refunded storn annul <anulad "
    "<anulac geannuleerd vervallen verwijderd afgewezen geretourneerd abgelehnt abgesagt geloscht retourniert "
    "erstattet <refuse <retournee?s?> rembourse> rechazad rejeitad <devuelt <devolvid reembolsad kanseller makuler "
    "avbr[uy]t slettet returne(re)?t returnerad peruut <peruttu mitatoi palautettu <haett"
)
_STANDS = any_of(
    "<(not|non|no|nicht|niet|nao|ikke|inte|ej|ei)> partial <partly> teil(weise)?> gedeeltelijk partiel parcial delvis"
)
_NO_SALE = any_of(
    "<draft <quot(e|ation) <estimate pro_?forma <purchase <vendor <supplier <bill> <transfer <adj(ust|mt) consumption "
    "<output> assembly <scrap write_?off <stock_?(take|count) <sample authori[sz]ation goods_receipt <production "
    "opening_balance <concept> offerte inkoop correctie verbruik overboeking entwurf angebot einkauf umlagerung "
    "umbuchung <zugang <abgang verbrauch istmeldung inventur wareneingang brouillon <devis <achat <transfert <ajust "
    "consommation fournisseur borrador cotizaci <compra traspaso traslado transferencia <consumo proveedor rascunho "
    "fornecedor <utkast <kladde <tilbud <offert <kob <kjop <inkop <innkjop <indkob overfor regulering justering "
    "forbru[gk] <afgang montage <luonnos <tarjous <osto <siirto <oikaisu"
)
_RETURN = any_of(
    "<credit(_?(note|memo|nota|factuur)|s?$) <returns?> <refund <rma> <crn?> <cn> <retour(s|en|e)?> gutschrift "
    "rechnungskorrektur <nc> erstattung rucksendung <avoir <abono devoluci devoluc nota_de_credito rectificativ "
    "reembolso <kredit(_?(nota|faktura)|$) <retur(er|ordre|order)?> hyvitys palautus"
)
_SOLD = any_of(
    "<actuals?> <acts?> <ac> <ist> istwert <real(es|i[sz]\\w+)?> <reel <werkelijk gerealiseerd realisatie <faktisk "
    "<utfall <virkelig <toteu <raun <histor <invoice <inv> <billed> <billing <sales?> <sold> <demand> factuur "
    "gefactureerd verkoop verkocht rechnung fakturiert verkauf absatz <factur <fatur <vente <vendu <venta <vendid "
    "<venda <faktur <salg <solgt <forsaljning <myynti lasku <sala>"
)
_ACTUAL = any_of(
    "<actuals?> <ist> istwert <real(es|i[sz][a-z]+)?> <reel werkelijk gerealiseerd <faktisk <utfall <toteu"
)
_ORDER = any_of(
    "<orders?> <shipments?> <deliver(y|ies)> fulfillment> auftrag bestellung lieferung lieferschein pakbon bestelling "
    "levering <commande <livraison <pedido <albaran <encomenda <ordre> <tilaus"
)
_UNDER_WAY = any_of(
    "shipped shipping deliver dispatch complet fulfil <paid> unpaid <closed> <done> <posted> confirm approved accepted "
    "<open> pending process progress <hold> awaiting back_?order released resolved disputed <sent> <new> <ordered> "
    "<picked> packed transit <locked> <authori[sz]ed> overdue retard impay uberfallig vencid forfal <applied> "
    "<deposited> <success <won> <ok> active <valid> <final> booked <received> <settled> verzonden geleverd betaald "
    "voltooid afgerond afgehandeld gesloten bevestigd behandeling versand versendet geliefert bezahlt abgeschlossen "
    "erledigt <offen> bestatigt gebucht bearbeitung freigegeben <expedie <livre <paye <termine <valide cloture <cours> "
    "attente <ouvert <enviad entregad <entregue <pagad <pago> conclui <cerrad <abiert <abert pendiente pendente "
    "<fechad aprobad aprovad <sendt <lever(e?t|erad) <betal <fullfort <afsendt <afsluttet skickad slutford <apen <aben "
    "<oppen <venter toimitettu lahetetty maksettu <valmis <avoin"
)
_WAYS_TO_BUY = any_of("<card> <bank> <wire> paypal <che(ck|que)> ^(cash|debit|online|web|retail|wholesale|store|pos)$")


@lru_cache(maxsize=2**12)
def sense_of(text: str) -> Sense:
    """Of a status or a type of entry."""
    said = words(text)
    if _WAYS_TO_BUY.search(said):
        return Sense.UNDER_WAY
    if _STANDS.search(said) and (_UNDONE.search(said) or _RETURN.search(said)):
        return Sense.UNDER_WAY
    senses = {
        Sense.UNDONE: _UNDONE, Sense.NO_SALE: _NO_SALE, Sense.RETURN: _RETURN, Sense.PLAN: header_words.PLANS,
        Sense.ORDER: _ORDER, Sense.SOLD: _SOLD, Sense.UNDER_WAY: _UNDER_WAY,
    }  # fmt: skip
    return next((sense for sense, stems in senses.items() if stems.search(said)), Sense.UNKNOWN)


@lru_cache(maxsize=2**12)
def measure_of(text: str) -> Sense:
    """Of a key figure or a scenario."""
    said = words(text)
    if header_words.PLANS.search(said):
        return Sense.PLAN
    senses = {
        Sense.OTHER_MEASURE: header_words.OTHER_MEASURES, Sense.RETURN: _RETURN, Sense.MONEY: header_words.MONEY,
        Sense.COUNT: header_words.COUNTS, Sense.SOLD: _SOLD, Sense.ORDER: _ORDER,
    }  # fmt: skip
    found = next((sense for sense, stems in senses.items() if stems.search(said)), Sense.UNKNOWN)
    return Sense.SOLD if not found and header_words.SALES.search(said) else found


def measure_beside_period(text: str) -> Sense:
    """There a letter is enough: “May-26 F”."""
    return {"a": Sense.SOLD, "f": Sense.PLAN, "b": Sense.PLAN, "e": Sense.PLAN}.get(words(text)) or measure_of(text)


def is_actual(text: str) -> bool:
    """A word that is used only beside some plan or forecast."""
    return measure_of(text) != Sense.PLAN and bool(_ACTUAL.search(words(text)))


def is_direction(text: str) -> bool:
    """Of goods in a stock ledger. Which of them are sales, it does not say."""
    return bool(re.fullmatch(r"out|uit|issue|ausgang|salida|saida|sortie|ut|ud", words(text)))


def is_invoice(text: str) -> bool:
    return sense_of(text) == Sense.SOLD and bool(re.search(r"invoice|fa[ck]?tuu?r|rechnung|lasku", words(text)))


_DOCUMENT = (
    "(?:sales |order |line |item ledger |customer "
    ")?(?:order|line|document|doc|invoice|entry|transaction|trans|txn|billing|record|movement|move|voucher|posting|sale|sales)"
)
# These match the whole of a header's `words`.
FIGURE_HEADERS = re.compile(
    r"(?:key ?figures?|measures?(?: names?)?|metrics?|kpi|figure|indicator|data (?:type|series|field)|value type|"
    r"(?:plan(?:ning)? |forecast |data )?(?:scenario|version)(?: name| id)?|kennzahl(?:en)?|szenario|wertart|datenart|"
    r"kengetal|meetwaarde|versie|indicateur|mesure|indicador|escenario|cenario|versao|metrica|medida|"
    r"nokkeltall?|nogletal|nyckeltal|scenarie|versjon|tunnusluku|skenaario|versio)"
)
STATUS_HEADERS = re.compile(
    rf"(?:{_DOCUMENT} ?)?(?:status|state)|(?:auftrags|bestell|beleg|order|ordre|factuur|faktura|regel)status|"
    r"(?:statut|etat|estado|estatus|situacao|situacion|status)(?: (?:de |du |del |do |da )?(?:la )?"
    r"(?:commande|facture|pedido|factura|fatura|encomenda|documento?))?|(?:tilauksen )?tila|stada"
)
TYPE_HEADERS = re.compile(
    r"(?:sales |item ledger )?(?:document|doc|entry|transaction|trans|txn|billing|movement|move|voucher|posting) ?type|"
    r"(?:beleg|posten|faktura|bewegungs|buchungs|vorgangs)(?:art|typ)|(?:document|boekings|transactie|mutatie)(?:soort|type)|"
    r"(?:type|tipo) (?:de |d )?(?:documento?|ecriture|piece|movimi?ento|mouvement|transac\w+|comprobante)|"
    r"(?:tp|tip|typ) docu?|vorgang|s h|d c|dr cr|soll haben|debit credit|"
    r"(?:post|bilags?|dokument|transak[st]j?i?ons|verifikations)type?|(?:tosite|tapahtuma)(?:laji|tyyppi)"
)
# These are searched for in them.
MAYBE_STATUS = any_of("status statut estado estatus situac <state> <stage> outcome <etat> <tila>")
MAYBE_TYPE = any_of("type> typ> <tipo> <art> soort> <kind> laji> tyyppi> <source> ^transaction$")
NEVER_A_KIND = any_of(
    "<pay method <mode> channel customer client <kunde <klant categor segment reason "
    "<name> descri comment <note <memo brand <tier> <range> <rep> person <ship(ping)?_(type|mode) <tax <account "
    "department zahl betaal paiement <pago pagamento"
)
