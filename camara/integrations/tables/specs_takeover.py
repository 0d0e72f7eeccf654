"""The tables of a takeover's folder, and of another system's lines. None is stored as an input."""

import re
from dataclasses import replace
from decimal import Decimal

from camara.core.errors import InputError
from camara.core.messages import say
from camara.core.money import rounded
from camara.core.typed import period
from camara.integrations.tables import identifiers as ids
from camara.integrations.tables import kinds
from camara.integrations.tables.columns import (
    CONTRACT,
    INDEXATION,
    PARTY_NAMES,
    YEAR,
    optional,
    required,
)
from camara.integrations.tables.model import CellError, Kind, TableSpec


def _folio(text: str) -> str:
    if not re.fullmatch("[A-Z0-9-]{5,60}", folio := "".join(text.upper().split())):
        raise CellError
    return folio


def _period(text: str) -> str:
    """A spreadsheet turns a month into its first day."""
    try:
        return period(re.sub(r"^(\d{4}-\d\d)-01([ T]00:00(:00)?)?$", r"\1", text))
    except InputError as error:
        raise CellError from error


def _in_centavos(text: str) -> str:
    """A spreadsheet's sums carry dust far below a centavo, which is no part of the amount."""
    amount = Decimal(kinds.PESOS.parse(text))
    if abs(amount - rounded(amount)) > Decimal("0.00001"):
        raise CellError
    return f"{rounded(amount):f}"


def _unsigned(text: str) -> str:
    if Decimal(amount := _in_centavos(text)) < 0:
        raise CellError
    return amount


_FOLIO = Kind("text", say("a folio, such as 0202004CDEC117001F"), _folio)
_FUL = replace(_FOLIO, description=say("a FUL, such as 0202004G001117001-A01010"))
_PERIOD = Kind("text", say("a month such as 2020-03, or a year"), _period)
_PESOS = Kind("number", say("pesos and centavos, such as -1234.50"), _in_centavos)
_UNSIGNED = Kind("number", say("pesos and centavos, 0 or more"), _unsigned)
_OWNER = kinds.choice(
    {
        "payees": "for payees,acreedores,por pagar",
        "held": "retenido,retenciones",
        "guarantee": "garantía",
        "contribution": "aportación",
        "deposit interest": "rendimientos",
        "refund": "refunds,devolución,devoluciones",
        "suspense": "sin identificar,no identificado",
        "reserve": "reserve fund,fondo de reserva",
        "operator": "operador",
    }
)
_PAPER = kinds.choice({"letter": "carta,carta de crédito", "corporate": "corporativa"})
_PURPOSE = kinds.choice({"guarantee": "garantía", "reserve": "reserva,contribution,aportación"})
_AMOUNT = ("importe", "monto")
_DUE = optional("due", kinds.DATE, "vencimiento", "due on", "due date")
_IVA = optional("iva", _PESOS, "impuesto")

BILLED_LINES = TableSpec(
    "billed_lines",
    (
        required("ful", _FUL),
        required("amount", _PESOS, *_AMOUNT),
        _IVA,
        optional("fuf", _FOLIO),
    ),
    key=("ful",),
)
BILLED_CHARGES = TableSpec(
    "billed_charges",
    (
        CONTRACT,
        required("period", _PERIOD, "periodo"),
        required("code", ids.CHARGE_CODE, "código", "cargo"),
        required("amount", _PESOS, *_AMOUNT),
        _IVA,
    ),
    key=("contract", "period", "code"),
    yields_to=BILLED_LINES.name,
)
OPEN_DOCUMENTS = TableSpec(
    "open_documents",
    (
        required("folio", _FOLIO, "fuf"),
        required("open", _UNSIGNED, "saldo", "saldo insoluto", "pendiente"),
        _DUE,
        optional("instalments", kinds.between("a count", 0, 998), "parcialidades", "installments"),
        optional("held", _UNSIGNED, "retenido"),
        optional("uuid", _FOLIO, "folio fiscal"),
        optional("received_on", kinds.DATE, "fecha de recepción"),
    ),
    key=("folio",),
)
LATE_PAYMENTS = TableSpec(
    "late_payments",
    (
        required("folio", _FOLIO, "fuf"),
        required("paid_on", kinds.DATE, "fecha de pago"),
        required("paid", _UNSIGNED, "pagado"),
        _DUE,
    ),
    key=(),
)
OPENING_CASH = TableSpec(
    "opening_cash",
    (
        required("owner", _OWNER, "titular", "dueño"),
        required("amount", _PESOS, *_AMOUNT),
        optional("contract", ids.CONTRACT, "contrato"),
        optional("party", ids.PARTY, *PARTY_NAMES),
        optional("eve", kinds.DATE, "víspera", "fecha de corte"),
        optional("note", kinds.TEXT, "nota"),
    ),
    key=(),
)
PAPERS = TableSpec(
    "papers",
    (
        CONTRACT,
        required("kind", _PAPER, "tipo"),
        optional("purpose", _PURPOSE, "destino", default="guarantee"),
        required("amount", _UNSIGNED, *_AMOUNT),
        optional("currency", INDEXATION, "moneda", default="MXN"),
        required("issuer", kinds.TEXT, "emisor"),
        optional("rating", kinds.TEXT, "calificación"),
        required("reference", kinds.TEXT, "referencia"),
        required("expires_on", kinds.DATE, "vencimiento"),
    ),
    key=("issuer", "reference"),
)
CARRIED = TableSpec(
    "carried",
    (
        CONTRACT,
        YEAR,
        optional("deferred_mwh", kinds.QUANTITY, "energía diferida", default="0", listed=True),
        optional("cels_deferred_once", kinds.COUNT, "CEL diferidos un año", default="0"),
        optional("cels_deferred_twice", kinds.COUNT, "CEL diferidos dos años", default="0"),
        optional("held", _UNSIGNED, "retenido", default="0"),
    ),
    key=("contract",),
)
TAKEOVER_SPECS = (
    BILLED_LINES,
    BILLED_CHARGES,
    OPEN_DOCUMENTS,
    LATE_PAYMENTS,
    OPENING_CASH,
    PAPERS,
    CARRIED,
)
