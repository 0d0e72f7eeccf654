"""What a Mexican bank's description of a SPEI transfer says, apart from the sender's own words."""

import re
from dataclasses import replace

from camara.integrations.bank.spei import RFC, is_clabe
from camara.integrations.bank.values import Movement

RETURNED = re.compile(r"(?:DEV\.? ?|DEVOLUCION (?:DE )?)(?:SPEI|ORDEN DE PAGO)|SPEI DEVUELTO")
# The SAT's RFCs for the general public and for foreigners name nobody.
_GENERIC_RFCS = ("XAXX010101000", "XEXX010101000")
_TRANSFER = re.compile(r"\bSPEI|\bPAGO (?:RECIBIDO|INTERBANCARIO)")
_CONCEPT = re.compile(r"\bCONCEPTO\b")
_KEY = re.compile(
    r"\b(?:CVE\.? ?RAST(?:REO)?|(?:CLAVE (?:DE )?)?RASTREO)\b[:. ]*([A-Z0-9]{5,30})\b"
)
# A name is bounded, or each one that never ends would be sought through the whole text.
_PAYER = (
    re.compile(
        r"\b(?:DEL CLIENTE|POR ORDEN DE):? (.{1,300}?),? (?:DE LA CLABE|CTA\.? ?ORDENANTE|$)"
    ),
    re.compile(
        r"\b(?:DE LA (?:CLABE|CUENTA)|(?:CLABE|CUENTA|CTA\.?) ?ORDENANTE)[: ]*([0-9]{18})\b"
    ),
    re.compile(rf"\b(?:CON RFC|RFC ORDENANTE)[: ]*({RFC.pattern})\b"),
)
_PAYEE = (
    re.compile(r"\bBENEF: ?(.{1,300}?) ?\(DATO NO VERIF"),
    re.compile(r"\b(?:CTA/CLABE|A LA (?:CLABE|CUENTA))[: ]*([0-9]{18})\b"),
    re.compile(rf"\bRFC: ?({RFC.pattern}),? IVA:"),
)


def with_spei_details(movement: Movement, description: str) -> Movement:
    """Fill in the clave de rastreo and the other party, where the movement lacks them."""
    text = description.upper()
    # From the concepto on, the sender writes what it likes, such as another's RFC.
    banks_own = _CONCEPT.split(text, maxsplit=1)[0]
    name = clabe = rfc = ""
    if _TRANSFER.search(banks_own):
        is_receipt = movement.amount > 0 and movement.nature != "return"
        name, clabe, rfc = (_only(each, banks_own) for each in (_PAYER if is_receipt else _PAYEE))
    return replace(
        movement,
        tracking_key=movement.tracking_key or _tracking_key(text),
        counterparty_name=movement.counterparty_name or name,
        counterparty_clabe=movement.counterparty_clabe or as_clabe(clabe),
        counterparty_rfc=movement.counterparty_rfc or as_rfc(rfc),
    )


def as_clabe(text: str) -> str:
    digits = re.sub(r"[ '-]", "", text)
    return digits if is_clabe(digits) else ""


def as_rfc(text: str) -> str:
    rfc = re.sub("[ -]", "", text.upper())
    return rfc if RFC.fullmatch(rfc) and rfc not in _GENERIC_RFCS else ""


def _only(pattern: re.Pattern[str], text: str) -> str:
    found: set[str] = set(pattern.findall(text))
    return found.pop().strip(" ,") if len(found) == 1 else ""


def _tracking_key(text: str) -> str:
    """If a concepto quotes another clave, the bank's is the one that ends the text."""
    found = [each for each in _KEY.finditer(text) if re.search("[0-9]", each[1])]
    is_sure = len({each[1] for each in found}) == 1 or (found and found[-1].end() == len(text))
    return found[-1][1] if is_sure else ""
