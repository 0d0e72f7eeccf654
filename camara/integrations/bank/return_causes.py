"""Why a transfer came back, which banks give as SPEI's code, as ISO 20022's, or in words."""

import re

from camara.core.text import unaccented

_CODE = re.compile(r"\b(?:[A-Z]{2}[0-9]{2}|[0-9]{2})\b")
_IN_WORDS = {
    "01": re.compile(r"INEXISTENTE|NO EXISTE|NO SUCH ACCOUNT"),
    "02": re.compile(r"BLOQUEADA|ACCOUNT BLOCKED|BLOCKED ACCOUNT"),
    "03": re.compile(r"(?:CUENTA|CTA)\.? (?:CANCELADA|CERRADA)|ACCOUNT (?:CANCELL?ED|CLOSED)"),
    "05": re.compile(r"OTRA DIVISA"),
    "06": re.compile(r"NO PERTENECE AL"),
}


def return_cause(reason: str, text: str = "") -> str:
    """Return the code that the reason begins with, or SPEI's for the words of it or of the line."""
    # MS03 says only that no reason is given, and may come with one in words.
    if (code := _CODE.match(reason.strip().upper())) and code[0] != "MS03":
        return code[0]
    words = unaccented(f"{reason} {text}").upper()
    return next((cause for cause, said in _IN_WORDS.items() if said.search(words)), "")
