"""What people call months, weeks, quarters and fiscal years, in the languages of `meaning.header_words`."""

import re

WEEK_HEADERS = re.compile(r"week|^wk$|woche|^kw$|semaine|semana|^uke|^uge|vecka|viikko|^vika")
# Of a header or a label, as `text.words` gives it.
WEEK_ENDING = re.compile(
    r"\b(?:week|wk|w) ?(?:end|ends|ending|ended|e)(?:\b|date)|^we\b|\bend(?:ing)? (?:of )?(?:the )?week|"
    r"weeke?inde\b|einde (?:van de )?week|week (?:eindigend|t m)|wochenend|woche (?:bis|endend|endet)|"
    r"ende (?:der )?woche|fi[nm] (?:de |da |du )?(?:la )?sema|"
    r"sema\w+ (?:se |que )?(?:termin|finiss|finaliz|encerr|hasta|ate\b)|"
    r"(?:week|woche|semaine|semana|uke|uge|vecka)\w* (?:t o m|tom|to|til+|until|thru|through|tot|au|jusqu)\b|"
    r"(?:uke|uge|veck)\w* ?(?:som |der )?slut|viik\w+ (?:paatty|loppu)"
)
QUARTER_HEADERS = re.compile(r"quart|qtr|kwart|trim|kvart")
PERIOD_HEADERS = re.compile(r"period|^per$|^pd$")
# Of the header above the dates of fiscal periods, as `text.words` gives it.
PERIOD_END = re.compile(r"\b(?:period\w?)?(?:end|ends|ending|ended|ende|einde?|fin|slutt?|last day)(?:\b|dat)")
PERIOD_START = re.compile(r"\b(?:period\w?)?(?:start|begin|debut|inicio|first day)")
FISCAL_HEADERS = re.compile(r"fiscal|^fy|boek|geschaft")

_MONTHS = (
    "january januari januar janvier enero janeiro janner jaenner tammikuuta",
    "february februari februar fevrier febrero fevereiro helmikuuta",
    "march maart mrt marz maerz mrz mars marzo marco marts maaliskuuta",
    "april avril abril huhtikuuta",
    "may mei mai mayo maio maj toukokuuta",
    "june juni juin junio junho kesakuuta",
    "july juli juillet julio julho heinakuuta",
    "august augustus aout agosto augusti agust elokuuta",
    "september septembre septiembre setiembre setembro syyskuuta",
    "october oktober octobre octubre outubro lokakuuta",
    "november novembre noviembre novembro marraskuuta",
    "december dezember decembre diciembre dezembro desember joulukuuta",
)
# Any start of a name. “mar” and “maa” go to the earlier month, and “jui” could be two.
MONTHS = {
    name[:length]: month
    for month, names in reversed(list(enumerate(_MONTHS, start=1)))
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
MARKERS = {
    word: marker
    for marker, words in {
        "Q": "q qtr quarter k kwartaal quartal kvartal kv t trim trimestre",
        "W": "w tw wk week cw kw ww woche s sem semaine semana u uke uge v vecka vk vko viikko vika",
        "M": "m month maand monat mois mes maned manad kk",
        "P": "p per period periode periodo",
        "F": "fy fiscal gj bj",
        "": ("y cy year de del of st nd rd th er o e wc we mon tue wed thu fri sat sun "
            "monday tuesday wednesday " "thursday friday saturday sunday"),
    }.items()
    for word in words.split()
}  # fmt: skip
