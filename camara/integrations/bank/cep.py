"""Banxico's proof of a transfer (CEP), and the lines of its batch query."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from camara.core import typed
from camara.core.errors import InputError
from camara.core.money import rounded
from camara.integrations.xml import parse_xml, peek_text

MAX_CEP_BYTES = 64 * 1024
LINES_IN_A_QUERY = 500
_DEVELOPMENT_BANKS = ("006", "009", "019", "135", "166", "168")
# The places in `cadenaCDA`, from 1, of the payer's account, the payee's and the amount.
_PAYER, _PAYEE, _AMOUNT = 9, 14, 18


@dataclass(frozen=True, slots=True)
class Cep:
    """An account that the CEP does not give is empty."""

    tracking_key: str
    operated_on: date
    payer_clabe: str
    payee_clabe: str
    amount: Decimal
    concept: str


def is_cep(head: bytes) -> bool:
    return not head.startswith(b"PK\x03\x04") and "<SPEI_Tercero" in peek_text(head)


def read_cep(data: bytes) -> Cep:
    """Its seal cannot be checked here. What is sealed must at least be what it shows."""
    root = parse_xml(data, max_bytes=MAX_CEP_BYTES)
    payee, payer = root.find("Beneficiario"), root.find("Ordenante")
    sealed = root.get("cadenaCDA", "").strip().split("|")[1:]
    if payee is None or payer is None or len(sealed) <= _AMOUNT or not root.get("claveRastreo"):
        raise InputError("it is not a whole CEP")
    cep = Cep(
        root.get("claveRastreo", "").strip(),
        typed.day(root.get("FechaOperacion", "").strip()),
        _account(payer.get("Cuenta", "")),
        _account(payee.get("Cuenta", "")),
        _amount(payee.get("MontoPago", "")),
        payee.get("Concepto", "").strip(),
    )
    told = _account(sealed[_PAYER]), _account(sealed[_PAYEE]), _amount(sealed[_AMOUNT])
    if told != (cep.payer_clabe, cep.payee_clabe, cep.amount):
        raise InputError("its accounts or its amount are not those that it was sealed with")
    return cep


def query_line(
    day: date, tracking_key: str, payer_clabe: str, payee_clabe: str, amount: Decimal
) -> str:
    banks = _institution(payer_clabe), _institution(payee_clabe)
    return ",".join((str(day), tracking_key, *banks, payee_clabe, f"{rounded(amount):f}"))


def _institution(clabe: str) -> str:
    """A participant's key in SPEI is its sector's prefix, and the first digits of its CLABEs."""
    code = clabe[:3]
    return ("37" if code in _DEVELOPMENT_BANKS else "90" if code >= "600" else "40") + code


def _account(text: str) -> str:
    return text.strip() if text.strip().isdigit() else ""


def _amount(text: str) -> Decimal:
    if not re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,2})?", text.strip()):
        raise InputError("{!r} is not an amount", text[:40])
    return rounded(Decimal(text))
