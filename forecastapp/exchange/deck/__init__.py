"""The meeting pack as a PowerPoint deck, with native charts and tables. Start at `slides.py`."""

from forecastapp.reports.pack.content import Pack

PPTX = "application/vnd.openxmlformats-officedocument.presentationml.presentation"


def deck_of(pack: Pack) -> bytes:
    """The same pack always gives the same bytes."""
    from forecastapp.exchange.deck.slides import write  # python-pptx is slow to import

    return write(pack)


def file_name(slug: str, pack: Pack) -> str:
    """Only letters, digits and dashes come from the plan, such as `acme-pack-apr-2026-draft.pptx`."""
    parts = [slug, "pack", pack["cycle"], "" if pack["state"] == "released" else pack["state"]]
    words = "".join(letter if letter.isalnum() else " " for letter in " ".join(parts)).lower().split()
    return f"{'-'.join(words)}.pptx"
