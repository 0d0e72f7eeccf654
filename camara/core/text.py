"""Users' text, made fit for places that cannot take all of it."""

import re
import unicodedata

from camara.core.messages import keeping_messages

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LEGAL_FORM = re.compile("(SA|SAPI|SAB|SAS|SDERL|SRL|SC|AC|EPS|EPE|SNC)(DECV)?$")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


@keeping_messages
def one_line(text: str) -> str:
    """The text with control characters and runs of white space made single spaces."""
    return " ".join(_CONTROLS.sub(" ", text).split())


def unaccented(text: str) -> str:
    """The text without its accents: `CAÑÓN` gives `CANON`."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def folded(text: str) -> str:
    """Only its letters and digits, in capitals, so that any way of typing it compares equal."""
    return re.sub("[^A-Z0-9]", "", unaccented(text).upper())


def is_same_firm(*names: str) -> bool:
    """Compare two names, with or without the legal form that follows either."""
    first, second = ({folded(each), _LEGAL_FORM.sub("", folded(each))} for each in names)
    return bool(first & second)


def inert(text: str) -> str:
    """The text with an apostrophe first, where a spreadsheet would take it for a formula."""
    starts_formula = text.lstrip().startswith(("=", "+", "-", "@")) or text.startswith(("\t", "\r"))
    return f"'{text}" if starts_formula and not _NUMBER.fullmatch(text) else text
