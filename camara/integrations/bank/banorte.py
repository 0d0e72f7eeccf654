"""Banorte's export of movements: its counter, and what its descriptions mean."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.text import one_line, unaccented
from camara.integrations.bank.column_map import ColumnMap
from camara.integrations.bank.export_rows import Row
from camara.integrations.bank.narrative import RETURNED, with_spei_details
from camara.integrations.bank.running_balance import statement_of
from camara.integrations.bank.values import BankStatement, Movement, Nature

BANORTE = ColumnMap(
    date="FECHA DE OPERACIÓN",
    text=("DESCRIPCIÓN", "DESCRIPCIÓN DETALLADA"),
    balance="SALDO",
    credit="DEPÓSITOS",
    debit="RETIROS",
    reference="MOVIMIENTO",
    account="CUENTA",
)

_ACCOUNT_DIGITS = 10
_COUNTER = re.compile(r"([0-9]{1,18}|[0-9]{1,3}(?:[,. ][0-9]{3})+)(?:[.,]0{1,2})?")
# A label must be of these words throughout: COMISION FEDERAL DE ELECTRICIDAD is a payee.
_FEE_WORD = (
    "COM|COMIS|COMISION|COMISIONES|IVA|A|DE|DEL|EN|LA|POR|SOBRE|ORDEN|PAGO|SPEI|SPID|TEF|ENVIO"
    "|TRANSFERENCIA|TRANSF|TRASPASO|INTERBANCARIA|MANEJO|CUENTA|CTA|MEMBRESIA|RENTA|MENSUAL"
    "|ANUALIDAD|ADMINISTRACION|ADMON|BANCA|BANCARIA|ELECTRONICA|LINEA|BEM|BXI|TOKEN|CHQ|CHEQUE"
    "|CHEQUES|EXPED|EXPEDIDOS|LIQ|SALDO|MINIMO|PROMEDIO|NO|MANTENER|REFERENCIA|REF"
)
_FEE = re.compile(
    rf"(?:(?:CARGO|COBRO) (?:POR |DE )?)?(?:COM|COMIS|COMISION|COMISIONES|IVA)(?: (?:{_FEE_WORD}))*"
)
_INTEREST = re.compile(
    r"(?:LIQ INT|(?:(?:PAGO|ABONO) (?:DE |POR )?)?INTERES(?:ES)?)"
    r"(?: (?:BRUTOS|NETOS|GANADOS|EXENTOS?|GRAVADOS?|LIQ|MDD|DEL|PERIODO))*"
)
_TAX_ON_INTEREST = re.compile(r"(?:RETENCION (?:DE )?)?ISR(?: (?:RETENIDO|LIQ|INT|INTERESES))*")

_OTHER_PARTY = re.compile(r"CLABE|BENEF|\b(?:DE|A) LA CUENTA:? ?[0-9]|DEL CLIENTE|SPEI RECIBIDO")
_RECEIVED = "SPEI RECIBIDO"


def read_account(rows: Sequence[Row]) -> list[BankStatement]:
    """The statement of one account's rows, in any order, unless none is a movement."""
    moved = [row for row in rows if row.credit or row.debit or row.reference.strip("-0")]
    ordered = sorted(map(_numbered, moved), key=lambda row: int(row.reference))
    for before, row in pairwise(ordered):
        step = int(row.reference) - int(before.reference)
        if step != 1:
            problem = say("a line is missing") if step else say("a line is repeated")
            jump = say("from {} to {}", before.reference, row.reference)
            raise InputError("{!t}: MOVIMIENTO goes {}: {!t}", row.place, jump, problem)
    # A spreadsheet drops the zeros that an account number starts with.
    account = rows[0].account.zfill(_ACCOUNT_DIGITS)
    return [statement_of(account, ordered, list(map(_movement, ordered)))] if ordered else []


def _numbered(row: Row) -> Row:
    found = _COUNTER.fullmatch(row.reference)
    if not found:
        raise InputError(
            "{!t}: MOVIMIENTO {!r} is not a whole number", row.place, row.reference[:40]
        )
    return replace(row, reference=str(int(re.sub("[^0-9]", "", found[1]))))


def _movement(row: Row) -> Movement:
    label, detail = (unaccented(text).upper() for text in row.texts)
    amount = row.credit - row.debit
    nature = _nature(label, detail, is_credit=amount > 0)
    text = one_line(" ".join(each for each in row.texts if each != "-"))
    movement = Movement(row.day, amount, text, bank_reference=row.reference, nature=nature)
    if nature == "return":
        movement = replace(movement, return_reason=RETURNED.sub("", label, 1).strip(" .:,-"))
    # The detail of any other deposit is mostly its payer's own text.
    is_transfer = nature == "transfer" and (amount < 0 or detail.startswith(_RECEIVED))
    if is_transfer or nature == "return":
        return with_spei_details(movement, row.texts[1])
    return movement


def _nature(label: str, detail: str, *, is_credit: bool) -> Nature:
    """By the bank's label, and never for a line that names a payer or a payee."""
    if is_credit and RETURNED.match(label) and not detail.startswith(_RECEIVED):
        return "return"
    if _OTHER_PARTY.search(detail):
        return "transfer"
    initials_joined = re.sub(r"\bI\.(V\.A|S\.R)\b", lambda found: found[0].replace(".", ""), label)
    words = " ".join(
        word for word in re.findall("[A-Z0-9]+", initials_joined) if not word.isdigit()
    )
    if is_credit:
        return "interest" if _INTEREST.fullmatch(words) else "transfer"
    if _TAX_ON_INTEREST.fullmatch(words):
        return "interest"
    return "fee" if _FEE.fullmatch(words) else "transfer"
