"""What people call totals and averages."""

import re

from forecastapp.tables.text import folded

# These are never a product's name.
_SURE_TOTAL = (
    r"sub ?-?tota\w*|grand total|sub ?-?totaal|eindtotaal|gesamtergebnis|gesamtsumme|zwischensumme|sous-? ?total|"
    r"total general|total geral|totalsum\w*|delsum\w*|overall result|hovedtotal|kaikki yhteensa|valisumma|"
    r"(?:carried|brought) (?:forward|over)|ubertrag|a reporter|suma y sigue"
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


# These are a total's label if the arithmetic agrees, and can be anything else if it does not.
WHOLE = re.compile(
    r"\W*(?:all|alle|alla|allt|overall|combined|company|tous|toutes?|tout|tod[oa]s?|kaikki|allir)\b.*|\*+"
)
AVERAGE = re.compile(
    r"\W*(?:(?:monthly|weekly) )?(?:average|avg|mean|gemiddeld?e?|durchschnitt|mittelwert|o|moyenne|promedio|media|"
    r"gjennomsnitt|gennemsnit|genomsnitt|medel\w*|snitt|keskiarvo|medaltal)\b\W*(?:(?:per|pr|pro|par|por|of|for).*)?"
)
STATISTIC = re.compile(
    r"\W*(?:min|max|minimum|maximum|median|count|std ?dev|growth|change|variance|difference|share|check)\b.*|.*%.*"
)
