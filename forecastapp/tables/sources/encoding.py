"""Which encoding a file is in."""

import codecs
import re

import charset_normalizer

from forecastapp.errors import Ambiguous, UserError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16", codecs.BOM_UTF8: "utf-8-sig",
}  # fmt: skip
WESTERN = ("cp1252", "mac_roman", "cp850")
OTHERS = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "big5", "cp949")
LOWER, UPPER = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßðþýœš", "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÓÔÕÖØÙÚÛÜÐÞÝŒŠ"
# A character that Western text lacks, or one in a place where it does not stand.
_ODD = re.compile(
    rf"[^\0-\x7f{LOWER}{UPPER}\u00a0€£¥°ºª®™©–—‘’´“”„«»…•·×½¼¾²³µ§±¿¡]"
    rf"|[a-z{LOWER}][{UPPER}š]|[{LOWER}{UPPER}]{{4}}|[A-Z]{{2}}[{LOWER.replace('ß', '')}]|[ÃÂ][^\0-\x7fO]"
    r"|[^\W\d][€£¥“”„«»…•®™©¼¾³§±¿¡°×µ][^\W\d]|[^\W\dm][³¼¾]|[«±©®§¿¡µ¼½¾³¥ª][^\0-\x7f\u00a0ÉÚ]"
)
ODD_SHARE = 0.1


def declared(start: bytes) -> str:
    """By its byte-order mark, or by the zero bytes of UTF-16. Empty where neither tells."""
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > len(start[:2000]) / 4 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def stated(markup: str) -> str:
    """What XML or HTML says that it is in. Such files often claim UTF-8 wrongly, and mean Windows by Latin-1."""
    match = re.search(r"""(?i)(?:encoding|charset)=["']?([\w-]+)""", markup)
    try:
        name = codecs.lookup(match[1]).name if match else ""
    except LookupError:
        return ""
    return "cp1252" if name == "iso8859-1" else name if name.startswith(("cp", "iso8859", "mac")) else ""


def known(encoding: str) -> str:
    try:
        b" ".decode(encoding, "ignore")
    except (LookupError, ValueError):
        raise UserError(f"“{encoding}” is not an encoding. Try cp1252, mac_roman or utf-8.") from None
    return encoding


def code_page(lines: list[bytes], source: str) -> str:
    """From lines that are not ASCII, of a file that is not UTF-8."""
    sample = b"\n".join(lines)
    as_utf8 = sample.decode(errors="replace")
    if len(re.findall(r"[\u00c0-\u017f]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, whose row the caller names
    accented = sum(byte > 127 for byte in sample)
    faults = {name: len(_ODD.findall(sample.decode(name, "replace"))) / accented for name in WESTERN}
    if faults[best := min(WESTERN, key=faults.__getitem__)] <= ODD_SHARE:
        return WESTERN[0] if faults[WESTERN[0]] <= ODD_SHARE else best
    matches = charset_normalizer.from_bytes(sample, cp_isolation=list(OTHERS))
    if (match := matches.best()) and match.coherence > 0.5:
        return match.encoding
    word = max(re.split(rb"[,;\t|\n]", sample), key=lambda part: sum(byte > 127 for byte in part))[:60]
    readings: dict[str, str] = {}
    for name in (WESTERN[0], *OTHERS[:2], *(each.encoding for each in matches), *WESTERN[1:], *OTHERS):
        if "\ufffd" not in sample.decode(name, "replace"):
            readings.setdefault(word.decode(name, "ignore"), name)
    answers = {name: f"“{text}”" for text, name in list(readings.items())[:7]}
    raise Ambiguous(f"{source} is not UTF-8, and does not show which encoding it has.", "encoding", answers)
